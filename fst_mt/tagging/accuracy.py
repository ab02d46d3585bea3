"""How many of a tagger's tags are those of a treebank."""

from collections import Counter
from collections.abc import Iterable
from operator import eq
from typing import NamedTuple

from fst_mt.tagging.tagger import Tagger
from fst_mt.text import Sentence

_NAMES = {"pos": "UPOS", "xpos": "XPOS", "feats": "features", "lemma": "lemmas"}


class Accuracy(NamedTuple):
    words: int
    layers: dict[str, float]
    """In per cent. A word's features are right only if all of them are."""

    def __str__(self) -> str:
        shares = ", ".join(f"{_NAMES[name]} {share:.1f}%" for name, share in self.layers.items())
        return f"{shares or 'no layer in common'} of {self.words:,} words"


def score_tagger(tagger: Tagger, gold: Iterable[Sentence]) -> Accuracy:
    """In each layer that both have."""
    words, right, total = 0, Counter[str](), Counter[str]()
    for sentence in gold:
        found = tagger.tag(Sentence.of_tokens(sentence.words))
        words += len(sentence)
        for name in _NAMES.keys() & found.layers.keys() & sentence.layers.keys():
            right[name] += sum(map(eq, found.layers[name], sentence.layers[name]))
            total[name] += len(sentence)
    return Accuracy(words, {one: 100 * right[one] / total[one] for one in _NAMES if total[one]})
