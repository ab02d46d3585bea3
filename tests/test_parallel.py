import multiprocessing
import os
import threading
from itertools import count

import pytest

from fst_mt import parallel
from fst_mt.parallel import count_jobs, map_in_order, map_in_processes


@pytest.mark.parametrize("jobs", [None, 1, 3])
@pytest.mark.parametrize("size", [0, 1, 100])
def test_the_result_does_not_depend_on_jobs(jobs, size):
    assert list(map_in_order(str, range(size), jobs, batch_size=3)) == list(map(str, range(size)))


def test_order_is_kept_when_a_later_item_ends_first():
    second_done = threading.Event()

    def work(item):
        if item == 1:
            second_done.set()
        return item, second_done.wait(10)

    assert list(map_in_order(work, [0, 1], 2, batch_size=1)) == [(0, True), (1, True)]


def test_reads_only_a_few_batches_ahead_and_leaves_no_thread():
    items, threads = count(), threading.active_count()
    results = map_in_order(str, items, 2, batch_size=4)
    assert next(results) == "0"
    results.close()
    assert next(items) <= 20
    assert threading.active_count() == threads


@pytest.mark.parametrize("jobs", [1, 2])
def test_errors_reach_the_caller(jobs):
    with pytest.raises(ValueError, match="'x'"):
        list(map_in_order(int, ["1", "x", "2"], jobs))


def test_count_jobs():
    assert count_jobs(5) == 5
    assert count_jobs(None) >= 1


def test_a_short_input_pays_for_no_processes():
    assert set(map_in_processes(lambda _: os.getpid(), range(100), 2)) == {os.getpid()}


def test_processes_keep_the_order_read_little_ahead_and_end(monkeypatch):
    monkeypatch.setattr(parallel, "HEAD_START", 0)
    items = count()
    results = map_in_processes(lambda item: (item, os.getpid()), items, 2, batch_size=4)
    numbers, processes = zip(*(next(results) for _ in range(50)), strict=True)
    results.close()
    assert numbers == tuple(range(50))
    assert processes.count(os.getpid()) == 1
    assert next(items) <= 50 + 20
    assert not multiprocessing.active_children()
