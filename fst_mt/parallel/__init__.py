"""Ordered, streaming work on several cores or machines.

`jobs` is a number of cores, None for all of them, or a `Cluster`. On one machine, `map_in_order`
uses threads, which scale for native code because it releases the GIL, and `map_in_processes` forks,
for work with much Python in it. Both give the results of `map`, each as soon as it is known.
"""

import os
import sys
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from itertools import chain, islice

from fst_mt.parallel.cluster import Cluster, Workers
from fst_mt.parallel.pools import Item, Pool, Result, Threads
from fst_mt.parallel.processes import Processes

__all__ = [
    "Cluster",
    "Jobs",
    "count_jobs",
    "map_in_order",
    "map_in_processes",
    "open_pool",
    "shards",
    "without_forking",
]

Jobs = int | Cluster | None

HEAD_START = 0.1
"""Seconds of work that `map_in_processes` does itself before it forks."""

SHARD = 1000
"""Sentences in each of `shards`."""

_may_fork = ContextVar("may_fork", default=True)


def count_jobs(jobs: Jobs) -> int:
    """How many cores `jobs` stands for."""
    if jobs is not None:
        return jobs.cores if isinstance(jobs, Cluster) else jobs
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def map_in_order(
    function: Callable[[Item], Result],
    items: Iterable[Item],
    jobs: Jobs = None,
    batch_size: int | None = None,
) -> Iterator[Result]:
    """`map` on threads or a cluster, holding only a few batches at a time.

    Unless `items` has a length, it is read on another thread, so that waiting for the next item
    keeps no result back.
    """
    if isinstance(jobs, Cluster):
        yield from Workers(function, jobs).map(items, batch_size)
    elif (cores := count_jobs(jobs)) == 1:
        yield from map(function, items)
    else:
        yield from Threads(function, cores).map(items, batch_size)


def map_in_processes(
    function: Callable[[Item], Result],
    items: Iterable[Item],
    jobs: Jobs = None,
    batch_size: int | None = None,
) -> Iterator[Result]:
    """`map_in_order` on forked processes. Items and results are pickled, but `function` is not.

    The first items are done here. So a short input pays for no processes, and workers inherit
    whatever `function` sets up on first use. A notice that several workers give is logged once.
    """
    may_fork = _may_fork.get() and hasattr(os, "fork")
    if isinstance(jobs, Cluster) or count_jobs(jobs) == 1 or not may_fork:
        yield from map_in_order(
            function, items, jobs if isinstance(jobs, Cluster) else 1, batch_size
        )
        return
    remaining, spent = iter(items), 0.0
    for item in remaining:
        start = time.perf_counter()
        result = function(item)
        spent += time.perf_counter() - start
        yield result
        if spent >= HEAD_START:
            break
    if following := list(islice(remaining, 1)):
        yield from open_pool(function, jobs).map(chain(following, remaining), batch_size)


def open_pool(
    function: Callable[[Item], Result], jobs: Jobs, batches: int | None = None
) -> Pool[Item, Result]:
    """Other processes, here or on a cluster, even for one job. Use it in a `with` block.

    `batches` is how many there will be, if that is known.
    """
    if isinstance(jobs, Cluster):
        return Workers(function, jobs)
    cores = min(count_jobs(jobs), batches or sys.maxsize)
    return Processes(function, cores) if _may_fork.get() else Threads(function, cores)


@contextmanager
def without_forking() -> Iterator[None]:
    """For a thread beside others, whose locks a forked process would inherit and never get.

    Meanwhile its `map_in_processes` does the work itself, and its `open_pool` gives threads.
    """
    token = _may_fork.set(False)
    try:
        yield
    finally:
        _may_fork.reset(token)


def shards(sentences: int) -> list[slice]:
    """A corpus in runs of sentences, which are the same for any `jobs`."""
    return [slice(begin, min(begin + SHARD, sentences)) for begin in range(0, sentences, SHARD)]
