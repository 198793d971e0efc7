"""Standard output and standard error that may be closed, full, or unable to show a symbol."""

import codecs
import errno
import io
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any, TextIO

from fsi.files.writing import WriteError
from fsi.text.terminal import can_encode, spelling


class _PatientStream:
    """A text stream that remembers a failure in place of raising it, so that a command still writes its files."""

    def __init__(self, stream: TextIO | None) -> None:
        self._is_closed = stream is None or stream.closed
        self.stream = io.StringIO() if stream is None or stream.closed else stream
        self.failure: OSError | None = None

    def write(self, text: str) -> int:
        if self._is_closed and text:
            self.failure = OSError(errno.EBADF, "it is closed")
        self.attempt(lambda: self.stream.write(text))
        return len(text)

    def flush(self) -> None:
        self.attempt(self.stream.flush)

    def attempt(self, action: Callable[[], object]) -> None:
        if self.failure:
            return
        try:
            action()
        except OSError as error:
            self.failure = error
            # Python flushes the stream once more as it exits, which must not fail again.
            with suppress(OSError), open(os.devnull, "wb") as nowhere:  # noqa: PTH123
                os.dup2(nowhere.fileno(), self.stream.fileno())

    def __getattr__(self, name: str) -> Any:
        return getattr(self.stream, name)


@contextmanager
def patient_streams() -> Iterator[None]:
    """Within this block, printing never fails. `require_printed` tells whether it worked."""
    originals = sys.stdout, sys.stderr
    _spell_out_missing_symbols()
    sys.stdout, sys.stderr = map(_PatientStream, originals)
    try:
        yield
    finally:
        sys.stdout.flush()
        sys.stdout, sys.stderr = originals


def require_printed() -> None:
    """Raise if standard output lost text. A reader that stops early, as `head` does, is no failure."""
    sys.stdout.flush()
    failure = getattr(sys.stdout, "failure", None)
    if failure and not isinstance(failure, BrokenPipeError):
        raise WriteError("to standard output", failure)


def print_data(text: str) -> None:
    """Print text with no symbol spelt out. If standard output's encoding cannot hold it, it goes out as UTF-8."""
    out = sys.stdout
    if isinstance(out, _PatientStream) and hasattr(out, "buffer") and not can_encode(text, out.encoding):
        out.flush()
        out.attempt(lambda: out.buffer.write(text.encode(errors="backslashreplace")))
    else:
        out.write(text)


def _spell_out_missing_symbols() -> None:
    """Make help, warnings and errors spell out the symbols that the terminal lacks. JSON is ASCII already."""

    def spelt(error: UnicodeError) -> tuple[str, int]:
        assert isinstance(error, UnicodeEncodeError)
        return spelling(error.object, error.start), error.start + 1

    codecs.register_error("fsi-spelling", spelt)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper) and not stream.closed:
            stream.reconfigure(errors="fsi-spelling")
