"""Two hidden Markov models of word alignment, one for each direction, that learn from the links on
which they agree (Liang, Taskar and Klein, "Alignment by Agreement").

- Each sentence's own share is left out of the counts, so a rare word cannot vouch for its links.
  What is left out goes to the word's stem, and from there to all words.
- Equal stems in the two languages count as linked once more than they were.
- A frequent word has its own jumps (He, "Using Word-Dependent Transition Models in HMM-Based Word
  Alignment for Statistical Machine Translation").

The languages share one numbering. A *form* is a word or a stem; a *side* is 0 for the source, or 1.
The table holds only pairs that were likely links in the last pass, so it stays small.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from fst_mt._native import core
from fst_mt.align.symmetrise import LIKELY, choose_links
from fst_mt.storage import Doubles, Floats, Ints
from fst_mt.text import Ragged

Sides = tuple[Ragged, Ragged]

# A key is the source's form and then the target's, in 32 bits each.
_ENTRY = np.dtype([("key", np.uint64), ("sum", np.float32), ("square", np.float32)])
_LEAST_COUNT = 0.02

# A form passes on to the next coarser one so many counts, and these shares of what was left out and
# of its occurrences. The last lets a pair of frequent words return to the table.
_BACK_OFF, _BACK_OFF_LEFT_OUT, _BACK_OFF_OCCURRENCES = 1.0, 0.5, 0.01
_UNLINKED, _UNLINKED_AT_FIRST, _UNLINKED_PRIOR_COUNT = 0.1, 0.003, 2.0
_UNLINKED_WEIGHT = 0.3  # agreement alone leaves more words out than translation can afford

_FAR = 15  # longer jumps are counted with this one
_START, _END, _RARE = range(3)  # the first rows of jumps; the others are the frequent words'
_FREQUENT_WORDS = 100
_JUMPS_SHAPE = 2, _RARE + 1 + _FREQUENT_WORDS, 2 * _FAR + 1
_JUMP_PRIOR_COUNT, _JUMP_FLOOR = 30.0, 0.002
_FEW_WORDS = 100


class Pass(NamedTuple):
    """What one pass over the corpus does."""

    has_order: bool = True
    """Otherwise it is IBM Model 1 over stems alone."""
    is_soft: bool = False
    """Count the geometric mean of the two directions and not their product, to commit less."""


@dataclass(frozen=True, eq=False)
class LinkCounts:
    """All that the models are estimated from. Each array but `links` has a row for each side."""

    links: NDArray[np.uint64]
    """Entries for pairs of forms: the expected links, and the sum of each sentence's squared."""
    occurrences: Doubles
    """Of each word."""
    unlinked: Doubles
    jumps: Doubles
    """Between positions of this side, by row and distance."""
    jump_rows: Ints
    """For each word, the row of the jumps from it."""

    @classmethod
    def before_training(cls, sides: Sides, words: int) -> Self:
        occurrences = np.array([np.bincount(side.values, minlength=words) for side in sides], float)
        frequent = np.argsort(-occurrences, kind="stable")[:, :_FREQUENT_WORDS]
        rows = np.full((2, words), _RARE, np.int32)
        np.put_along_axis(rows, frequent, _RARE + 1 + np.arange(frequent.shape[1]), axis=1)
        jumps = np.zeros(_JUMPS_SHAPE)
        return cls(np.empty(0, np.uint64), occurrences, np.zeros((2, words)), jumps, rows)

    def recounted(self, shards: Iterable[tuple[Sides, "ShardCounts"]]) -> Self:
        """The sums of a new pass. They are added in order, so any workers give the same."""
        tally = core.Tally()
        occurrences, unlinked, jumps = map(
            np.zeros_like, (self.occurrences, self.unlinked, self.jumps)
        )
        for sides, counts in shards:
            tally.add(counts.links)
            jumps += counts.jumps
            for side, words in enumerate(sides):
                np.add.at(occurrences[side], words.values, 1.0)
                np.add.at(unlinked[side], words.values, counts.unlinked[side].astype(float))
        return type(self)(tally.entries(), occurrences, unlinked, jumps, self.jump_rows)

    def check(self, words: int) -> None:
        """Raise `ValueError` unless these can be the counts for so many words."""
        entries = self.links.view(_ENTRY)
        shapes = {self.occurrences.shape, self.unlinked.shape, self.jump_rows.shape}
        if shapes != {(2, words)} or self.jumps.shape != _JUMPS_SHAPE:
            raise ValueError("its tables differ in size")
        if any(forms.max(initial=0) > max(0, 2 * words - 1) for forms in _unpack(entries["key"])):
            raise ValueError("it counts words that it does not have")

    def widened(self, words: int) -> Self:
        """With new words, which never occurred."""
        more = (0, 0), (0, words - self.occurrences.shape[1])
        return replace(
            self,
            occurrences=np.pad(self.occurrences, more),
            unlinked=np.pad(self.unlinked, more),
            jump_rows=np.pad(self.jump_rows, more, constant_values=_RARE),
        )


