"""One function over many items: here, in local processes, or on a Dask cluster.

An item's result depends on that item alone, so it does not matter who computes it.
"""

import gc
import math
import os
import pickle
import signal
import threading
import time
from collections import deque
from collections.abc import Callable, Iterator, Sequence, Sized
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, replace
from functools import lru_cache, partial
from importlib import import_module
from typing import Any, Generic, TypeVar

import numpy as np

from fsi.checks import whole_number
from fsi.errors import FsiError, InputError
from fsi.version import __version__

_CHUNK_S = 0.25
"""The time that a chunk should take: long against sending it, and short against the whole work."""
_MOST_IN_CHUNK = 32
"""The most items that go to a worker together. Short ones take longer for their length than long ones."""
_WORTH_A_PROCESS_S = 2.0
"""The work that repays a further process, which takes about a second to start."""
_MOST_WORKERS = 512
_CONNECT_S = 10
_ONE_THREAD = dict.fromkeys(["OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"], "1")

Item = TypeVar("Item", bound=Sized)
Outcome = TypeVar("Outcome")
_Pool = tuple[Callable[[Sequence[Any]], Any], int]
"""A function that submits items and gives a future, and the number of workers behind it."""
_HandOver = Callable[[bytes], _Pool]
"""A function that gives waiting workers their pickled work."""


@dataclass(frozen=True)
class Workers:
    """Who does the work: a number of local processes, a Dask client, or as many processes as pay off."""

    count: int | None = None
    client: Any = None
    processes: _HandOver | None = None
    """The local processes, if they have been `started` already."""

    def __post_init__(self) -> None:
        if self.count is not None:
            object.__setattr__(self, "count", whole_number("workers", self.count, 1, _MOST_WORKERS))
        if self.count and self.client is not None:
            raise InputError("Give either a number of workers or a Dask scheduler, not both.")
        if not (isinstance(self.client, str | None) or hasattr(self.client, "nthreads")):
            raise InputError("client must be a Dask Client, or the address of a scheduler.")

    @contextmanager
    def started(self, module: str, most: float = math.inf) -> "Iterator[Workers]":
        """The same workers, whose processes already import the module of their work while this one prepares it."""
        count = int(min(self.count or 1, most))
        if self.processes or count < 2:
            yield self
            return
        with _processes(count, module) as processes:
            yield replace(self, processes=processes)

    @contextmanager
    def doing(
        self, work: Callable[[Item], Outcome], amount: int, sample: Callable[[Item], Item]
    ) -> "Iterator[Team[Item, Outcome]]":
        """A team that does some work on items.

        `amount` is the summed length of the items to come, by which their time is foreseen. `sample` gives a small
        part of an item, whose work fills the same caches.
        """
        with (
            _connected(self.client) as client,
            self.started(work.__module__, amount) as started,
            ExitStack() as stack,
        ):
            yield Team(work, sample, amount, replace(started, client=client), stack)


class Team(Generic[Item, Outcome]):
    """The workers of one study. This process starts alone and fills the work's caches, which then travel with it."""

    def __init__(
        self,
        work: Callable[[Item], Outcome],
        sample: Callable[[Item], Item],
        amount: int,
        workers: Workers,
        stack: ExitStack,
    ) -> None:
        self._work, self._sample, self._amount = work, sample, amount
        self._workers, self._stack = workers, stack
        self._pool: _Pool | None = None
        self._is_warm, self._timed_amount, self._timed_s = False, 0, 0.0

    def map(self, items: Sequence[Item]) -> Iterator[Outcome]:
        """The outcomes, in order."""
        if items and not self._is_warm and len(sample := self._sample(items[0])) < len(items[0]):
            self._work(sample)  # so that the workers need not wait for a whole item
            self._is_warm = True
        for index, item in enumerate(items):
            if pool := self._pool_for(len(items) - index):
                yield from _in_chunks(pool, items[index:])
                return
            started = time.monotonic()
            outcome = self._work(item)
            if self._is_warm:
                self._timed_amount += len(item)
                self._timed_s += time.monotonic() - started
            self._is_warm = True
            yield outcome

    def _pool_for(self, items_left: int) -> _Pool | None:
        if self._pool or not self._is_warm:
            return self._pool
        workers = self._workers
        if workers.count is None and not workers.client and self._timed_s > _CHUNK_S:
            amount_left = max(self._amount - self._timed_amount, items_left)
            count = _affordable(self._timed_s / self._timed_amount * amount_left)
            workers = self._stack.enter_context(Workers(count).started(self._work.__module__, self._amount))
        hand_over = partial(_cluster, workers.client) if workers.client else workers.processes
        if hand_over:
            import cloudpickle

            self._pool = hand_over(cloudpickle.dumps(self._work))
        return self._pool


