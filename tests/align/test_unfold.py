from itertools import pairwise
from random import Random

import pytest

from fst_mt.align import Alignments, UnfoldingSettings, unfold, unfold_corpus
from fst_mt.align.links import parse_links
from fst_mt.text import Ragged, Vocabulary


def tuples(source, target, links, split=True):
    source, target = source.split(), target.split()
    return unfold(parse_links(links), len(source), len(target), split).tuples(source, target)


def test_figure_2_of_crego_and_yvon():
    pair = ("don't want", "ne veux pas", "0-0 0-2 1-1")
    assert tuples(*pair) == [("don't^1", "ne"), ("want", "veux"), ("don't^2", "pas")]
    assert tuples(*pair, split=False) == [("don't want", "ne veux pas")]
    assert tuples("ne veux pas", "don't want", "0-0 2-0 1-1") == [
        ("ne pas", "don't"),
        ("veux", "want"),
    ]


@pytest.mark.parametrize(
    ("pair", "expected"),
    [
        (("a b", "y x", "0-1 1-0"), [("b", "y"), ("a", "x")]),
        (("a b", "u x v y w", "0-1 1-3"), [("a", "u x"), ("b", "v y w")]),
        (
            ("u a v b w", "y x", "1-1 3-0"),
            [("v", ""), ("b", "y"), ("u", ""), ("a", "x"), ("w", "")],
        ),
        (("a", "x u y", "0-0 0-2"), [("a", "x u y")]),
        (("a b", "x y", ""), [("a b", "x y")]),
        (("a b", "x y z", "0-0 0-2 1-0 1-1 1-2"), [("a b", "x y z")]),
    ],
)
def test_worked_examples(pair, expected):
    assert tuples(*pair) == expected


@pytest.mark.parametrize("split", [True, False, {0, 2}])
def test_laws(random_pair, split):
    random = Random(0)
    for _ in range(1500):
        source, target, links = random_pair(random, 7)
        sources, targets = len(source.split()), len(target.split())
        order, cuts = unfold(links, sources, targets, split)
        units = [
            ([at for at, _ in order[begin:end]], range(first, last))
            for (begin, first), (end, last) in pairwise([(0, 0), *cuts])
        ]
        assert cuts[-1] == (len(order), targets)
        assert all(words and span.start <= span.stop for words, span in units)
        for position in range(sources):
            parts = [part for at, part in order if at == position]
            assert parts == ([0] if len(parts) == 1 else list(range(1, len(parts) + 1)))
            assert parts == [0] or (split is True or position in (split or ()))
            assert sum(position in words for words, _ in units) == len(parts)
        for position, word in links:
            assert sum(position in words and word in span for words, span in units) == 1
        for words, span in units:
            assert words == sorted(words)
            # A tuple is minimal: some word's links reach across any cut between its linked words.
            linked = sorted({word for _, word in links if word in span})
            for left, right in pairwise(linked):
                before = {at for at, word in links if word in span and word <= left}
                assert before & {at for at, word in links if word in span and word >= right}


@pytest.mark.parametrize("split", [True, False])
def test_a_corpus_unfolds_as_each_of_its_pairs_does(random_pair, split):
    random = Random(0)
    drawn = (random_pair(random, 7) for _ in range(2500))
    pairs = [(links, len(source.split()), len(target.split())) for source, target, links in drawn]
    pairs[5:5] = [([], 0, 2), ([], 2, 0), ([], 0, 0)]
    source, target = (Ragged.from_rows([0] * pair[side] for pair in pairs) for side in (1, 2))
    links = Alignments.from_links(pair[0] for pair in pairs)
    unfoldings = unfold_corpus(source, target, links, UnfoldingSettings(split, 0))
    assert list(unfoldings) == [unfold(*pair, split) for pair in pairs]


def test_a_monotone_alignment_moves_nothing():
    random = Random(0)
    for _ in range(200):
        links = zip(*(sorted(random.choices(range(6), k=4)) for _ in "st"), strict=True)
        assert unfold(links, 6, 6).order == [(at, 0) for at in range(6)]


@pytest.mark.parametrize(
    ("settings", "places"),
    [
        (UnfoldingSettings(min_split_share=0.25), 3),
        (UnfoldingSettings(min_split_share=0.3), 2),
        (UnfoldingSettings(split=False, min_split_share=0), 2),
    ],
)
def test_a_word_is_split_only_if_it_often_asks_for_it(aligned, settings, places):
    corpus = aligned(("a b", "x y z", "0-0 0-2 1-1"), *[("a", "x", "0-0")] * 3)
    source, target = (Vocabulary.encode(side)[1] for side in (corpus.source, corpus.target))
    unfoldings = unfold_corpus(source, target, corpus.alignments, settings)
    assert [len(one.order) for one in unfoldings] == [places, 1, 1, 1]
