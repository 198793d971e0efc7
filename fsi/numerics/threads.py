"""One BLAS thread while fsi computes.

Its dense matrices are small: more threads only stall each other, and change the last bits of a result.
"""

import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

from threadpoolctl import ThreadpoolController

_lock = threading.Lock()
_users = 0
_original: dict[str, tuple[Any, int]] = {}


@cache
def _libraries(with_scipy: bool) -> list[Any]:
    """The loaded BLAS libraries. Finding them is slow, so it is done again only once SciPy has brought its own."""
    return list(ThreadpoolController().select(user_api="blas").lib_controllers)


@contextmanager
def single_thread() -> Iterator[None]:
    """Limit BLAS to one thread. The setting is global, so the last thread to leave restores it."""
    global _users
    with _lock:
        _users += 1
        for library in _libraries("scipy.linalg" in sys.modules):
            if library.filepath not in _original:
                _original[library.filepath] = library, library.get_num_threads()
                library.set_num_threads(1)
    try:
        yield
    finally:
        with _lock:
            _users -= 1
            while not _users and _original:
                library, threads = _original.popitem()[1]
                library.set_num_threads(threads)
