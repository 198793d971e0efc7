"""A table of text, for a terminal or a page. No cell is ever cut short or read as markup."""

from collections.abc import Sequence
from dataclasses import dataclass
from html import escape

from fsi.text.terminal import readable

_LONGEST_NUMBER, _LONGEST_WORD = 24, 36


@dataclass(frozen=True)
class Table:
    title: str
    header: Sequence[str]
    """A second line in a heading holds the unit."""
    rows: Sequence[Sequence[str]]
    notes: Sequence[str] = ()
    text_columns: int = 0
    """So many leading columns align left."""

    def text(self) -> str:
        """Symbols that standard output lacks are spelt out first, so that the columns stay aligned."""
        headings = [heading.partition("\n") for heading in self.header]
        names, units = [name for name, _, _ in headings], [unit for _, _, unit in headings]
        head = [list(map(readable, line)) for line in (names, units) if any(line)]
        body = [list(map(readable, row)) for row in self.rows]
        widths = [max(map(len, column)) for column in zip(*head, *body, strict=True)]
        lines = [self._aligned(row, widths) for row in [*head, ["-" * width for width in widths], *body]]
        return readable("\n".join([*filter(None, [self.title]), *lines, *self.notes]))

    def html(self) -> str:
        head, body = (
            self._html_row("th", self.header),
            "".join(self._html_row("td", row) for row in self.rows),
        )
        notes = "".join(f"<p>{escape(note)}</p>" for note in self.notes)
        # The class keeps a notebook from typesetting text between two dollar signs.
        return (
            f'<div class="fsi-table tex2jax_ignore mathjax_ignore"><table><caption>{escape(self.title)}</caption>'
            f"<thead>{head}</thead><tbody>{body}</tbody></table>{notes}</div>"
        )

    def _aligned(self, cells: Sequence[str], widths: Sequence[int]) -> str:
        padded = [
            cell.ljust(width) if column < self.text_columns else cell.rjust(width)
            for column, (cell, width) in enumerate(zip(cells, widths, strict=True))
        ]
        return "  ".join(padded).rstrip()

    def _html_row(self, tag: str, cells: Sequence[str]) -> str:
        row = ""
        for column, cell in enumerate(cells):
            side, text = "left" if column < self.text_columns else "right", escape(cell).replace("\n", "<br>")
            # A page may break a very long word anywhere, but no number.
            kind = ' class="long"' if max(map(len, cell.split()), default=0) > _LONGEST_WORD else ""
            wrap = ";white-space:nowrap" if tag == "td" and len(cell) <= _LONGEST_NUMBER else ""
            row += f'<{tag}{kind} style="text-align:{side}{wrap}">{text}</{tag}>'
        return f"<tr>{row}</tr>"


def warnings_html(warnings: Sequence[str]) -> str:
    return "".join(f'<p class="warning"><strong>Warning:</strong> {escape(text)}</p>' for text in warnings)
