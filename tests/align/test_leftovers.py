from fst_mt.align import Alignments
from fst_mt.align.leftovers import link_leftovers
from fst_mt.text import Vocabulary

OTHERS = [("hat brot", "has bread", [(0, 0), (1, 1)])] * 10


def linked(triples):
    sources, targets, links = zip(*triples, strict=True)
    sides = (Vocabulary.encode(map(str.split, side))[1] for side in (sources, targets))
    return list(link_leftovers(*sides, Alignments.from_links(links)))


def test_words_that_keep_coming_together_are_linked_once():
    pair = "hat brot gekauft", "has just bought bread", [(0, 0), (1, 3)]
    found = linked([pair] * 3 + [("hat", "has just", [(0, 0)])] * 2 + OTHERS)
    assert found[0] == [(0, 0), (1, 3), (2, 2)]


def test_two_meetings_are_chance():
    assert linked([("hat gekauft", "has bought", [(0, 0)])] * 2 + OTHERS)[0] == [(0, 0)]


def test_words_that_are_everywhere_say_nothing_of_each_other():
    assert linked([("a b", "x y", [(0, 0)])] * 5) == [[(0, 0)]] * 5


def test_a_word_that_has_a_link_gets_no_other():
    links = [(0, 0), (1, 0)]
    assert linked([("hat gekauft", "has bought", links)] * 3 + OTHERS)[0] == links
