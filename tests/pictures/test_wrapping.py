import math
import re
from xml.etree import ElementTree

import pytest

from fst_mt import Lattice, Rule, Sentence
from fst_mt.align import AlignedPair
from fst_mt.lattice import Arc, Token
from fst_mt.pictures.lattices import draw_lattice
from fst_mt.pictures.wrapping import WIDTH, split_rows

WORDS = [f"wordnumber{at}" for at in range(24)]
LATTICE = Sentence(WORDS, tags="A B C " * 8) @ Rule("A B C -> C B A @ 0.5")


def width_of(picture):
    return float(picture.svg().split('"')[1].removesuffix("pt"))


def test_rows_are_few_and_even_and_end_at_cheap_cuts():
    assert split_rows([10] * 4, [0] * 4, 40) == [slice(0, 4)]
    assert split_rows([10] * 6, [0] * 6, 40) == [slice(0, 3), slice(3, 6)]
    assert split_rows([10] * 6, [0, 5, 5, 5, 0, 5], 40) == [slice(0, 4), slice(4, 6)]
    assert split_rows([10] * 6, [math.inf] * 6, 40) == [slice(0, 6)]


@pytest.mark.parametrize(
    "thing",
    [LATTICE, LATTICE.paths(2)[1], AlignedPair(WORDS, ["x"] * 24, [(n, n ^ 1) for n in range(24)])],
)
def test_a_long_sentence_wraps_and_reads_downwards(thing):
    picture = thing.draw()
    assert WIDTH / 2 < width_of(picture) < 1.1 * WIDTH
    texts = ElementTree.fromstring(picture.svg()).iterfind(".//{*}text")
    heights = {node.text: float(node.get("y")) for node in texts}
    assert heights[WORDS[0]] < heights[WORDS[12]] < heights[WORDS[23]]


def test_wrapping_can_be_turned_off():
    assert width_of(draw_lattice(LATTICE, wrap=False)) > 3 * WIDTH


def test_following_the_letters_gives_the_lattices_paths():
    arcs = [Arc(at, at + 1, Token(word)) for at, word in enumerate(WORDS)]
    arcs += [Arc(1, 23, Token("far")), Arc(3, 24, Token("end")), Arc(5, 9, Token("near"))]
    lattice = Lattice.from_arcs(arcs, [24])
    dot = lattice.draw().dot()
    letters = dict(re.findall(r'(s\d+_\d+) \[.*label="(\w)"', dot))
    numbers = {"s0_0": 0}

    def state(node):
        return numbers.setdefault(letters.get(node, node), len(numbers))

    found = re.findall(r'a\d+ \[label="(\w+)".*\n  (\w+) ->.*\n.* -> (\w+)', dot)
    drawn = [Arc(state(source), state(target), Token(word)) for word, source, target in found]
    finals = map(state, re.findall(r'(\w+) \[.*peripheries="2"', dot))
    assert len(set(letters.values())) > 3
    assert dict(Lattice.from_arcs(drawn, finals).paths()) == dict(lattice.paths())
