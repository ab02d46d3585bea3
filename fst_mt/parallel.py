"""Ordered, streaming work on several cores.

The native core releases the GIL, so threads scale for it. Work that is mostly Python needs
processes.
"""

import logging
import os
import signal
import threading
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from functools import partial
from itertools import chain, islice
from typing import Any, TypeVar

Item = TypeVar("Item")
Result = TypeVar("Result")

HEAD_START = 0.1
"""Seconds of work that `map_in_processes` does itself before it forks."""

_MAX_REMEMBERED_NOTICES = 1000

_logger = logging.getLogger("fst_mt")


def count_jobs(jobs: int | None) -> int:
    """`jobs`, or for None the number of cores that this process may use."""
    if jobs is not None:
        return jobs
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def map_in_order(
    function: Callable[[Item], Result],
    items: Iterable[Item],
    jobs: int | None = None,
    batch_size: int = 32,
) -> Iterator[Result]:
    """`map` on `jobs` threads, holding only a few batches at a time."""
    jobs = count_jobs(jobs)
    if jobs == 1:
        yield from map(function, items)
        return
    pool = ThreadPoolExecutor(jobs)
    for results in _map_batches(pool, partial(_map_batch, function), items, jobs, batch_size):
        yield from results


def map_in_processes(
    function: Callable[[Item], Result],
    items: Iterable[Item],
    jobs: int | None = None,
    batch_size: int = 32,
) -> Iterator[Result]:
    """`map_in_order` on forked processes. Items and results are pickled, but `function` is not.

    The first items are done here. So a short input pays for no processes, and workers inherit
    whatever `function` sets up on first use. A notice that several workers give is logged once.
    """
    jobs = count_jobs(jobs)
    remaining, spent = iter(items), 0.0
    for item in remaining:
        start = time.perf_counter()
        result = function(item)
        spent += time.perf_counter() - start
        yield result
        if spent >= HEAD_START and jobs > 1 and hasattr(os, "fork"):
            break
    if not (following := list(islice(remaining, 1))):
        return
    from concurrent.futures import ProcessPoolExecutor
    from multiprocessing import get_context

    pool = ProcessPoolExecutor(jobs, get_context("fork"), _Worker.start, (function,))
    logged: deque[str] = deque(maxlen=_MAX_REMEMBERED_NOTICES)
    batches = _map_batches(pool, _Worker.run, chain(following, remaining), jobs, batch_size)
    for results, notices in batches:
        for name, level, message in notices:
            if message not in logged:
                logged.append(message)
                logging.getLogger(name).log(level, message)
        yield from results


def _map_batch(function: Callable[[Item], Result], batch: list[Item]) -> list[Result]:
    return list(map(function, batch))


def _map_batches(
    pool: Executor,
    function: Callable[[list[Item]], Result],
    items: Iterable[Item],
    jobs: int,
    batch_size: int,
) -> Iterator[Result]:
    """One result for each batch, in order. Shuts the pool down at the end."""
    remaining = iter(items)
    pending: deque[Future[Result]] = deque()
    try:
        while batch := list(islice(remaining, batch_size)):
            pending.append(pool.submit(function, batch))
            if len(pending) > 2 * jobs:
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()
    finally:
        pool.shutdown(cancel_futures=True)


class _Worker(logging.Handler):
    """What a forked process holds: the function, and the notices that it has yet to send back."""

    _current: "_Worker"

    def __init__(self, function: Callable[[Any], Any]) -> None:
        super().__init__()
        self.function = function
        self.notices: list[tuple[str, int, str]] = []

    @classmethod
    def start(cls, function: Callable[[Any], Any]) -> None:
        cls._current = cls(function)
        _logger.handlers, _logger.propagate = [cls._current], False
        signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent answers Ctrl-C for all
        threading.Thread(target=_exit_with_parent, daemon=True).start()

    @classmethod
    def run(cls, batch: list[Any]) -> tuple[list[Any], list[tuple[str, int, str]]]:
        worker = cls._current
        worker.notices = []
        return _map_batch(worker.function, batch), worker.notices

    def emit(self, record: logging.LogRecord) -> None:
        self.notices.append((record.name, record.levelno, record.getMessage()))


def _exit_with_parent() -> None:
    """A parent that is killed cannot shut its pool down, whose workers would wait for ever."""
    from multiprocessing import parent_process

    if parent := parent_process():
        parent.join()
        os._exit(1)
