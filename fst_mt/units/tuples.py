"""Tuples (Mariño et al., "N-gram-based Machine Translation") and sequences of them as units."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fst_mt.align import Bitext, Unfoldings
from fst_mt.align.bitext import tuple_ends
from fst_mt.settings import require, require_ranges
from fst_mt.storage import Indices
from fst_mt.text import Ragged
from fst_mt.units import scoring
from fst_mt.units.scoring import Occurrences, Slices, build_table
from fst_mt.units.table import UnitTable


@dataclass(frozen=True)
class TupleSettings:
    sequence_words: int = 0
    """Runs of tuples with up to this many source words are units too."""
    singleton_words: int = 5
    """A run that was seen only once may have no more source words than this."""
    translations: int = 20
    """How many units one source side keeps."""
    discount: float = 0.75
    """Of the units' relative frequencies."""
    lexical_reordering: bool = False
    """Learn each unit's orientations towards its neighbours."""

    def __post_init__(self) -> None:
        require_ranges(self, translations=(1, None), sequence_words=(0, 1000))
        require(self.discount < 1, "discount", self.discount, "a number below 1")


class TupleCorpus:
    """A corpus as sentences of numbered tuples. `rows` and `size` train a tuple n-gram model."""

    def __init__(self, bitext: Bitext, unfoldings: Unfoldings) -> None:
        self._original, self.bitext = bitext, bitext.unfolded(unfoldings)
        self._positions = unfoldings.orders.values[0::2]
        ends = tuple_ends(unfoldings, self.bitext.source, self.bitext.target)
        self._source, self._target = (Slices(np.append(0, side[:-1]), side) for side in ends)
        pairs = self._source.numbers(self.bitext.source.values) << 32
        pairs |= self._target.numbers(self.bitext.target.values)
        distinct, numbers = np.unique(pairs, return_inverse=True)
        self.rows = Ragged.from_lengths(numbers, unfoldings.cuts.lengths // 2)
        self.size = len(distinct)

    def table(self, settings: TupleSettings) -> UnitTable:
        return build_table(*self._occurrences(settings), settings.translations, settings.discount)

    def _occurrences(self, settings: TupleSettings) -> tuple[Bitext, Occurrences]:
        first, last = self._runs(settings)
        source = Slices(self._source.begins[first], self._source.ends[last])
        target = Slices(self._target.begins[first], self._target.ends[last])
        empties = np.append(0, np.cumsum(self._target.begins == self._target.ends))
        bitext, lone_source, lone_target, places = self._lone_words(source, target)

        # A lone word is a tuple that the n-gram model has never seen. One that was split is two,
        # or it would undercut its own parts where a rule does split it.
        unseen = np.full(len(places), len(self.rows.values))
        was_split = lone_source.begins != places
        tuples = _joined(Slices(first, last + 1), Slices(unseen, unseen + 1 + was_split))
        in_corpus = _joined(source, Slices(places, places + 1))
        return bitext, Occurrences(
            _joined(source, lone_source),
            _joined(target, lone_target),
            (np.append(self.rows.values, [-1, -1]), tuples),
            self._orientations(in_corpus) if settings.lexical_reordering else None,
            columns={
                "tuples": tuples.ends - tuples.begins,
                "empty_tuples": _narrow(empties[last + 1] - empties[first], np.zeros_like(unseen)),
            },
        )

    def _lone_words(self, source: Slices, target: Slices) -> tuple[Bitext, Slices, Slices, Indices]:
        """Occurrences for the words that are no unit by themselves, and so would be unknown: a
        bitext that has them, their two sides in it, and where each word stood in `self.bitext`.

        A word inside longer tuples gets one for each of its links. A word that was split gets the
        translations of all its parts, for input on which no rule splits it.
        """
        bitext, words = self.bitext, self.bitext.source.values
        is_one_word = source.ends - source.begins == 1
        alone = words[source.begins[is_one_word]]
        translated = words[source.begins[is_one_word & (target.ends > target.begins)]]
        embedded = ~np.isin(words[bitext.link_sources], alone)
        sources, targets = bitext.link_sources[embedded], bitext.link_targets[embedded]

        # Unfolding keeps the links in their order, and gives parts the numbers after the words'.
        whole, origins = self._original.source.values, self._original.link_sources
        is_part = words[bitext.link_sources] >= len(self._original.source_words)
        links = np.flatnonzero(is_part & ~np.isin(whole[origins], translated))
        links = links[np.argsort(origins[links], kind="stable")]
        split, firsts, counts = np.unique(origins[links], return_index=True, return_counts=True)
        rows = Ragged.from_lengths(bitext.target.values[bitext.link_targets[links]], counts)
        begins = np.append(sources, len(words) + np.arange(len(split)))
        bounds = len(bitext.target.values) + rows.offsets
        return (
            bitext.with_pairs(whole[split], rows),
            Slices(begins, begins + 1),
            _joined(Slices(targets, targets + 1), Slices(bounds[:-1], bounds[1:])),
            np.append(sources, bitext.link_sources[links[firsts]]),
        )

    def _runs(self, settings: TupleSettings) -> tuple[Indices, Indices]:
        """The first and last tuple of each single tuple and of each run that is short enough."""
        firsts = [np.arange(len(self.rows.values))]
        sentence_ends = np.repeat(self.rows.offsets[1:], self.rows.lengths)
        numbers = self.rows.values.astype(np.int64)
        for more in range(1, settings.sequence_words):
            goes_on = firsts[-1] + more < sentence_ends[firsts[-1]]
            first = firsts[-1][goes_on]
            longer = numbers[goes_on] << 32 | self.rows.values[first + more]
            _, numbers, counts = np.unique(longer, return_inverse=True, return_counts=True)
            length = self._source.ends[first + more] - self._source.begins[first]
            is_repeated = counts[numbers] > 1
            kept = (length <= settings.sequence_words) & (
                is_repeated | (length <= settings.singleton_words)
            )
            firsts.append(first[kept])
            numbers = numbers[kept]
        lasts = [first + more for more, first in enumerate(firsts)]
        return np.concatenate(firsts), np.concatenate(lasts)

    def _orientations(self, source: Slices) -> tuple[NDArray[Any], NDArray[Any]]:
        """As the decoder sees them: from a unit's own ends and the word beside it."""
        positions, offsets = self._positions, self.bitext.source.offsets
        before, after = np.roll(positions, 1), np.roll(positions, -1)
        before[offsets[:-1]] = -1
        after[offsets[1:] - 1] = positions[offsets[1:] - 1] + 1
        first, last = positions[source.begins], positions[source.ends - 1]
        previous, following = before[source.begins], after[source.ends - 1]
        return (
            _orientation(first - previous, last + 1 == previous),
            _orientation(following - last, following + 1 == first),
        )


def _orientation(step: NDArray[Any], swapped: NDArray[Any]) -> NDArray[np.int8]:
    cases = [(step == 0) | (step == 1), swapped, step > 0]
    kinds = [scoring.MONOTONE, scoring.SWAP, scoring.JUMP_FORWARD]
    return np.select(cases, kinds, scoring.JUMP_BACK).astype(np.int8)


def _joined(one: Slices, other: Slices) -> Slices:
    return Slices(_narrow(one.begins, other.begins), _narrow(one.ends, other.ends))


def _narrow(*parts: NDArray[Any]) -> NDArray[Any]:
    """The parts joined, in 32 bits if they fit: these arrays set the peak memory of training."""
    fits = all(part.max(initial=0) < 2**30 for part in parts)
    return np.concatenate(parts, dtype=np.int32 if fits else np.int64)
