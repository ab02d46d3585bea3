"""Events force each order of things here, and time out only if a test is about to fail."""

import os
import signal
import threading
from itertools import count

import pytest

from fst_mt.parallel import map_in_processes, open_pool
from fst_mt.progress import track
from fst_mt.text import Vocabulary
from fst_mt.training.pipeline import Pipeline, stage
from fst_mt.training.settings import Settings

PATIENCE = 60


def test_stages_overlap_and_one_that_both_need_runs_once():
    meeting, runs = threading.Barrier(2, timeout=PATIENCE), []
    shared = stage("Shared")(lambda _: runs.append("shared") or 20)
    one = stage("One")(lambda pipeline: shared(pipeline) + meeting.wait())
    other = stage("Other")(lambda pipeline: shared(pipeline) + meeting.wait())
    pipeline = Pipeline(Settings(), None, 2)
    pipeline.side_by_side(lambda: one(pipeline), lambda: other(pipeline))
    assert ({one(pipeline), other(pipeline)}, runs) == ({20, 21}, ["shared"])


def test_a_later_lane_gets_a_core_only_while_an_earlier_one_waits():
    began, released, order = threading.Event(), threading.Event(), []
    slow = stage("Slow")(lambda _: began.set() or released.wait(PATIENCE))
    pipeline = Pipeline(Settings(), None, 2)
    pipeline.side_by_side(
        lambda: slow(pipeline),
        lambda: (began.wait(PATIENCE), order.append("second"), order.append(slow(pipeline))),
        lambda: (order.append("third"), released.set()),
    )
    assert order == ["second", "third", True]


def test_a_setting_is_charged_to_the_stage_of_its_own_lane(tmp_path):
    def run(settings, meeting):
        def reader(name):
            def compute(pipeline):
                meeting.wait()
                runs.append((name, getattr(pipeline.settings, name)))
                meeting.wait()
                return Vocabulary([name])

            return lambda: stage(name, Vocabulary)(compute)(pipeline)

        runs, pipeline = [], Pipeline(settings, tmp_path / "data", 2)
        pipeline.side_by_side(reader("beam"), reader("classes"))
        pipeline.discard_unused()
        return sorted(runs)

    assert run(Settings(), threading.Barrier(2, timeout=PATIENCE)) == [
        ("beam", 100),
        ("classes", 50),
    ]
    assert run(Settings(beam=7), threading.Barrier(1)) == [("beam", 7)]
    assert len(list((tmp_path / "data").iterdir())) == 2


def endless():
    for _ in track(count(), "Working"):
        pass


def test_an_error_stops_the_lanes_that_work_and_those_that_wait():
    broken = stage("Broken")(lambda _: 1 / 0)
    pipeline, before = Pipeline(Settings(), None, 3), threading.active_count()
    with pytest.raises(ZeroDivisionError):
        pipeline.side_by_side(lambda: broken(pipeline), lambda: broken(pipeline), endless)
    assert threading.active_count() == before


@pytest.mark.parametrize("last", [endless, int])
def test_ctrl_c_stops_every_lane(last):
    def interrupt():
        signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)
        endless()

    with pytest.raises(KeyboardInterrupt):
        Pipeline(Settings(), None, 2).side_by_side(interrupt, last)


def test_no_lane_forks(monkeypatch):
    def find_processes():
        found.update(map_in_processes(lambda _: os.getpid(), range(9), 2))
        found.update(open_pool(lambda _: os.getpid(), 2).map(range(9)))

    found = set()
    monkeypatch.setattr("fst_mt.parallel.HEAD_START", 0)
    Pipeline(Settings(), None, 2).side_by_side(find_processes, find_processes)
    assert found == {os.getpid()}