def _affordable(seconds: float) -> int:
    if seconds < 2 * _WORTH_A_PROCESS_S:
        return 1
    from loky import cpu_count  # knows the limits of containers and batch systems

    return int(min(cpu_count(), _MOST_WORKERS, seconds // _WORTH_A_PROCESS_S))


def _in_chunks(pool: _Pool, items: Sequence[Sized]) -> Iterator[Any]:
    """The outcomes of items, in order. Only a few chunks are under way at once, each sized by the pace of the last."""
    submit, workers = pool
    ends = np.cumsum([len(item) for item in items])
    pending: deque[tuple[Any, int]] = deque()
    start, done, size = 0, 0, 1.0
    while pending or start < len(items):
        try:
            while start < len(items) and len(pending) < 3 * workers:
                amount = min(size, (ends[-1] - done) / (2 * workers))
                end = max(
                    start + 1, min(start + _MOST_IN_CHUNK, int(ends.searchsorted(done + amount, "right")))
                )
                pending.append((submit(items[start:end]), int(ends[end - 1]) - done))
                start, done = end, int(ends[end - 1])
            future, amount = pending.popleft()
            outcomes, seconds = future.result()
        except Exception as error:  # a dead process, a lost cluster, fsi missing there
            raise FsiError(f"A worker failed: {type(error).__name__}: {error}") from error
        size = amount * min(8, _CHUNK_S / max(seconds, 1e-6))
        yield from outcomes


def _run_chunk(payload: bytes | None, version: str, items: Sequence[Any]) -> tuple[list[Any], float]:
    if version != __version__:
        raise FsiError(f"It has fsi {__version__}, not {version}. Install the same version everywhere.")
    work, started = _unpacked(payload or _local_payload), time.perf_counter()
    return [work(item) for item in items], time.perf_counter() - started


_unpacked = lru_cache(maxsize=2)(pickle.loads)
_local_payload = b""


def _start_process(parent: int, module: str, payloads: Any, handed: list[bytes]) -> None:
    global _local_payload
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent decides what Ctrl-C does

    def leave_with_parent() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    if os.name == "posix":
        threading.Thread(target=leave_with_parent, daemon=True).start()
    gc.disable()  # the imports would set off many needless collections
    import_module(module)
    gc.freeze()
    gc.enable()
    _local_payload = handed[0] if handed else payloads.get()


@contextmanager
def _processes(count: int, module: str) -> Iterator[_HandOver]:
    """Start processes that import a module and wait. It gives the function that hands them their work."""
    from loky import ProcessPoolExecutor  # unlike the standard one, it needs no __main__ guard in scripts
    from loky.backend import get_context

    payloads = get_context().Queue()
    payloads.cancel_join_thread()  # a process may be stopped before it has read its payload
    handed: list[bytes] = []  # for a later process: loky replaces one whose memory has grown much
    pool = ProcessPoolExecutor(
        count, initializer=_start_process, initargs=(os.getpid(), module, payloads, handed), env=_ONE_THREAD
    )

    def hand_over(payload: bytes) -> _Pool:
        handed.append(payload)
        for _ in range(count):
            payloads.put(payload)
        return (lambda items: pool.submit(_run_chunk, None, __version__, items)), count

    try:
        pool.submit(int)  # the processes start with the first task
        yield hand_over
    finally:
        pool.shutdown(kill_workers=True)


def _cluster(client: Any, payload: bytes) -> _Pool:
    try:
        client.wait_for_workers(1, timeout=6 * _CONNECT_S)
    except TimeoutError:
        raise InputError("The Dask cluster has no workers. Start some, with fsi installed.") from None
    # A task, not scattered data: the scheduler can make it again when a worker is lost.
    shared = client.submit(bytes, payload)
    threads = client.nthreads()
    # Dask keeps tasks where their data is, until others steal them. So each worker is offered one of the first.
    unserved = list(threads)

    def submit(items: Sequence[Any]) -> Any:
        place = {"workers": [unserved.pop()], "allow_other_workers": True} if unserved else {}
        return client.submit(_run_chunk, shared, __version__, items, pure=False, **place)

    return submit, max(sum(threads.values()), 1)


@contextmanager
def _connected(client: Any) -> Iterator[Any]:
    if not isinstance(client, str):
        yield client
        return
    try:
        from distributed import Client
    except ImportError:
        raise InputError("A scheduler needs Dask: install it with 'pip install distributed'.") from None
    try:
        connection = Client(client, timeout=_CONNECT_S, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"Cannot reach a Dask scheduler at '{client}': {error}") from None
    with connection:
        yield connection