class ShardCounts(NamedTuple):
    links: NDArray[np.uint64]
    unlinked: tuple[Floats, Floats]
    """For each token."""
    jumps: Floats


class HmmPair:
    """Both models, as `estimate` makes them. Any number of threads may use one."""

    def __init__(
        self,
        forms: Ints,
        keys: NDArray[np.uint64],
        counts: Floats,
        directions: Sequence[tuple[NDArray[Any], ...]],
        jumps: Floats,
    ) -> None:
        self._parts, self._jumps = (forms, keys, counts, directions, jumps), jumps
        forward, backward = (core.HmmDirection(*arrays) for arrays in directions)
        self._native = core.HmmPair(forms, forms.shape[1], keys, counts, forward, backward)

    @classmethod
    def estimate(cls, counts: LinkCounts, stems: Ints) -> Self:
        """`stems` has for each word the number of the first word with its stem."""
        forms = np.column_stack([2 * stems, 2 * np.arange(len(stems)) + 1]).astype(np.int32)
        entries = counts.links.view(_ENTRY)
        # For a pair that comes in one sentence nothing is kept, and of n equal shares n - 1.
        kept = entries["sum"] - entries["square"] / entries["sum"]
        kept[kept < _LEAST_COUNT] = 0
        left_out = entries["sum"] - kept
        sides = [
            _Side(forms, counts, side, linked, kept, left_out)
            for side, linked in enumerate(_unpack(entries["key"]))
        ]
        directions = [
            (sides[way].as_given(), sides[1 - way].as_produced(), sides[1 - way].unlinked(), rows)
            for way, rows in enumerate(counts.jump_rows)
        ]
        equal: NDArray[Any] = 2 * np.flatnonzero(np.bincount(stems)).astype(np.uint64)
        keys = np.concatenate([entries["key"][kept > 0], equal << 32 | equal])
        amounts = np.concatenate([kept[kept > 0], np.ones(len(equal), np.float32)])
        return cls(
            forms,
            keys,
            amounts,
            directions,
            _estimate_jumps(counts.jumps + _monotone_prior(counts)),
        )

    def count(self, step: Pass, sides: Sides) -> ShardCounts:
        """The expectation step for some sentence pairs."""
        weights, columns = self._spread_jumps(sides)
        least = _LEAST_COUNT
        if not step.has_order:  # a word's links are still spread over its whole sentence
            longest = max(side.lengths.max() for side in sides)
            weights, least = (
                core.JumpWeights(tuple(self._jumps), 0),
                min(least, 0.5 / max(1, longest)),
            )
        levels = 2 if step.has_order else 1
        links, (of_target, of_source), spread = self._native.expect(
            *sides, weights, levels, step.is_soft, least
        )
        jumps = np.zeros_like(self._jumps)
        if step.has_order:
            firsts = np.searchsorted(columns, np.arange(2 * _FAR + 1))
            jumps = np.add.reduceat(np.reshape(spread, (2, -1, len(columns))), firsts, axis=2)
        return ShardCounts(links, (of_source, of_target), jumps)

    def link(self, sides: Sides) -> Ragged:
        """The rows of `Alignments` for some sentence pairs."""
        weights, _ = self._spread_jumps(sides)
        sources, targets, forward, backward = self._native.posteriors(*sides, weights, LIKELY)
        chosen = choose_links(sources, targets, forward, backward)
        sources, targets = sources[chosen], targets[chosen]
        source, target = sides
        pairs = np.searchsorted(source.offsets, sources, "right") - 1
        links = np.column_stack([sources - source.offsets[pairs], targets - target.offsets[pairs]])
        return Ragged.from_lengths(links.ravel(), 2 * np.bincount(pairs, minlength=len(source)))

    def _spread_jumps(self, sides: Sides) -> tuple[core.JumpWeights, NDArray[Any]]:
        """A weight for every distance in these sentences, and the column that each comes from."""
        reach = max(_FAR, *(int(side.lengths.max()) for side in sides)) + core.JUMP_MARGIN
        distances = np.arange(-reach, reach + 1)
        columns = distances.clip(-_FAR, _FAR) + _FAR
        shares = np.where(abs(distances) < _FAR, 1, _FAR / np.maximum(distances**2, 1))
        weights = self._jumps.take(columns, axis=2) * shares.astype(np.float32)
        return core.JumpWeights(tuple(weights), reach), columns

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), self._parts


