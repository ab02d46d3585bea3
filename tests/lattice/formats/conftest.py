import io
import math
import sys

import pytest

from fst_mt.lattice import Arc, Lattice, Scores, Token
from fst_mt.lattice.formats import read_lattices


@pytest.fixture
def read(tmp_path):
    """The lattices of a file with this content, each as its paths and their rounded costs."""

    def read(content, name="input", **options):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return [
            {text: round(cost, 3) for text, cost in lattice}
            for lattice in read_lattices(path, **options)
        ]

    return read


@pytest.fixture
def pipe(monkeypatch):
    """Put bytes on a standard input that cannot seek."""

    class Pipe(io.BytesIO):
        seek = tell = None

    def pipe(data):
        monkeypatch.setattr(sys, "stdin", type("Input", (), {"buffer": Pipe(data)}))

    return pipe


@pytest.fixture(scope="session")
def negation():
    """`don't want`, also with the first word split around the second."""
    rule = Scores(rules=-math.log(0.25), rules_applied=1)
    arcs = [
        Arc(0, 1, Token("don't", 0, 1)),
        Arc(1, 4, Token("want", 1, 2)),
        Arc(0, 2, Token("don't", 0, 1, 1), rule),
        Arc(2, 3, Token("want", 1, 2)),
        Arc(3, 4, Token("don't", 0, 1, 2)),
    ]
    return Lattice.from_arcs(arcs, [4])
