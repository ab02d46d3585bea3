from itertools import product

import pytest

from fst_mt import Corpus, DevSet, Sentence, train

TAGS = "A B C D"


def pairs(numbers, is_mirrored):
    sources = [
        [f"{tag.lower()}{n}" for tag, n in zip("ABCD", row, strict=False)] for row in numbers
    ]
    targets = [" ".join(words[::-1] if is_mirrored else words).upper() for words in sources]
    return [Sentence(words, TAGS.split()[: len(words)]) for words in sources], targets


def model_of(is_mirrored, *changes):
    """Training has the outer and the inner swaps of `a b c d`, but never both in one sentence."""
    rows = list(product(range(2), repeat=4))
    sources, _ = pairs(rows * 3, False)
    orders = [(2, 3, 0, 1), (1, 0, 2, 3), (0, 1, 3, 2)] * len(rows)
    targets = [
        " ".join(one.words[at] for at in order).upper()
        for one, order in zip(sources, orders, strict=True)
    ]
    links = [[(at, place) for place, at in enumerate(order)] for order in orders]
    corpus = Corpus.from_text(sources, targets, links, tokenized=True)
    inputs, references = pairs(rows, is_mirrored)
    settings = ["tuning.iterations=1", "rules.context=false", "rules.lexical=false", *changes]
    dev = DevSet(inputs, [[text] for text in references])
    return train(corpus, dev, system="ngram", settings=settings, jobs=1)


@pytest.mark.parametrize("gain", [-1.0, 0.2, 3.0])
def test_recursion_is_taken_if_it_gains_on_dev(gain, monkeypatch):
    scores = iter([20.0, 20.0 + gain])
    monkeypatch.setattr("fst_mt.training.recursion._bleu", lambda *_: next(scores))
    model = model_of(True)
    assert model.grammar.options.recursive == (gain > 1)
    assert ("d0 c0 b0 a0" in model.lattice(Sentence("a0 b0 c0 d0", TAGS))) == (gain > 1)


def test_the_users_choice_stands(monkeypatch):
    monkeypatch.setattr("fst_mt.training.recursion._bleu", pytest.fail)
    assert not model_of(True, "rules.recursive=false").grammar.options.recursive
