import multiprocessing
import os
import signal
import threading
import time
from itertools import count

import pytest

from fst_mt import FstMtError, InputError, parallel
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


@pytest.fixture(params=[map_in_order, map_in_processes])
def map_on_two(request, monkeypatch):
    monkeypatch.setattr(parallel, "HEAD_START", 0)
    return lambda function, items: request.param(function, items, 2)


def test_no_result_waits_for_an_item_that_has_not_come(map_on_two):
    answered = threading.Semaphore(0)

    def conversation():
        for number in range(5):
            yield number
            assert answered.acquire(timeout=20)

    results = []
    for result in map_on_two(str, conversation()):
        results.append(result)
        answered.release()
    assert results == list("01234")


@pytest.mark.parametrize("where", ["reading", "working"])
def test_all_results_before_a_mistake_are_given(map_on_two, where):
    def check(number):
        if number == 50:
            raise InputError("wrong", line=number)
        return number

    function, items = (check, range(99)) if where == "working" else (int, map(check, range(99)))
    results = []
    with pytest.raises(InputError, match="line 50: wrong"):
        results.extend(map_on_two(function, items))
    assert results == list(range(50))


def test_a_killed_process_is_reported(monkeypatch):
    monkeypatch.setattr(parallel, "HEAD_START", 0)

    def die(number):
        if number:
            os.kill(os.getpid(), signal.SIGKILL)

    with pytest.raises(FstMtError, match="was killed"):
        list(map_in_processes(die, range(9), 2))


def test_to_give_up_does_not_wait_for_long_work(tmp_path):
    def work(_):
        (tmp_path / "begun").touch()
        time.sleep(60)
        (tmp_path / "finished").touch()

    with parallel.open_pool(work, 1) as pool:
        pool.submit([0])
        while not (tmp_path / "begun").exists():
            time.sleep(0.01)
    assert not (tmp_path / "finished").exists()
    assert not multiprocessing.active_children()
