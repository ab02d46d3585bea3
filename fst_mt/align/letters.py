"""Which linked words are spelled alike, and which letters of theirs belong together.

A pair comes from one of two models: each source letter becomes up to three target letters, or the
target is just any word. Expectation maximisation learns the first model and the share of its
pairs, with no examples to start from. See Sajjad, Fraser and Schmid, "A Statistical Model for
Unsupervised and Semi-supervised Transliteration Mining".
"""

import unicodedata
from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from fst_mt._native import core
from fst_mt.storage import Doubles
from fst_mt.text import Ragged, Vocabulary

_MOST = 3  # target letters for one source letter
_SPREAD = 0.55  # at first: of that number, around the ratio of the words' lengths
_SAME_LETTER = 30.0  # at first, it is so many times likelier than by chance
# How far each pass trusts its verdict on a pair. Between two scripts, the first know nothing yet.
_TRUST = (0.1, 0.2, 0.3, 0.4, 0.55, 0.7, 0.85, 1, 1, 1, 1, 1)
_DISCOUNT = 1.0  # so one pair cannot vouch for itself
_PRIOR_COUNT = 3.0


def align_letters(pairs: Sequence[tuple[str, str]]) -> list[tuple[str, ...] | None]:
    """For each pair, what each of its source letters becomes. None if they are not alike."""
    if not pairs:
        return []
    letters, rows = Vocabulary.encode([word for pair in pairs for word in pair])
    sources, targets = (rows.take(np.arange(side, len(rows), 2)) for side in (0, 1))
    by_length = defaultdict(list)
    for number, length in enumerate(sources.lengths.tolist()):
        by_length[length].append(number)
    batches = [
        _Batch(np.array(some), sources, targets, len(letters)) for some in by_length.values()
    ]

    # A change is a source letter with what it becomes. Number those that fit somewhere.
    keys = np.concatenate([batch.keys[batch.fits] for batch in batches])
    numbers, firsts = core.number_keys(keys)
    for batch, own in zip(
        batches, np.split(numbers, np.cumsum([b.fits.sum() for b in batches])), strict=False
    ):
        batch.changes[batch.fits] = own
    read, *written = (
        (keys[firsts] >> np.uint64(16 * at) & np.uint64(0xFFFF)).astype(int) - 1
        for at in range(_MOST + 1)
    )
    shares = np.append(np.bincount(targets.values, minlength=len(letters)) / len(targets.values), 1)
    sizes = (
        np.exp(
            -(((np.arange(_MOST + 1) - len(targets.values) / len(sources.values)) / _SPREAD) ** 2)
            / 2
        )
        + 0.02
    )
    prior = (sizes / sizes.sum())[(np.array(written) >= 0).sum(0)] * shares[written].prod(0)
    plain = np.array([ord(unicodedata.normalize("NFD", one)[0]) for one in letters] + [-1])
    is_same = (plain[read] == plain[written[0]]) & (written[1] < 0)
    probabilities = np.where(is_same, np.minimum(prior * _SAME_LETTER, 0.5), prior)

    any_word, share = _bigram_probabilities(targets, len(letters)), 0.2
    # The forms of one word that have one translation would vouch for each other.
    repeats = Counter(target for _, target in pairs)
    weights = 1 / np.array([repeats[target] for _, target in pairs])
    alike = np.zeros(len(pairs))
    for trust in _TRUST:
        counts = np.zeros(len(prior) + 1)
        for batch in batches:
            own = batch.numbers
            odds = batch.forward(np.append(probabilities, 0)) / any_word[own]
            alike[own] = 1 - 1 / (1 + odds**trust * share / (1 - share))
            counts += batch.backward(alike[own] * weights[own], len(counts))
        share = float(np.clip(alike.mean(), 1e-3, 1 - 1e-3))
        kept = np.maximum(counts[:-1] - _DISCOUNT, 0)
        totals, kept_totals = (np.bincount(read, one)[read] for one in (counts[:-1], kept))
        rest = totals - kept_totals + _PRIOR_COUNT
        probabilities = (kept + rest * prior) / (totals + _PRIOR_COUNT)

    found: list[tuple[str, ...] | None] = [None] * len(pairs)
    for batch in batches:
        cuts = batch.best_cuts(np.append(probabilities, 0)).tolist()
        for number, ends in zip(batch.numbers.tolist(), cuts, strict=True):
            if alike[number] > 0.5:
                target = pairs[number][1]
                found[number] = tuple(target[one:other] for one, other in pairwise(ends))
    return found


