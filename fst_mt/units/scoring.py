"""From the occurrences of units in an aligned corpus to a scored table.

A corpus has several times as many occurrences as words, so they come in shards. All those of one
source side are in one shard, and only the distinct units outlive it.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from fst_mt._native import core
from fst_mt.align import Bitext
from fst_mt.storage import Arrays, Doubles, Floats, Indices, Ints, release_memory
from fst_mt.text import Ragged
from fst_mt.units.layout import lay_out
from fst_mt.units.score_table import ScoreTable
from fst_mt.units.slices import Pooled, Shared, Slices, number_pairs
from fst_mt.units.table import UnitTable

MONOTONE, SWAP, JUMP_FORWARD, JUMP_BACK = range(4)

_PRIOR_WEIGHT = 1.5  # occurrences' worth of the overall shares of the orientations
_SHARD_WORDS = 1 << 15
_MOST_SHARDS = 64  # each is picked out by a pass over the corpus


@dataclass(frozen=True, eq=False)
class Occurrences:
    """Places where a unit stands in a `Bitext`. All arrays have one entry for each."""

    source: Slices
    target: Slices
    tuples: Slices
    """Of the tuple numbers of the corpus."""
    orientations: Sequence[NDArray[Any]] = ()
    """Towards the unit before, and towards the one after."""
    columns: Mapping[str, NDArray[Any]] = field(default_factory=dict)
    """Further scores, which a unit takes from its best aligned occurrence."""

    def take(self, which: NDArray[Any]) -> Self:
        return type(self)(
            self.source.take(which),
            self.target.take(which),
            self.tuples.take(which),
            [side[which] for side in self.orientations],
            {name: values[which] for name, values in self.columns.items()},
        )

    def __add__(self, other: Self) -> Self:
        return type(self)(
            Slices.concatenate([self.source, other.source]),
            Slices.concatenate([self.target, other.target]),
            Slices.concatenate([self.tuples, other.tuples]),
            [
                np.append(*sides)
                for sides in zip(self.orientations, other.orientations, strict=True)
            ],
            {name: np.append(own, other.columns[name]) for name, own in self.columns.items()},
        )


class Sharing(NamedTuple):
    """For each unit, how many units have the same source (or target), and how often they occur."""

    units: NDArray[Any]
    occurrences: NDArray[Any]

    @classmethod
    def among(cls, sides: NDArray[Any], counts: NDArray[Any]) -> Self:
        """`sides` numbers that side of each unit."""
        return cls(np.bincount(sides)[sides], np.bincount(sides, counts)[sides])


def shard_of_each_word(source: Ragged) -> NDArray[np.uint8]:
    """An occurrence belongs in the shard of its first word. The shards are about equally large."""
    counts = np.bincount(source.values)
    size = max(_SHARD_WORDS, len(source.values) // _MOST_SHARDS + 1)
    return np.unique((np.cumsum(counts) - counts) // size, return_inverse=True)[1].astype(np.uint8)


def build_table(
    bitext: Bitext,
    shards: Iterable[Occurrences],
    translations: int,
    discount: float,
    *,
    tuples: Ints,
    orientation_count: int,
    quantise: bool = False,
) -> UnitTable:
    """Score each distinct unit, and keep the best `translations` of each source side.

    Relative frequencies are smoothed with this Kneser-Ney `discount` (Foster, Kuhn and Johnson,
    "Phrasetable Smoothing for Statistical Machine Translation").
    """
    source, target = (bitext.source_words, bitext.source), (bitext.target_words, bitext.target)
    found = [_Units.count(bitext, shard, orientation_count) for shard in shards]
    seen = np.sum([part.orientation_totals for part in found], axis=0)
    release_memory()
    targets = _share_targets(bitext, found)
    total, kept = sum(len(part.counts) for part in found), []
    while found:
        kept.append(found.pop(0).best(bitext, targets.pop(0), total, translations, discount))
    del bitext  # and what it has cached

    # The shards' parts are freed as they are joined, or the table would be there twice.
    *parts, score_parts = zip(*kept, strict=True)
    del kept
    release_memory()
    counts, links = Shared.concatenate(parts.pop()), Shared.concatenate(parts.pop())
    names = list(score_parts[0])
    columns = (np.concatenate([part.pop(name) for part in score_parts]) for name in names)
    scores = ScoreTable.build(columns, (len(counts.numbers), len(names)), quantise)
    release_memory()
    pools = source[1].values, target[1].values, tuples
    sides = [Pooled(pool, Slices.concatenate(parts.pop(0))) for pool in pools]
    release_memory()
    orientations = _log_orientations(counts.matrix(seen.size), seen), counts.numbers
    arrays = lay_out(sides, links, orientations, names, scores)
    return UnitTable(source[0], target[0], arrays)


@dataclass(frozen=True, eq=False)
class _Units:
    """The distinct units of one shard."""

    examples: Occurrences
    """Each one's best aligned occurrence."""
    counts: Ints
    sources: Ints
    """The same number for the same source side."""
    orientations: Shared
    """How often each unit had each orientation."""
    orientation_totals: Indices
    """How often any had: a row for each side."""

    @classmethod
    def count(cls, bitext: Bitext, shard: Occurrences, kinds: int) -> Self:
        sources = shard.source.hashes(bitext.source.values)
        units, size = number_pairs(sources, shard.target.hashes(bitext.target.values))
        quality = np.add(*_lexical_weights(bitext, shard)).astype(np.float32)
        best, examples = np.full(size, -np.inf, np.float32), np.full(size, len(units))
        np.maximum.at(best, units, quality)
        candidates = np.flatnonzero(quality == best[units])
        np.minimum.at(examples, units[candidates], candidates)
        seen = np.zeros((size, len(shard.orientations), kinds), np.int32)
        for side, orientations in enumerate(shard.orientations):
            cells = units.astype(np.int64) * kinds + orientations
            seen[:, side] = np.bincount(cells, minlength=size * kinds).reshape(size, kinds)
        return cls(
            replace(shard, orientations=()).take(examples),
            np.bincount(units).astype(np.int32),
            core.number_keys(sources[examples])[0],
            Shared.of_matrix(seen.reshape(size, len(shard.orientations) * kinds)),
            seen.sum(axis=0),
        )

    def best(
        self, bitext: Bitext, targets: Sharing, total: int, translations: int, discount: float
    ) -> tuple[Slices, Slices, Slices, Shared, Shared, Arrays]:
        """The source, target, tuples, links, orientations and scores of the units to keep."""
        lexical = _lexical_weights(bitext, self.examples)
        scores, kept = score_units(
            self.counts, self.sources, targets, total, lexical, translations, discount
        )
        chosen = self.examples.take(kept)
        return (
            chosen.source,
            chosen.target,
            chosen.tuples,
            Shared.of(bitext.links_within(chosen.source, chosen.target)),
            Shared(self.orientations.distinct, self.orientations.numbers[kept]),
            {**{name: values[kept] for name, values in scores.items()}, **chosen.columns},
        )