class _Side:
    """One language's factors of the weight with which word g gives word p.

    It is t(p | g) / P(p), with t(p | g) = (kept(g, p) + back(g) t'(p | g)) / (kept(g) + back(g)).
    t' is the same over stems, times P(p | its stem), and backs off in turn to a flattened P(p).
    Multiplied out, it is a sum of three terms, for no form, the stems and the words.
    """

    def __init__(
        self,
        forms: Ints,
        counts: LinkCounts,
        side: int,
        linked: NDArray[Any],
        kept: Floats,
        left_out: Floats,
    ) -> None:
        def total(places: NDArray[Any], amounts: NDArray[Any]) -> NDArray[Any]:
            return np.bincount(places, amounts, forms.size)[forms]

        self._counts, self._side = counts, side
        self._occurrences = total(forms.ravel(), np.repeat(counts.occurrences[side], 2))
        self._kept, self._left_out = total(linked, kept), total(linked, left_out)

    def as_given(self) -> Floats:
        back = (
            _BACK_OFF
            + _BACK_OFF_LEFT_OUT * self._left_out
            + _BACK_OFF_OCCURRENCES * self._occurrences
        )
        (stem_back, word_back), (stem_total, word_total) = back.T, (self._kept + back).T
        stem = word_back / word_total / stem_total
        return np.column_stack([stem * stem_back, stem, 1 / word_total]).astype(np.float32)

    def as_produced(self) -> Floats:
        words = self._occurrences[:, 1]
        inverse = max(1, words.sum()) / np.maximum(self._occurrences, 1)
        flattened = np.sqrt(np.maximum(words, 1)) / max(1, np.sqrt(words).sum())
        return np.column_stack([flattened * inverse[:, 1], inverse]).astype(np.float32)

    def unlinked(self) -> Floats:
        """By how often each word has no link. Before order is known, that says little."""
        words, unlinked = self._occurrences[:, 1], self._counts.unlinked[self._side]
        if not self._counts.jumps.any():
            return np.full(len(words), _UNLINKED_AT_FIRST, np.float32)
        others = np.maximum(words - 1, 0)
        expected = unlinked * others / (others + 1) + _UNLINKED_PRIOR_COUNT * _UNLINKED
        rates: Floats = (expected / (others + _UNLINKED_PRIOR_COUNT)).astype(np.float32)
        return _UNLINKED_WEIGHT * rates


def _unpack(keys: NDArray[np.uint64]) -> list[NDArray[np.uint32]]:
    return [(keys >> 32).astype(np.uint32), keys.astype(np.uint32)]


def _monotone_prior(counts: LinkCounts) -> Doubles:
    """A corpus of very few words cannot tell its orders apart, and is taken to be monotone."""
    words, tokens = counts.occurrences.shape[1], max(1, counts.occurrences.sum())
    prior = np.zeros(2 * _FAR + 1)
    prior[_FAR + 1] = max(0, 1 - words / _FEW_WORDS) * (0.5 + _JUMP_PRIOR_COUNT / tokens)
    return prior


def _estimate_jumps(counts: Doubles) -> Floats:
    """A word's jumps are smoothed with those of all words."""
    even = np.ones(2 * _FAR + 1)
    even[[0, -1]] = _FAR
    of_words = counts[:, _RARE:].sum(axis=1, keepdims=True) + even
    smoothed = counts + _JUMP_PRIOR_COUNT * of_words / of_words.sum(axis=2, keepdims=True)
    smoothed[:, [_START, _END]] = counts[:, [_START, _END]] + even
    weights: Doubles = smoothed / smoothed.sum(axis=2, keepdims=True) + _JUMP_FLOOR
    return weights.astype(np.float32)
