import random

import pytest

from fst_mt import InputError, Sentence
from fst_mt.align import AlignedPair

PAIR = AlignedPair("don't want", "ne veux pas", "0-0 0-2 1-1")


def test_figure_2_of_crego_and_yvon():
    assert PAIR.tuples() == [("don't^1", "ne"), ("want", "veux"), ("don't^2", "pas")]
    assert PAIR.tuples(split=False) == [("don't want", "ne veux pas")]
    assert PAIR.unfold().order == [(0, 1), (1, 0), (0, 2)]


def test_sides_and_links_come_in_several_forms():
    pair = AlignedPair(Sentence("don't want"), ["ne", "veux", "pas"], [(1, 1), (0, 2), (0, 0)])
    assert repr(pair) == repr(PAIR) == repr(eval(repr(PAIR)))


@pytest.mark.parametrize(
    ("links", "message"),
    [("1-0", "1-0 is outside a pair of 1 and 2"), ([(0, -1)], "outside"), ("0:1", "no link")],
)
def test_a_wrong_link_is_refused(links, message):
    with pytest.raises(InputError, match=message):
        AlignedPair("a", "b c", links)


def test_the_picture_has_the_tuples_and_the_source(texts_in):
    assert texts_in(PAIR.draw())[:8] == [
        "don't¹",
        "ne",
        "want",
        "veux",
        "don't²",
        "pas",
        "don't",
        "want",
    ]
    assert "don't¹" not in texts_in(PAIR.draw(split=False))


@pytest.mark.parametrize("split", [True, False])
def test_every_word_and_link_is_drawn(split, texts_in):
    rng = random.Random(0)
    for _ in range(30):
        source, target = ([f"{side}{n}" for n in range(rng.randint(0, 5))] for side in "st")
        links = [
            (s, t) for s in range(len(source)) for t in range(len(target)) if rng.random() < 0.3
        ]
        pair = AlignedPair(source, target, links)
        picture = pair.draw(split)
        assert {*source, *target} <= set(texts_in(picture))
        # Two parts of a word may share a tuple, and then each shows the word's links there.
        spare = picture.dot().count(" -> ") - len(links) - len(pair.unfold(split).order)
        assert spare >= 0 if split else spare == 0


def test_a_long_pair_shows_its_beginning(texts_in):
    pair = AlignedPair(["a"] * 99, ["b"] * 99, [(at, at) for at in range(99)])
    assert "showing the first 60 of 99 tuples" in texts_in(pair.draw())
