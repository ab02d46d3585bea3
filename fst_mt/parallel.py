"""Ordered, streaming work on threads. The native core releases the GIL, so threads scale."""

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from itertools import islice
from typing import TypeVar

Item = TypeVar("Item")
Result = TypeVar("Result")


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
    remaining = iter(items)
    pending: deque[Future[list[Result]]] = deque()
    pool = ThreadPoolExecutor(jobs)
    try:
        while batch := list(islice(remaining, batch_size)):
            pending.append(pool.submit(list, map(function, batch)))
            if len(pending) > 2 * jobs:
                yield from pending.popleft().result()
        while pending:
            yield from pending.popleft().result()
    finally:
        pool.shutdown(cancel_futures=True)
