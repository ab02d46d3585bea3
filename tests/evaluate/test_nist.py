from math import log2

import pytest
from nltk.translate.nist_score import corpus_nist

from fst_mt.evaluate import score
from fst_mt.text.files import read_lines


def nist(hypotheses, references, tokenize="none"):
    return score(hypotheses, references, "nist", tokenize)["nist"].value


def nltk_nist(hypotheses, references):
    return corpus_nist([[text.split()] for text in references], [h.split() for h in hypotheses])


@pytest.mark.parametrize(("system", "reference"), [(3, 0), (0, 3), (1, 1)])
def test_equals_nltk_with_one_reference(corpus, system, reference):
    texts = corpus[system], corpus[reference]
    assert nist(*texts) == pytest.approx(nltk_nist(*texts))


def test_equals_nltk_on_real_translations(shared):
    hypotheses = list(read_lines(shared / "moses/outputs/tanaka.ja-en.stock"))
    references = list(read_lines(shared / "corpora/tanaka/test.en"))
    assert nist(hypotheses, references) == pytest.approx(nltk_nist(hypotheses, references))


def test_words_match_in_any_reference_but_only_as_often_as_in_one():
    # Of the four reference words "a" is two and "b" and "c" one each; "a b" is half of all "a".
    unigrams, bigrams = log2(4 / 2) + 2 * log2(4 / 1), log2(2 / 1)
    assert nist(["a b c a"], [["a b", "a c"]]) == pytest.approx(unigrams / 4 + bigrams / 3)


def test_two_thirds_of_the_mean_reference_length_halve_the_score():
    assert nist(["a b"], [["a b", "c d e f"]]) == pytest.approx(log2(6) / 2)


def test_tokenises_as_bleu_does():
    assert nist(["yes, sir."], ["yes , sir."], "13a") == nist(["yes , sir ."], ["yes , sir ."]) > 0