def _share_targets(bitext: Bitext, shards: Sequence[_Units]) -> list[Sharing]:
    """The one count that goes across shards. It takes the targets an eighth at a time."""
    hashes = [shard.examples.target.hashes(bitext.target.values) for shard in shards]
    results = [np.empty((2, len(own)), np.int32) for own in hashes]
    for eighth in range(8):
        chosen = [np.flatnonzero(own >> np.uint64(61) == eighth) for own in hashes]
        keys = np.concatenate([own[at] for own, at in zip(hashes, chosen, strict=True)])
        counts = np.concatenate([one.counts[at] for one, at in zip(shards, chosen, strict=True)])
        rest = np.array(Sharing.among(core.number_keys(keys)[0], counts))
        for result, at in zip(results, chosen, strict=True):
            result[:, at], rest = np.hsplit(rest, [len(at)])
    return [Sharing(*result) for result in results]


def _lexical_weights(bitext: Bitext, places: Occurrences) -> tuple[Doubles, Doubles]:
    """Forward and backward."""
    source_sums, target_sums = bitext.lexical_scores
    return (
        target_sums[places.target.ends] - target_sums[places.target.begins],
        source_sums[places.source.ends] - source_sums[places.source.begins],
    )


def score_units(
    counts: NDArray[Any],
    sources: NDArray[Any],
    targets: Sharing,
    total: int,
    lexical: tuple[NDArray[Any], NDArray[Any]],
    translations: int,
    discount: float,
) -> tuple[Arrays, Indices]:
    """The columns of some of `total` distinct units, and which to keep.

    `sources` numbers their source sides, which no others have. `lexical` is forward and backward.
    """
    rivals = Sharing.among(sources, counts)
    smoothed = counts - discount + discount * rivals.units * targets.units / total
    scores = {
        "forward": np.log(smoothed / rivals.occurrences).astype(np.float32),
        "backward": np.log(smoothed / targets.occurrences).astype(np.float32),
        "lexical_forward": lexical[0].astype(np.float32),
        "lexical_backward": lexical[1].astype(np.float32),
        "singleton": counts == 1,
    }
    quality = scores["forward"] + 0.2 * (scores["backward"] + scores["lexical_forward"])
    return scores, best_of_each(sources, quality, translations)


def best_of_each(groups: NDArray[Any], quality: NDArray[Any], count: int) -> Indices:
    """The indices of the `count` best entries of each group."""
    ranking = np.lexsort((-quality, groups))
    ranks = np.arange(len(ranking)) - np.searchsorted(groups[ranking], groups[ranking])
    return ranking[ranks < count]


def _log_orientations(counts: Ints, totals: Indices) -> Floats:
    """`totals` has a row for each side, and a row of `counts` has those side by side."""
    prior = (totals + 1) / (totals + 1).sum(axis=1, keepdims=True)
    smoothed = counts.reshape(len(counts), *totals.shape) + _PRIOR_WEIGHT * prior
    logs = np.log(smoothed / smoothed.sum(axis=2, keepdims=True))
    return np.asarray(logs, np.float32).reshape(counts.shape)
