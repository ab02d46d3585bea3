"""Each reader gives an input as soon as it is in a pipe, whose writer then waits."""

import os
from concurrent.futures import ThreadPoolExecutor

import pytest

from fst_mt import Sentence
from fst_mt.lattice.formats import LatticeWriter, far, read_inputs, read_lattices


@pytest.fixture
def first_of():
    def first(read, data):
        source, sink = os.pipe()
        os.write(sink, data)
        with ThreadPoolExecutor(1) as thread:
            try:
                return thread.submit(next, read(f"/dev/fd/{source}")).result(timeout=10)
            finally:
                os.close(sink)
                os.close(source)

    return first


@pytest.mark.parametrize("line", ["a house", "", "# a", "12", "room 1", "a=b"])
def test_a_line_that_could_begin_another_format(first_of, line):
    assert first_of(read_inputs, f"{line}\n".encode()) == Sentence(line)


def test_conllu(first_of):
    data = b"# text = a\n1\ta\t_\tDET\t_\t_\t_\t_\t_\t_\n\n"
    assert first_of(read_inputs, data).tags == ("DET",)


@pytest.mark.parametrize("format", ["plf", "att", "slf", "cn", "far"])
def test_a_lattice(first_of, format):
    data = LatticeWriter("unused", format).serialise(Sentence("a b").acceptor(), 0)
    data = next(far.as_list([])) + data if format == "far" else data
    assert first_of(read_lattices, data).paths()[0].text == "a b"


def test_the_kind_of_scores_is_judged_by_the_lattices_that_have_come(first_of):
    assert first_of(read_lattices, b"((('a',-2.0,1),),)\n").paths()[0].cost == 2
