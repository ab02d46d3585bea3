"""The chunking scorer of Yahyaei and Monz, "Decoding by Dynamic Chunking for Statistical Machine
Translation", section 3.1: a maximum entropy classifier over counted frequencies.

For the place between two words, h1 is how often that pair has a boundary, h2 how often the right
word begins a chunk, h3 how often the left one ends a chunk (each as smoothed log odds), and h4
whether the pair is frequent enough to be trusted. Word classes add the same four again.
"""

from collections.abc import Sequence
from itertools import repeat
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from fst_mt.align import Alignments
from fst_mt.align.boundaries import chunk_boundaries
from fst_mt.models.boundaries import BoundaryModel
from fst_mt.models.word_classes import WordClasses
from fst_mt.storage import Arrays, Doubles, Indices
from fst_mt.text import Ragged, Sentence, Vocabulary
from fst_mt.text.vocabulary import WordTables

_SMOOTHING = 2.0  # places' worth of the overall rate
_SIGNIFICANT = 5  # occurrences of a pair
_WEIGHTS_SHARE = 5  # every fifth sentence sets the weights, and the others give the counts


class Places(NamedTuple):
    """One entry for each place between two words of a corpus."""

    left: NDArray[Any]
    right: NDArray[Any]
    is_boundary: NDArray[np.bool_]
    sentence: NDArray[Any]

    @classmethod
    def collect(cls, corpus: Ragged, alignments: Alignments, leftward: bool = True) -> Self:
        lengths = corpus.lengths
        labels = Ragged.from_rows(
            map(chunk_boundaries, alignments, lengths.tolist(), repeat(leftward))
        )
        left = Ragged.from_slices(corpus.values, corpus.offsets[:-1], corpus.offsets[1:] - 1)
        right = Ragged.from_slices(corpus.values, corpus.offsets[:-1] + 1, corpus.offsets[1:])
        sentence = np.repeat(np.arange(len(corpus)), lengths - 1)
        return cls(left.values, right.values, labels.values > 0, sentence)

    def where(self, chosen: NDArray[np.bool_]) -> "Places":
        return Places(*(column[chosen] for column in self))


class ChunkScorer(WordTables, BoundaryModel):
    @classmethod
    def train(cls, places: Places, words: Vocabulary, classes: WordClasses | None = None) -> Self:
        """Counts from one part of the corpus, and weights from another, where they are as
        unreliable as they will be on new text."""
        from sklearn.linear_model import LogisticRegression

        sets_weights = places.sentence % _WEIGHTS_SHARE == _WEIGHTS_SHARE - 1
        counted, held_out = places.where(~sets_weights), places.where(sets_weights)
        # The last entry of a view is for unknown words.
        views = [np.arange(len(words) + 1)]
        if classes:
            views.append(np.append(classes.of(words), classes.unknown_class))
        rate = (counted.is_boundary.sum() + 1) / (len(counted.left) + 2)
        arrays: Arrays = {"views": np.array(views, np.int64)}
        tables = [
            _count(key, counted.is_boundary, rate) for key in _keys(arrays["views"], *counted[:2])
        ]
        tables.append(
            [np.array([last]) for last in (2**63 - 1, 0.0, 0)]
        )  # no search runs off the end
        arrays["keys"], arrays["odds"], arrays["counts"] = map(
            np.concatenate, zip(*tables, strict=True)
        )
        arrays["weights"], arrays["bias"] = np.zeros(4 * len(views)), np.log([rate / (1 - rate)])
        scorer = cls(words, arrays)
        if len(set(held_out.is_boundary.tolist())) == 2:
            fitted = LogisticRegression().fit(scorer._features(*held_out[:2]), held_out.is_boundary)
            arrays["weights"], arrays["bias"] = fitted.coef_[0], fitted.intercept_
        else:  # too little to fit anything to
            arrays["weights"][0] = 1
        return scorer

    def probabilities(self, sentence: Sentence) -> Doubles:
        words = np.array(self.words.find(sentence.words), np.intp)
        return self.predict(words[:-1], words[1:])

    def predict(self, left: NDArray[Any], right: NDArray[Any]) -> Doubles:
        """The probability of a boundary between each two word numbers."""
        odds = self._features(left, right) @ self.arrays["weights"] + self.arrays["bias"]
        probabilities: Doubles = 1 / (1 + np.exp(-np.clip(odds, -12, 12)))
        return probabilities

    def _features(self, left: NDArray[Any], right: NDArray[Any]) -> Doubles:
        keys, known = _keys(self.arrays["views"], left, right), self.arrays["keys"]
        found = np.searchsorted(known, keys)
        is_known = known[found] == keys
        is_significant = is_known[::3] & (self.arrays["counts"][found[::3]] >= _SIGNIFICANT)
        return np.vstack([is_known * self.arrays["odds"][found], is_significant]).T


def cross_validate(
    places: Places, words: Vocabulary, classes: WordClasses | None = None, folds: int = 10
) -> Doubles:
    """The probability of a boundary at each place, from a scorer that has not seen it."""
    fold = places.sentence * folds // (places.sentence.max() + 1)
    probabilities = np.empty(len(fold))
    for number in range(folds):
        scorer = ChunkScorer.train(places.where(fold != number), words, classes)
        test = places.where(fold == number)
        probabilities[fold == number] = scorer.predict(test.left, test.right)
    return probabilities


def _keys(views: NDArray[Any], left: NDArray[Any], right: NDArray[Any]) -> Indices:
    """For each view a row for the pair, the right word and the left word. Later rows are higher."""
    lefts, rights = views[:, left], views[:, right]
    keys = np.stack([lefts << 28 | rights, rights, lefts], axis=1).reshape(
        3 * len(views), len(left)
    )
    tagged: Indices = keys | np.arange(len(keys))[:, None] << 57
    return tagged


def _count(keys: NDArray[Any], is_boundary: NDArray[Any], rate: float) -> Sequence[NDArray[Any]]:
    """The distinct keys, their log odds of a boundary beyond those of `rate`, and their counts."""
    distinct, which, counts = np.unique(keys, return_inverse=True, return_counts=True)
    shares = (np.bincount(which, is_boundary, len(counts)) + _SMOOTHING * rate) / (
        counts + _SMOOTHING
    )
    return distinct, np.log(shares / (1 - shares) * (1 - rate) / rate), counts
