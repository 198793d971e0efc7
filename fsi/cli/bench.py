"""The arguments that several of the laboratory's commands share."""

from argparse import ArgumentParser
from collections.abc import Sequence
from string import ascii_letters

from fsi.cli.options import pressure
from fsi.errors import InputError
from fsi.files.writing import writable_file


def add_conditions(parser: ArgumentParser) -> None:
    parser.add_argument("--temperature", metavar="C", help="of the piston and cylinder, as VALUE or VALUE+-U")
    parser.add_argument("--jacket-ratio", type=float, metavar="K", help="jacket pressure over P")
    parser.add_argument(
        "--jacket-pressure",
        type=_uncertain_pressure,
        metavar="PJ",
        help="in place of the ratio; may have +-U",
    )


def require_new_file(path: str | None, suffixes: Sequence[str], content: str) -> None:
    """Refuse a `--save` that cannot be written or would replace a file, before any work is spent."""
    if path and writable_file(path, suffixes).exists():
        raise InputError(f"{path} exists already. Choose another name for the {content}.")


def _uncertain_pressure(text: str) -> str:
    """Like `50+-0.1` or `500bar+-1bar`. A unit on one part alone holds for both."""
    parts = [part.strip() for part in text.replace("+/-", "±").replace("+-", "±").split("±")]
    units = [part[len(part.rstrip(ascii_letters)) :] for part in parts]
    return "±".join(
        str(pressure(part if unit else part + max(units))) for part, unit in zip(parts, units, strict=True)
    )
