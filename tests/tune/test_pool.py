import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sacrebleu import BLEU, CHRF

from fst_mt.errors import InputError
from fst_mt.tune.pool import Pool

texts = st.lists(st.sampled_from(["a", "b", "ab", "猫", "|||"]), max_size=9).map(" ".join)


@given(st.lists(st.tuples(texts, texts, texts), min_size=1, max_size=4), st.integers(1, 2))
def test_counts_equal_sacrebleus(rows, references):
    hypotheses, *streams = zip(*rows, strict=True)
    expected = BLEU(tokenize="none").corpus_score(hypotheses, streams[:references])
    pool = Pool([row[1 : 1 + references] for row in rows], 1)
    counts = pool.add(([text], np.zeros((1, 1))) for text in hypotheses)
    assert (counts.matches[:4], counts.totals[:4]) == (expected.counts, expected.totals)
    assert (counts.length, counts.reference_length) == (expected.sys_len, expected.ref_len)
    assert pool.native.measure(counts) == pool.score(np.ones(1)) == pytest.approx(expected.score)


words = st.lists(st.text("abéᎠ", min_size=1, max_size=5), max_size=4).map(" ".join)


@given(st.lists(st.tuples(words, words, words), min_size=1, max_size=4), st.integers(1, 2))
def test_chrf_is_sacrebleus_but_for_a_penalty_on_padding(rows, references):
    hypotheses, *streams = zip(*rows, strict=True)
    expected = CHRF().corpus_score(hypotheses, streams[:references]).score
    pool = Pool([row[1 : 1 + references] for row in rows], 1, "chrf")
    pool.add(([text], np.zeros((1, 1))) for text in hypotheses)
    penalty = min(1, np.exp(1 - pool.ratio(hypotheses) / 1.1))
    assert pool.score(np.ones(1)) == pytest.approx(expected * penalty)


def test_translations_are_distinct_by_text_and_features():
    pool = Pool([["a"], ["a"]], 1)
    pool.add([(["a", "b"], [[1], [1]]), (["a"], [[1]])])
    pool.add([(["b", "a"], [[1], [2]]), (["a", "b"], [[1], [-np.inf]])])
    assert len(pool) == 4


def test_bleu_is_that_of_the_best_translations(dev):
    assert dev.pool().score(dev.ideal) == dev.bleu(dev.ideal)


def test_deviations_are_within_lists(dev):
    expected = np.array([features.std(axis=0) for _, features in dev.lists])
    assert dev.pool().deviations() == pytest.approx(expected, rel=1e-4)


def test_rounding_does_not_make_a_constant_feature_vary():
    pool = Pool([["a"]], 2)
    pool.add([(["a", "b"], [[-50, -50], [-50.00001, -50.01]])])
    assert (pool.deviations() > 0).tolist() == [[False, True]]


def test_wrong_shapes_are_refused():
    with pytest.raises(InputError, match="dev set is empty"):
        Pool([], 2)
    with pytest.raises(ValueError, match="list of one or more references"):
        Pool(["a b"], 2)
    with pytest.raises(ValueError, match="one feature value for each weight"):
        Pool([["a"]], 2).add([(["a"], np.zeros((1, 3)))])
    with pytest.raises(ValueError, match="shorter"):
        Pool([["a"]], 2).add([])
    with pytest.raises(ValueError, match="one weight"):
        Pool([["a"]], 2).score(np.ones(3))
