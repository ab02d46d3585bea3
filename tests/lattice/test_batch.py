import logging
import os
import random
import statistics
import tracemalloc

import pytest

from fst_mt import Grammar, InputError, Sentence, parallel
from fst_mt.lattice.batch import Distribution, generate
from fst_mt.lattice.formats import read_lattices, write_lattices

RULES = '"a" "b" -> "b" "a" @ 0.5\n"b" "c" -> "c" "b" @ 0.25\n"x" "y" -> "y" "x"'
LINES = ["", "a b c", "a b a b", "d"] * 30


@pytest.fixture(autouse=True)
def fork_at_once(monkeypatch):
    monkeypatch.setattr(parallel, "HEAD_START", 0)


@pytest.fixture
def build():
    grammar = Grammar(RULES).with_options(recursive=False)
    return lambda line: grammar.apply(Sentence(line).acceptor())


@pytest.mark.parametrize("format", ["far", "att", "plf", "slf", "paths"])
def test_the_same_bytes_and_summary_for_any_jobs(format, build, tmp_path):
    write_lattices(map(build, LINES), tmp_path / "expected", format)
    summaries = [generate(LINES, build, tmp_path / str(jobs), format, jobs) for jobs in (1, 3)]
    assert len({path.read_bytes() for path in tmp_path.iterdir()}) == 1
    assert summaries[0] == summaries[1]


def test_the_summary(build, tmp_path):
    summary = generate(LINES, build, tmp_path / "a.plf", jobs=2)
    assert summary.paths.total == sum(build(line).count_paths(distinct=False) for line in LINES)
    assert str(summary).splitlines() == [
        "sentences: 120",
        "arcs per sentence: mean 4, median 1, max 8",
        "paths per sentence: mean 2.2, median 1, max 4",
        "rules fired: 2 different, 120 in all",
        '        90  "a" "b" -> "b" "a" @ 0.5',
        '        30  "b" "c" -> "c" "b" @ 0.25',
    ]
    assert str(generate([], build, tmp_path / "a.plf")) == "sentences: 0"


def test_lattices_as_inputs(build, tmp_path):
    generate(LINES, build, tmp_path / "a.far", jobs=1)
    for inputs in read_lattices(tmp_path / "a.far"), map(build, LINES):
        generate(inputs, lambda lattice: lattice, tmp_path / "b.far", jobs=2)
        assert (tmp_path / "a.far").read_bytes() == (tmp_path / "b.far").read_bytes()


def test_a_notice_from_the_workers_comes_once(build, tmp_path, caplog):
    generate(LINES, build, tmp_path / "a", "paths", jobs=3, max_paths=1)
    assert [record.levelno for record in caplog.records] == [logging.WARNING]


def test_an_error_in_a_worker_leaves_no_file(build, tmp_path):
    parent = os.getpid()

    def failing(line):
        if os.getpid() != parent:
            raise InputError("no tags", "Add them.", "input", 7)
        return build(line)

    with pytest.raises(InputError, match=r"input:7: no tags\. Add them\."):
        generate(LINES, failing, tmp_path / "a.far", jobs=2)
    assert not list(tmp_path.iterdir())


def test_memory_does_not_grow_with_the_input(build, tmp_path):
    def peak(size):
        tracemalloc.start()
        generate((f"a b {n:01000}" for n in range(size)), build, tmp_path / "a.plf", jobs=1)
        try:
            return tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    assert peak(2000) < peak(200) + 200_000  # the file grows by 1.8 MB


@pytest.mark.parametrize("largest", [5, 999, 10**6, 10**5000], ids=lambda n: n.bit_length())
def test_distributions_agree_with_keeping_every_value(largest):
    generator, distribution = random.Random(0), Distribution()
    values = [generator.randint(0, largest) for _ in range(200)]
    for value in values:
        distribution.add(value)
    median = statistics.median_low(values)
    assert abs(distribution.median - median) <= (median // 200 if median > 999 else 0)
    assert (distribution.total, distribution.maximum) == (sum(values), max(values))
    assert len(str(distribution)) < 60
