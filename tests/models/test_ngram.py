import math
import random
from collections import Counter

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fst_mt.errors import InputError, ModelError
from fst_mt.models import NgramModel
from fst_mt.text import Ragged, Sentence, Vocabulary
from fst_mt.text.files import read_lines

START, END, UNKNOWN = "start", "end", "unknown"


def kneser_ney(rows, order, whole_order):
    """The definition: a function from a context and a symbol to a probability."""
    occurrences = Counter(
        padded[begin : begin + length]
        for padded in [(START, *row, END) for row in rows]
        for length in range(1, order + 1)
        for begin in range(len(padded) - length + 1)
    )
    del occurrences[(START,)]
    preceded = Counter(ngram[1:] for ngram in occurrences)
    counts = {
        ngram: count if len(ngram) == order or ngram[0] == START else preceded[ngram]
        for ngram, count in occurrences.items()
    }
    symbols = {ngram[-1] for ngram in counts} | {END, UNKNOWN}

    def discounts(length):
        n = Counter(count for ngram, count in counts.items() if len(ngram) == length)
        if n[1] and n[2] and n[3]:
            found = [k - (k + 1) * (n[1] / (n[1] + 2 * n[2])) * n[k + 1] / n[k] for k in (1, 2, 3)]
            if min(found) > 0:
                return [0, *found]
        return [0, 0.5, 1, 1.5]

    def probability(context, symbol):
        context = context[max(0, len(context) - order + 1) :]
        shorter = probability(context[1:], symbol) if context else 1 / len(symbols)
        following = Counter({ngram[-1]: n for ngram, n in counts.items() if ngram[:-1] == context})
        seen = len(rows) if context == (START,) else occurrences[context]
        if not following or (len(context) >= whole_order and seen == 1):
            return shorter
        discount = discounts(len(context) + 1)
        spared = sum(discount[min(count, 3)] for count in following.values())
        own = following[symbol] - discount[min(following[symbol], 3)]
        return (own + spared * shorter) / following.total()

    return probability


def zipf_rows(seed, sentences=150, size=60):
    rng = random.Random(seed)
    weights = [1 / rank**1.5 for rank in range(1, size + 1)]
    return [rng.choices(range(size), weights, k=rng.randrange(9)) for _ in range(sentences)]


def estimate(text, order=3):
    vocabulary, corpus = Vocabulary.encode(line.split() for line in text.splitlines())
    return NgramModel.estimate(corpus, vocabulary, order)


def assert_follows_definition(rows, size, order, queries, whole_order=None):
    model = NgramModel.estimate(Ragged.from_rows(rows), size, order, whole_order=whole_order)
    probability = kneser_ney(rows, order, whole_order or order)

    def log_prob(symbols, first):
        positions = range(first, len(symbols))
        return sum(math.log(probability(symbols[:at], symbols[at])) for at in positions)

    fragments = model.score_fragments(Ragged.from_rows(queries))
    for query, fragment in zip(queries, fragments, strict=True):
        assert fragment == pytest.approx(log_prob(tuple(query), 0), abs=1e-4)
        whole = log_prob((START, *query, END), 1)
        assert model.score(map(str, query)) == pytest.approx(whole, abs=1e-4)


@given(
    st.lists(st.lists(st.integers(0, 4), max_size=7), max_size=12),
    st.integers(1, 6),
    st.lists(st.integers(-2, 9), max_size=8),
    st.none() | st.integers(1, 4),
)
def test_tiny_corpora_follow_the_definition(rows, order, query, whole_order):
    assert_follows_definition(rows, 6, order, [query, *rows[:2]], whole_order)


def test_pruning_leaves_the_discounts_and_all_other_contexts_alone():
    rows = zipf_rows(1)
    assert_follows_definition(rows, 60, 4, rows[:10] + zipf_rows(2, 10), whole_order=2)
    corpus = Ragged.from_rows([[0, 1, 2], [0, 1], [2, 0]])
    assert NgramModel.estimate(corpus, 3, 3).counts == (6, 8, 6)
    assert NgramModel.estimate(corpus, 3, 3, whole_order=2).counts == (6, 8, 3)


@pytest.mark.parametrize("order", [1, 2, 3, 4])
def test_estimated_discounts_follow_the_definition(order, caplog):
    rows = zipf_rows(1)
    assert_follows_definition(rows, 60, order, rows[:10] + zipf_rows(2, 10))
    assert not caplog.text


