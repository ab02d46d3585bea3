"""The n-best lists of all iterations, merged: what the optimisers know of the decoder."""

from collections.abc import Iterable, Sequence
from typing import TypeAlias

import numpy as np

from fst_mt._native import core
from fst_mt.errors import InputError
from fst_mt.storage import Doubles, Floats
from fst_mt.text import split_tokens

Weights: TypeAlias = Doubles
NbestList: TypeAlias = tuple[Sequence[str], Floats]
"""Translations, best first, with spaces between tokens; and a row of feature values for each."""


class Pool:
    """For each dev sentence its translations, distinct by text and features, with their matches."""

    def __init__(
        self, references: Sequence[Sequence[str]], features: int, metric: str = "bleu"
    ) -> None:
        if not references:
            raise InputError("the dev set is empty", "Give at least one sentence to tune on.")
        if any(isinstance(texts, str) or not texts for texts in references):
            raise ValueError("each sentence needs a list of one or more references")
        tokenised = [[" ".join(split_tokens(text)) for text in texts] for texts in references]
        self.sentences = len(references)
        self.firsts: list[str] = []
        """The first translation of each of the latest lists."""
        self.native = core.NbestPool(tokenised, features, metric == "chrf")

    def add(self, lists: Iterable[NbestList]) -> core.MatchCounts:
        """Merge one list for each sentence, and return the counts of their first translations."""
        self.firsts = firsts = []
        for sentence, (translations, features) in zip(range(self.sentences), lists, strict=True):
            self.native.add(sentence, translations, np.ascontiguousarray(features, np.float32))
            firsts.append(translations[0] if translations else "")
        return self.native.count(firsts)

    def score(self, weights: Weights) -> float:
        """The score of the translations that `weights` rank first."""
        return self.native.measure(self.native.best_counts(weights))

    def ratio(self, translations: Sequence[str]) -> float:
        """Of the length of these, for the first sentences, to their references'."""
        return _ratio(self.native.count(translations))

    def expected_ratio(self, weights: Weights) -> float:
        """The same for the translations that `weights` rank first."""
        return _ratio(self.native.best_counts(weights))

    def deviations(self) -> Doubles:
        """The standard deviation within each list of each feature: [sentences x features]."""
        return np.array([self.native.deviations(sentence) for sentence in range(self.sentences)])

    def __len__(self) -> int:
        return len(self.native)


def _ratio(counts: core.MatchCounts) -> float:
    return counts.length / counts.reference_length if counts.reference_length else 1.0
