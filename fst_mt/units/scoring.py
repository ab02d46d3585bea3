"""From the occurrences of units in an aligned corpus to a scored table."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from fst_mt._native import core
from fst_mt.align import Bitext
from fst_mt.storage import Doubles, Floats, Indices
from fst_mt.text import Ragged
from fst_mt.units.table import UnitTable

MONOTONE, SWAP, JUMP_FORWARD, JUMP_BACK = range(4)

_PRIOR_WEIGHT = 1.5  # occurrences' worth of the overall shares of the orientations


class Slices(NamedTuple):
    begins: Indices
    ends: Indices

    def numbers(self, values: NDArray[Any]) -> Indices:
        """A number for each slice of `values`, the same for equal ones."""
        return core.number_slices(values, self.begins, self.ends).astype(np.int64)

    def take(self, which: Indices) -> "Slices":
        return Slices(self.begins[which], self.ends[which])

    def rows(self, values: NDArray[Any], which: Indices) -> Ragged:
        return Ragged.from_slices(values, *self.take(which))


@dataclass(frozen=True, eq=False)
class Occurrences:
    """Every place where a unit stands in a `Bitext`. All arrays have one entry for each."""

    source: Slices
    target: Slices
    tuples: tuple[NDArray[Any], Slices] | None = None
    """The tuple numbers of the corpus, and each occurrence's slice of them."""
    orientations: tuple[NDArray[Any], NDArray[Any]] | None = None
    """Towards the unit before, and towards the one after."""
    orientation_count: int = 4
    columns: Mapping[str, NDArray[Any]] = field(default_factory=dict)
    """Further scores, which a unit takes from its best aligned occurrence."""


def build_table(
    bitext: Bitext, occurrences: Occurrences, translations: int, discount: float
) -> UnitTable:
    """Score each distinct unit, and keep the best `translations` of each source side.

    Relative frequencies are smoothed with this Kneser-Ney `discount` (Foster, Kuhn and Johnson,
    "Phrasetable Smoothing for Statistical Machine Translation").
    """
    source, target = occurrences.source, occurrences.target
    units, examples, sources, targets = _distinct_units(bitext, source, target)
    lexical = _lexical_weights(bitext, source.take(examples), target.take(examples))
    scores, kept = score_units(
        np.bincount(units), sources, targets, lexical, translations, discount
    )
    del sources, targets, lexical
    scores |= {name: values[examples] for name, values in occurrences.columns.items()}
    scores = {name: values[kept].astype(np.float32) for name, values in scores.items()}
    chosen = examples[kept]
    orientations = None
    if occurrences.orientations:
        kinds = occurrences.orientation_count
        sides = [_log_orientations(units, side, kinds)[kept] for side in occurrences.orientations]
        orientations = np.hstack(sides)
    del units, examples, kept
    return UnitTable.build(
        (bitext.source_words, source.rows(bitext.source.values, chosen)),
        (bitext.target_words, target.rows(bitext.target.values, chosen)),
        scores,
        bitext.links_within(source.take(chosen), target.take(chosen)),
        occurrences.tuples[1].rows(occurrences.tuples[0], chosen) if occurrences.tuples else None,
        orientations,
    )


def _distinct_units(
    bitext: Bitext, source: Slices, target: Slices
) -> tuple[Indices, Indices, Indices, Indices]:
    """Each occurrence's unit; and each unit's best aligned occurrence and its sides' numbers."""
    pairs = source.numbers(bitext.source.values) << 32
    pairs |= target.numbers(bitext.target.values)
    ranking = np.lexsort((-np.add(*_lexical_weights(bitext, source, target)), pairs))
    is_first = np.diff(pairs[ranking], prepend=-1) != 0
    examples, units = ranking[is_first], np.empty_like(ranking)
    units[ranking] = np.cumsum(is_first) - 1
    return units, examples, pairs[examples] >> 32, pairs[examples] & (2**32 - 1)


def _lexical_weights(bitext: Bitext, source: Slices, target: Slices) -> tuple[Doubles, Doubles]:
    """Forward and backward."""
    source_sums, target_sums = bitext.lexical_scores
    return (
        target_sums[target.ends] - target_sums[target.begins],
        source_sums[source.ends] - source_sums[source.begins],
    )


def score_units(
    counts: NDArray[Any],
    sources: Indices,
    targets: Indices,
    lexical: tuple[NDArray[Any], NDArray[Any]],
    translations: int,
    discount: float,
) -> tuple[dict[str, NDArray[Any]], Indices]:
    """The columns of distinct units, and which to keep. `sources` and `targets` number their sides;
    `lexical` is forward and backward."""
    scores: dict[str, NDArray[Any]] = {
        "forward": _log_frequency(counts, sources, targets, discount),
        "backward": _log_frequency(counts, targets, sources, discount),
        "lexical_forward": lexical[0],
        "lexical_backward": lexical[1],
        "singleton": counts == 1,
    }
    quality = scores["forward"] + 0.2 * (scores["backward"] + scores["lexical_forward"])
    return scores, best_of_each(sources, quality, translations)


def best_of_each(groups: NDArray[Any], quality: NDArray[Any], count: int) -> Indices:
    """The indices of the `count` best entries of each group."""
    ranking = np.lexsort((-quality, groups))
    ranks = np.arange(len(ranking)) - np.searchsorted(groups[ranking], groups[ranking])
    return ranking[ranks < count]


def _log_frequency(counts: Indices, given: Indices, outcomes: Indices, discount: float) -> Doubles:
    spare = discount * np.bincount(given)[given] * np.bincount(outcomes)[outcomes] / len(counts)
    frequency: Doubles = (counts - discount + spare) / np.bincount(given, counts)[given]
    return np.log(frequency)


def _log_orientations(units: Indices, seen: NDArray[Any], kinds: int) -> Floats:
    counts = np.bincount(units * kinds + seen, minlength=(units.max() + 1) * kinds)
    prior = (np.bincount(seen, minlength=kinds) + 1) / (len(seen) + kinds)
    smoothed = counts.reshape(-1, kinds).astype(np.float32) + (_PRIOR_WEIGHT * prior).astype("f4")
    result: Floats = np.log(smoothed / smoothed.sum(axis=1, keepdims=True))
    return result
