"""A progress bar on standard error, for work that turns out to be long."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

_PATIENCE_S = 2.0
_LINE_EVERY_S = 10.0


@contextmanager
def progress_bar(label: str, total: int, shown: bool) -> Iterator[Callable[[int], None]]:
    """Gives a function to call with the count of newly finished items. A log gets plain lines."""
    due, done = time.monotonic() + _PATIENCE_S, 0
    bar: Any = None

    def advance(count: int) -> None:
        nonlocal due, done, bar
        done += count
        if bar:
            bar.update(bar.task_ids[0], completed=done)
        elif shown and time.monotonic() > due:
            due = time.monotonic() + _LINE_EVERY_S
            if sys.stderr.isatty():
                bar = stack.enter_context(_rich_bar())
                bar.add_task(label, total=total, completed=done)
            else:
                print(f"{label}: {done:,} of {total:,} ({done / total:.0%})", file=sys.stderr, flush=True)

    with ExitStack() as stack:
        yield advance


def _rich_bar() -> Any:
    from rich.console import Console
    from rich.progress import MofNCompleteColumn, Progress

    columns = (*Progress.get_default_columns(), MofNCompleteColumn())
    return Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False)