class _Batch:
    """Pairs whose sources are equally long. Its arrays go by source letter, by how many target
    letters that becomes, by pair, and by how many target letters are behind."""

    def __init__(self, numbers: NDArray[Any], sources: Ragged, targets: Ragged, size: int) -> None:
        sources, targets = sources.take(numbers), targets.take(numbers)
        self.numbers, self.lengths = numbers, targets.lengths
        width = self.lengths.max() + 1
        padded = np.zeros((len(numbers), width + _MOST - 1), np.uint64)
        padded[np.arange(padded.shape[1]) < self.lengths[:, None]] = targets.values + 1
        shifted = sliding_window_view(padded, _MOST, 1) << np.arange(16, 64, 16, dtype=np.uint64)
        written = np.insert(shifted.cumsum(2), 0, 0, 2).transpose(2, 0, 1)
        read = sources.values.reshape(len(numbers), -1).T.astype(np.uint64) + np.uint64(1)
        self.keys = read[:, None, :, None] + written
        ends = np.arange(_MOST + 1)[:, None, None] + np.arange(width)
        self.fits = np.broadcast_to(ends <= self.lengths[:, None], self.keys.shape)
        self.changes = np.full(self.keys.shape, -1, np.int32)

    def forward(self, probabilities: Doubles) -> Doubles:
        """The probability of each target, given its source."""
        self._steps, self._before = probabilities[self.changes], [self._start()]
        for step in self._steps:
            self._before.append(self._onward(self._before[-1], step).sum(0))
        return np.asarray(self._before[-1][np.arange(len(self.numbers)), self.lengths])

    def backward(self, weights: Doubles, size: int) -> Doubles:
        """After `forward`: how often each change is expected, if the pairs count so much."""
        steps, ends = self._steps, (np.arange(len(self.numbers)), self.lengths)
        after = np.zeros((len(self.numbers), steps.shape[-1] + _MOST))
        after[ends] = weights / np.maximum(self._before.pop()[ends], 1e-300)
        for step in steps[::-1]:
            step *= sliding_window_view(after, _MOST + 1, 1).transpose(2, 0, 1)
            after[:, :-_MOST] = step.sum(0)
            step *= self._before.pop()
        is_likely = steps > 1e-4
        return np.asarray(np.bincount(self.changes[is_likely], steps[is_likely], size), float)

    def best_cuts(self, probabilities: Doubles) -> NDArray[Any]:
        """For each pair, where in its target each source letter begins, and the end."""
        best, sizes = self._start(), []
        for step in probabilities[self.changes]:
            ways = self._onward(best, step)
            best = ways.max(0)
            sizes.append(ways.argmax(0))
        cuts, pairs = [self.lengths], np.arange(len(self.numbers))
        for size in reversed(sizes):
            cuts.append(cuts[-1] - size[pairs, cuts[-1]])
        return np.array(cuts[::-1]).T

    def _start(self) -> Doubles:
        start = np.zeros(self.changes.shape[2:])
        start[:, 0] = 1
        return start

    @staticmethod
    def _onward(before: Doubles, step: Doubles) -> Doubles:
        """The ways into each place, by how many target letters the source letter becomes."""
        ways = np.zeros_like(step)
        for size, way in enumerate(before * step):
            ways[size, :, size:] = way[:, : max(0, way.shape[1] - size)]
        return ways


def _bigram_probabilities(words: Ragged, size: int) -> Doubles:
    """Of each word, under a model of the letters of them all."""
    letters = np.insert(words.values.astype(np.int64), words.offsets, size)
    before, after = letters[:-1], letters[1:]
    _, bigrams, counts = np.unique(
        before * (size + 1) + after, return_inverse=True, return_counts=True
    )
    alone = np.bincount(after) / len(after)
    each = (counts[bigrams] - 1 + _PRIOR_COUNT * alone[after]) / (
        np.bincount(before)[before] + _PRIOR_COUNT
    )
    return np.multiply.reduceat(each, words.offsets[:-1] + np.arange(len(words)))
