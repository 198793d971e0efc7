"""Results go to standard output, and all else to standard error."""

import codecs
import io
import sys
from argparse import Namespace
from collections.abc import Callable, Iterable
from typing import TypeVar

import fsi
from fsi.files.writing import json_text, writable_folder
from fsi.text.printable import tables_of
from fsi.text.terminal import can_encode, spelling

_Outcome = TypeVar("_Outcome", bound="fsi.Budget | fsi.Reduction")


def spell_out_missing_symbols() -> None:
    """In help, warnings and errors. JSON is ASCII, and so never touched."""

    def spelt(error: UnicodeError) -> tuple[str, int]:
        assert isinstance(error, UnicodeEncodeError)
        return spelling(error.object, error.start), error.start + 1

    codecs.register_error("fsi-spelling", spelt)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="fsi-spelling")


def print_data(text: str) -> None:
    """Nothing is spelt out. If standard output's encoding cannot hold the text, it goes out as UTF-8."""
    if isinstance(sys.stdout, io.TextIOWrapper) and not can_encode(text, sys.stdout.encoding):
        sys.stdout.flush()
        sys.stdout.buffer.write(text.encode(errors="backslashreplace"))
    else:
        sys.stdout.write(text)


def warn(warnings: Iterable[str]) -> None:
    for warning in warnings:
        tell(f"Warning: {warning}")


def tell(message: str) -> None:
    sys.stdout.flush()
    print(message, file=sys.stderr)


def present(args: Namespace, compute: Callable[[], _Outcome]) -> _Outcome:
    """Check the folder before the work; then print a budget or a reduction, and write it."""
    if args.out:
        writable_folder(args.out)
    result = compute()
    tables = (table.text() for table in tables_of(result))
    print(json_text(result.to_dict()).rstrip() if args.json else "\n\n".join(tables))
    warn(result.warnings)
    if args.out:
        tell(f"Wrote {fsi.write_report(result, args.out)}")
    return result
