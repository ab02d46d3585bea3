import math
import random

import numpy as np
import pytest

from fst_mt.align import Alignments, Bitext, grid
from fst_mt.align.chunks import (
    ChunkAlignmentSettings,
    Chunked,
    ChunkModel,
    align_chunks,
    boosts,
    chunk_pairs,
)
from fst_mt.align.lexicon import FLOOR, NOTHING, Lexicon
from fst_mt.align.soft_links import soft_links
from fst_mt.align.symmetrise import symmetrise
from fst_mt.text import Ragged, Vocabulary


def word_model(table):
    return lambda given, produced: np.array(
        [table.get(pair, 0.0) for pair in zip(given.tolist(), produced.tolist(), strict=True)]
    )


def chunked(*sentences):
    corpus = Ragged.from_rows([word for chunk in one for word in chunk] for one in sentences)
    return Chunked.cut(corpus, ([len(chunk) for chunk in one] for one in sentences))


def bitext_of(corpus):
    sides = (Vocabulary.encode(one.words for one in s) for s in (corpus.source, corpus.target))
    return Bitext.build(*sides, corpus.alignments)


@pytest.mark.parametrize(
    ("power", "expected"), [(2, math.sqrt((0.64 + 0.36) / 2)), (3, (0.728 / 2) ** (1 / 3))]
)
def test_equation_5(power, expected):
    words = word_model({(0, 0): 0.8, (0, 1): 0.1, (1, 0): 0.2, (1, 2): 0.6})
    given, produced = Ragged.from_rows([[0, 1], [1]]), Ragged.from_rows([[0, 1, 2], [0]])
    assert boosts(given, produced, words, power) == pytest.approx([expected, 0.2])


def test_one_step_of_em():
    """The pairs are `A B => x y` and `A => x`. At first a chunk is shared evenly between nothing
    and the given chunks, so C(x, A) = 1/3 + 1/2 and C(y, A) = C(x, B) = C(y, B) = 1/3."""
    given, produced = chunked([[0], [1]], [[0]]), chunked([[0], [1]], [[0]])
    plain = ChunkModel(given, produced, None, 2)
    plain.step()
    x, y = [5 / 7, 5 / 7, 1 / 2], [2 / 7, 2 / 7, 1 / 2]
    assert plain.translations() == pytest.approx([*x, *y, *x[:2]])

    table = {(NOTHING, 0): 0.1, (NOTHING, 1): 0.1, (0, 0): 0.6, (0, 1): 0.3}
    boosted = ChunkModel(given, produced, word_model(table | {(1, 0): 0.1, (1, 1): 0.9}), 2)
    boosted.step()
    # C'(x, A) = 5/6 * 0.6 = 0.5 and C'(y, A) = 1/3 * 0.3 = 0.1.
    x, y = [5 / 7, 5 / 6, 0.1], [2 / 7, 1 / 6, 0.9]
    assert boosted.translations() == pytest.approx([*x, *y, *x[:2]])
    assert list(boosted.best()) == [[1, 2], [1]]


def test_positions_tell_equal_chunks_apart():
    sentences = chunked([[0], [1], [0]], [[1]], [[0]], [[2]], [[2]])
    model = ChunkModel(sentences, sentences, None, 2)
    for _ in range(3):
        model.step()
    assert model.best()[0] == [1, 2, 1]
    model.step(learn_positions=True)
    assert model.best()[0] == [1, 2, 3]


def test_words_align_chunks_that_are_seen_once(aligned):
    bitext = bitext_of(aligned(("a b c d e f", "E F C D A B", "0-4 1-5 2-2 3-3 4-0 5-1")))
    sides = [Chunked.cut(side, [[2, 2, 2]]) for side in (bitext.source, bitext.target)]
    boosted, plain = (
        align_chunks(*sides, Lexicon.count(bitext), ChunkAlignmentSettings(boost))[0]
        for boost in (True, False)
    )
    assert boosted == [(0, 2), (1, 1), (2, 0)] != plain


def test_the_refined_method_ends_with_links_of_one_unaligned_chunk():
    forward, backward = Ragged.from_rows([[1, 2, 0, 1]]), Ragged.from_rows([[1, 2]])
    assert symmetrise(forward, backward, "grow_diag_final")[0] == [(0, 0), (0, 3), (1, 1)]


def test_consistent_sequences_are_given_in_words():
    source, target = chunked([[0]], [[0, 1], [2], [3]]), chunked([[0]], [[0], [1, 2, 3]])
    links = Alignments.from_links([[], [(0, 1), (1, 0), (2, 0)]])
    assert list(chunk_pairs(source, target, links, 7)) == [[], [0, 2, 1, 4, 0, 4, 0, 4, 2, 4, 0, 1]]


def test_a_lexicon_counts_links_and_grows(aligned):
    bitext = bitext_of(aligned(("a b", "x y", "0-0"), ("a", "y", "0-0"), ("a", "x", "0-0")))
    lexicon, sources, targets = Lexicon.count(bitext), np.array([0, 0, 1]), np.array([0, 1, 1])
    assert lexicon.forward(sources, targets) == pytest.approx([2 / 3, 1 / 3, FLOOR])
    assert lexicon.backward(targets, sources) == pytest.approx([1, 1 / 2, FLOOR])
    more = Lexicon.count(bitext_of(aligned(("a b", "x y", "0-1"))), lexicon)
    assert more.forward(sources, targets) == pytest.approx([1 / 2, 1 / 2, FLOOR])


def test_soft_links_keep_the_alignment_in_blocks_of_any_size(aligned, random_pair, monkeypatch):
    draw = random.Random(0)
    corpus = aligned(*(random_pair(draw) for _ in range(30)))
    bitext = bitext_of(corpus)
    arguments = bitext.source, bitext.target, corpus.alignments, Lexicon.count(bitext), 0.8
    whole = list(soft_links(*arguments))
    for row, links in zip(whole, corpus.alignments, strict=True):
        assert [(s, t) for s, t, _, _, linked in np.reshape(row, (-1, 5)) if linked] == links
    monkeypatch.setattr(grid, "BLOCK_CELLS", 20)
    assert list(soft_links(*arguments)) == whole
