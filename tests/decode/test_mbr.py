from random import Random

import pytest
from sacrebleu import BLEU

from fst_mt import InputError
from fst_mt.decode.mbr import expected_bleu, pairwise_bleu


def test_pairwise_bleu_is_that_of_sacrebleu():
    random, bleu = Random(0), BLEU(tokenize="none", smooth_method="add-k", effective_order=True)
    sentences = [random.choices("abc", k=random.randint(1, 9)) for _ in range(15)]
    texts = list(map(" ".join, sentences))
    for text, row in zip(texts, pairwise_bleu(sentences), strict=True):
        assert 100 * row == pytest.approx([bleu.sentence_score(text, [one]).score for one in texts])


def test_empty_sentences():
    assert pairwise_bleu([[], ["a"]]).tolist() == [[1, 0], [0, 1]]
    assert expected_bleu([[]], [-5.0]).tolist() == [1]


@pytest.mark.parametrize(("scale", "winner"), [(0, 2), (1, 2), (1000, 0)])
def test_agreement_beats_the_best_score_unless_the_scale_is_large(scale, winner):
    sentences = [text.split() for text in ("p q r s", "a b c x", "a b c d", "y b c d")]
    assert expected_bleu(sentences, [-900, -900.1, -900.2, -900.3], scale).argmax() == winner


@pytest.mark.parametrize(("size", "scale"), [(0, 1), (2001, 1), (1, -1), (1, float("nan"))])
def test_wrong_options(size, scale):
    with pytest.raises(InputError, match="Give"):
        expected_bleu([["a"]] * size, [0] * size, scale)
