"""One HTML file that needs no other file and no network, and prints on A4."""

import base64
import datetime
import platform
from collections.abc import Mapping, Sequence
from html import escape
from importlib import metadata

from fsi.report.contents.shared import Contents
from fsi.text.labels import label_of
from fsi.text.table import Table, warnings_html
from fsi.version import __version__

_STYLE = """
@page { size: A4; margin: 16mm 15mm 18mm;
  @bottom-right { content: "Page " counter(page) " of " counter(pages); font: 8pt system-ui, sans-serif } }
body { font: 10.5pt/1.4 system-ui, sans-serif; color: #1a1a1a; max-width: 56rem; margin: 2rem auto; padding: 0 1rem;
  overflow-wrap: break-word }
h1 { font-size: 1.6em; margin: 0 0 .6em; overflow-wrap: anywhere }
h2 { font-size: 1.2em; border-bottom: 1px solid #999; margin: 1.4em 0 .5em; break-after: avoid }
dl { display: grid; grid-template-columns: max-content 1fr; gap: .1em 1.5em; margin: 0 }
dt { color: #555 } dd { margin: 0; overflow-wrap: anywhere }
.fsi-table { overflow-x: auto; margin: .6em 0 1em } .fsi-table p { font-size: .9em; margin: .3em 0 }
table { border-collapse: collapse; font-variant-numeric: tabular-nums; min-width: 60% }
caption { text-align: left; font-weight: 600; padding-bottom: .2em; white-space: pre-line; break-after: avoid;
  overflow-wrap: anywhere }
th, td { padding: .15em .6em; border-bottom: 1px solid #ddd; vertical-align: top } tr { break-inside: avoid }
th { background: #f3f3f3; vertical-align: bottom; font-weight: 600 }
td.long { overflow-wrap: anywhere } #files { break-inside: avoid } #inputs td, #files td { font-size: .9em }
.warning { background: #fff4e0; border-left: 4px solid #e69f00; padding: .4em .8em; margin: .4em 0;
  break-inside: avoid }
.figures { display: flex; flex-wrap: wrap; gap: .6em 2%; justify-content: center; align-items: center }
img { max-width: 49%; max-height: 9cm; break-inside: avoid } img:only-child { max-width: 80%; max-height: 11cm }
@media screen and (max-width: 40rem) { img, img:only-child { max-width: 100% } }
@media print { body { font-size: 9pt; max-width: none; margin: 0; padding: 0 }
  .fsi-table { overflow: visible } .fsi-table:not(:has(tr:nth-child(20))) { break-inside: avoid } }
"""
_LIBRARIES = "numpy", "scipy", "scikit-fem", "GTC"


def page(contents: Contents, figures: Mapping[str, bytes]) -> str:
    warned = [["Warnings", f"{len(contents.warnings)}, below the results"]] if contents.warnings else []
    made = [["Date of this report", datetime.date.today().isoformat()], ["Program", f"fsi {__version__}"]]
    identity = "".join(
        f"<dt>{escape(name)}</dt><dd>{escape(text)}</dd>" for name, text in contents.identity + made + warned
    )
    images = "".join(
        f'<img alt="{escape(label_of(name).words)}" src="data:image/png;base64,{base64.b64encode(png).decode()}">'
        for name, png in figures.items()
    )
    digests = [[file["name"], file["sha256"]] for file in contents.files]
    files = (
        Table("", ["File", "SHA-256"], digests, text_columns=2).html() if digests else "<p>None was read.</p>"
    )
    versions = [
        f"Python {platform.python_version()}",
        *(f"{name} {metadata.version(name)}" for name in _LIBRARIES),
    ]
    sections = {
        "Results": _html(contents.results),
        "Warnings": warnings_html(contents.warnings) or "<p>None.</p>",
        "Conditions": _html(contents.conditions),
        "Budget": _html(contents.budget),
        "Figures": f'<div class="figures">{images}</div>',
        "Readings": _html(contents.readings),
        "Inputs": _html(contents.inputs),
        "Files": f"{files}<p>Computed with {escape(', '.join(versions))}.</p>",
    }
    body = "\n".join(
        f'<section id="{heading.lower()}"><h2>{heading}</h2>\n{content}</section>'
        for heading, content in sections.items()
        if content
    )
    return (
        '<!doctype html>\n<html lang="en"><head><meta charset="utf-8">'
        '<meta name="viewport" content="width=device-width, initial-scale=1"><link rel="icon" href="data:,">'
        f"<title>{escape(contents.title)}</title><style>{_STYLE}</style></head>\n"
        f"<body><h1>{escape(contents.title)}</h1>\n<dl>{identity}</dl>\n{body}\n</body></html>\n"
    )


def _html(tables: Sequence[Table]) -> str:
    return "".join(table.html() for table in tables)
