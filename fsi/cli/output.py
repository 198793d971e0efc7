"""What commands print: results on standard output, and all else on standard error."""

import sys
from argparse import Namespace
from collections.abc import Callable, Iterable
from typing import TypeVar

import fsi
from fsi.files.writing import json_text, writable_folder
from fsi.text.printable import tables_of

_Outcome = TypeVar("_Outcome", bound="fsi.Budget | fsi.Reduction")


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
