"""How likely each word of a translation is to be right: a logistic regression over a few signs.

The first signs are word posteriors over an n-best list, after Ueffing and Ney, "Word-Level
Confidence Estimation for Machine Translation". All are there in every system.
`benchmarks/confidence.py` fits `COEFFICIENTS`.
"""

import math
from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from fst_mt.decode.base import BaseDecoder
from fst_mt.decode.dictionary import Dictionary
from fst_mt.decode.translation import Translation
from fst_mt.storage import Doubles
from fst_mt.text import Ragged

RIVALS = 100
"""The size of the n-best list."""

COEFFICIENTS = {
    "constant": 0.64,
    "posterior": 0.32,  # the share of the rivals that have the word, stretched near 1
    "pairs": 0.61,  # the share that have it beside the same neighbours
    "usual": 0.54,  # posterior, times how usual a translation it is of the words linked to it
    "backward": 0.32,  # how usual those are as its source
    "support": 0.12,  # how often the source's words lead one to expect it
    "neighbours": 0.51,  # how usual the words beside it are as translations of any source word
    "long_copy": -3.89,  # how much longer than a name it is, if it is an unknown word
    "frequency": 0.09,  # its log probability without context
    "fluency": 0.63,  # minus the log of the sentence's cross-entropy
    "length": -0.23,  # the log of the sentence's length
    "first": 0.5,
    "last": 0.99,
}

_NAME_LENGTH = 8  # letters
_SHARPNESS = 2.5
_LOG_PROBABILITIES = ("forward", "backward", "lexical_forward", "lexical_backward", "joint")
_MOST_COST = 14.0  # in nats; some tools give an unknown word next to nothing
_USUAL_FREQUENCY, _USUAL_FLUENCY = -6.0, -1.4


class Estimator:
    """`rivals` are the best translations of the same input, which may include `translation`."""

    def __init__(self, decoder: BaseDecoder[Any]) -> None:
        self.dictionary = Dictionary(decoder)
        ngrams = {ngram.name: ngram.model for ngram in decoder.ngrams}
        self._language_model = ngrams.get("target_lm")
        # A score over the weights of its log probabilities is in nats, however they are scaled.
        weights = {name: abs(weight) for name, weight in decoder.weights.items()}
        scale = sum(weights.get(name, 0) for name in (*ngrams, *_LOG_PROBABILITIES))
        self._scale = scale or sum(weights.values()) or 1.0

    def confidence(self, translation: Translation, rivals: Sequence[Translation]) -> Doubles:
        """A probability for each of `translation.words`."""
        return probabilities(self.signs(translation, rivals), list(COEFFICIENTS.values()))

    def signs(self, translation: Translation, rivals: Sequence[Translation]) -> Doubles:
        """A row for each word, and a column for each of `COEFFICIENTS`."""
        words = translation.words
        if not words:
            return np.empty((0, len(COEFFICIENTS)))
        places = np.arange(len(words))
        signs: dict[str, Any] = {
            "constant": 1.0,
            **self._agreement(words, rivals),
            **self._adequacy(translation),
            **self._fluency(words),
            "length": math.log(len(words)),
            "first": places == 0,
            "last": places == len(words) - 1,
        }
        signs["usual"] = signs["posterior"] * signs["forward"]
        rows = np.empty((len(words), len(COEFFICIENTS)))
        for column, name in enumerate(COEFFICIENTS):
            rows[:, column] = signs[name]
        return rows

    def _agreement(self, words: Sequence[str], rivals: Sequence[Translation]) -> dict[str, Any]:
        """A rival has the second `the` if it has two, wherever they are."""
        scores = np.array([rival.score for rival in rivals])
        shares = np.exp((scores - scores.max()) * _SHARPNESS / self._scale)
        shares /= shares.sum()
        turns = [(word, words[:at].count(word)) for at, word in enumerate(words)]
        pairs = list(pairwise(("", *words, "")))
        has_word = [[rival.words.count(word) > turn for word, turn in turns] for rival in rivals]
        their_pairs = (set(pairwise(("", *rival.words, ""))) for rival in rivals)
        has_pair = [list(map(theirs.__contains__, pairs)) for theirs in their_pairs]
        posterior, of_pairs = shares @ np.array(has_word), shares @ np.array(has_pair)
        return {
            "posterior": -np.log(1.02 - posterior),
            "pairs": (of_pairs[:-1] + of_pairs[1:]) / 2,
        }

    def _adequacy(self, translation: Translation) -> dict[str, Any]:
        """The matrices have a row for each source token, and a column for each word."""
        words, tokens = translation.words, translation.path.tokens
        entries = [self.dictionary.entry(token.label) for token in tokens]
        rows_at: dict[int, list[int]] = defaultdict(list)
        for row, token in enumerate(tokens):
            rows_at[token.begin].append(row)
        is_linked = np.zeros((len(tokens), len(words)), bool)
        for source, target in translation.alignment:
            is_linked[rows_at[source], target] = True
        forward = np.array([[one.forward.get(word, 0.0) for word in words] for one in entries])
        backward = np.array([[one.backward.get(word, 0.0) for word in words] for one in entries])
        best = forward.max(axis=0)
        unknown = {token.word for token in translation.unknown if token.word.isalpha()}
        return {
            "forward": (forward * is_linked).max(axis=0) ** 2,
            "backward": (backward * (is_linked | ~is_linked.any(axis=0))).max(axis=0),
            "support": np.log(0.05 + forward.sum(axis=0) / list(map(words.count, words))),
            "neighbours": (np.append(best[0], best[:-1]) + np.append(best[1:], best[-1])) / 2,
            "long_copy": np.log([max(1, len(w) * (w in unknown) / _NAME_LENGTH) for w in words]),
        }

    def _fluency(self, words: Sequence[str]) -> dict[str, Any]:
        if not (model := self._language_model):
            return {"frequency": _USUAL_FREQUENCY, "fluency": _USUAL_FLUENCY}
        numbers = model.vocabulary.find(words)
        alone = model.score_fragments(Ragged.from_rows([number] for number in numbers))
        entropy = -model.score(words) / (len(words) + 1)
        return {
            "frequency": np.maximum(alone, -_MOST_COST),
            "fluency": -math.log(min(max(entropy, 1), _MOST_COST)),
        }


def probabilities(signs: Doubles, coefficients: Sequence[float]) -> Doubles:
    return np.asarray(1 / (1 + np.exp(-signs @ np.array(coefficients))), np.float64)
