from itertools import islice, product
from string import ascii_lowercase

import pytest

from fst_mt import Corpus, Sentence
from fst_mt.training.parts.choice import choose_parts
from fst_mt.training.parts.settings import PartSettings


@pytest.mark.parametrize(
    ("words", "unknown", "source", "target"),
    [
        (40_000, 0.02, "none", "none"),
        (40_000, 0.06, "none", "none"),
        (250_000, 0.06, "none", "none"),  # they are all copied, as names are
        (40_000, 0.12, "1600", "align"),
        (40_000, 0.2, "1600", "1600"),
        (5_000, 0.2, "none", "none"),
    ],
)
def test_the_choice_goes_by_unknown_words_and_size(words, unknown, source, target, caplog):
    caplog.set_level("INFO")
    once = list(map("".join, islice(product(ascii_lowercase, repeat=4), int(words * unknown))))
    side = [Sentence.of_tokens([*once, *["the"] * (words - len(once))])]
    chosen = choose_parts(Corpus(side, side), PartSettings(), (None, None))
    assert (chosen.source, chosen.target) == (source, target)
    assert f"About {unknown:.1%} of new source words" in caplog.text
    assert f"parts.target={target}" in caplog.text


def test_a_large_corpus_is_cut_for_fewer_unknown_words_unless_they_are_names():
    once = map("".join, islice(product(ascii_lowercase, repeat=4), 15_000))
    corpus = Corpus([Sentence.of_tokens([*once, *["the"] * 235_000])], [Sentence("le")])
    assert choose_parts(corpus, PartSettings(), (None, None)).source == "4000"