@pytest.mark.parametrize("sentences", [0, 3, 150])
def test_probabilities_sum_to_one_in_every_state(sentences):
    rows = zipf_rows(3, sentences)
    native = NgramModel.estimate(Ragged.from_rows(rows), 60, 4).native
    words = {word for row in rows for word in row} | {-1}
    states = {0, native.begin_state()}
    for _ in range(3):
        states |= {native.score(state, word)[1] for state in states for word in words}
    for state in states:
        scores = [native.score(state, word)[0] for word in words] + [native.end_score(state)]
        assert np.exp(scores).sum() == pytest.approx(1, abs=1e-5)


def test_a_state_forgets_what_cannot_matter():
    model = estimate("a b c\nx b c\nc a", order=4)

    def state_after(text):
        state = model.native.begin_state()
        for word in model.vocabulary.find(text.split()):
            _, state = model.native.score(state, word)
        return state

    assert state_after("a b c") != state_after("x b c")
    assert state_after("b b c") == state_after("c b c")
    assert state_after("a b unseen") == 0


def test_the_unigrams_of_classes_get_no_notice(caplog):
    corpus = Ragged.from_rows([[0, 1, 0]])
    NgramModel.estimate(corpus, 2, 1, over_classes=True)
    assert not caplog.text
    NgramModel.estimate(corpus, 2, 2, over_classes=True)
    assert "for order 2;" in caplog.text


def test_a_small_corpus_gets_fixed_discounts_and_a_notice(caplog):
    NgramModel.estimate(Ragged.from_rows([[0, 1], [1, 0]]), 2, 2, name="class model")
    assert "class model" in caplog.text
    assert "order 1, 2; using 0.5, 1 and 1.5" in caplog.text


def test_words_that_never_occur_are_unknown_and_not_counted():
    model = NgramModel.estimate(Ragged.from_rows([[0, 2]]), Vocabulary("abc"), 2)
    assert model.score("a b c") == model.score("a z c")
    assert model.counts == (5, 3)


def test_a_sentence_may_come_in_any_form():
    model = estimate("a b\nb a a")
    assert model.score("a b") == model.score(["a", "b"]) == model.score(Sentence("a b"))
    assert model.perplexity(["a b"]) == pytest.approx(math.exp(-model.score("a b") / 3))
    assert model.perplexity(["a b"]) == model.perplexity(Ragged.from_rows([[0, 1]]))


@pytest.mark.parametrize(
    ("row", "order", "message"), [([0], 0, "order 0"), ([2], 2, "outside"), ([-1], 2, "outside")]
)
def test_bad_arguments_are_refused(row, order, message):
    with pytest.raises(InputError, match=message):
        NgramModel.estimate(Ragged.from_rows([row]), 2, order)


@pytest.mark.parametrize("vocabulary", [Vocabulary("abc"), 3])
def test_a_saved_model_is_the_same(vocabulary, tmp_path):
    model = NgramModel.estimate(Ragged.from_rows([[0, 1, 2], [2, 1]]), vocabulary, 3)
    model.save(tmp_path)
    loaded = NgramModel.load(tmp_path)
    assert (loaded.counts, list(loaded.vocabulary)) == (model.counts, list(model.vocabulary))
    assert loaded.score(loaded.vocabulary) == model.score(model.vocabulary)
    assert not loaded.native.arrays()[0].flags.owndata


@pytest.mark.parametrize("damage", ["missing", "empty", "key", "next"])
def test_a_damaged_model_is_an_error(damage, tmp_path):
    estimate("a b c\nb c a").save(tmp_path)
    arcs = np.load(path := tmp_path / "arcs.npy").reshape(-1, 3)
    path.unlink()
    arcs[1:, 0 if damage == "key" else 2] = 0x70000000
    if damage != "missing":
        np.save(path, arcs[:0] if damage == "empty" else arcs)
    with pytest.raises(ModelError):
        NgramModel.load(tmp_path).score("a b c c")


def test_the_estimate_agrees_with_lmplz(shared):
    train, test = (shared / f"corpora/multi30k/{part}.en" for part in ("train", "test"))
    model = estimate(train.read_text(), order=5)
    assert model.counts == (10_213, 80_002, 174_840, 244_283, 272_048)
    assert model.perplexity(read_lines(test)) == pytest.approx(35.80, abs=0.005)
