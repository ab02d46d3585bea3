"""Tuples (Mariño et al., "N-gram-based Machine Translation") and sequences of them as units."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fst_mt._native import core
from fst_mt.align import Bitext, Unfoldings
from fst_mt.align.bitext import tuple_ends
from fst_mt.settings import require, require_ranges
from fst_mt.storage import Indices
from fst_mt.text import Ragged
from fst_mt.units import scoring
from fst_mt.units.scoring import Occurrences, build_table, shard_of_each_word
from fst_mt.units.slices import Slices, number_pairs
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
    quantise: bool = False
    """Keep each score, and each estimate for the search, in one byte."""

    def __post_init__(self) -> None:
        require_ranges(self, translations=(1, None), sequence_words=(0, 1000))
        require(self.discount < 1, "discount", self.discount, "a number below 1")


class TupleCorpus:
    """A corpus as sentences of numbered tuples. `rows` and `size` train a tuple n-gram model."""

    def __init__(self, bitext: Bitext, unfoldings: Unfoldings) -> None:
        self._original, self.bitext = bitext, bitext.unfolded(unfoldings)
        self._positions = unfoldings.orders.values[0::2]
        ends = tuple_ends(unfoldings, self.bitext.source, self.bitext.target)
        self._source, self._target = (Slices.between(np.insert(side, 0, 0)) for side in ends)
        numbers, self.size = number_pairs(
            self._source.hashes(self.bitext.source.values),
            self._target.hashes(self.bitext.target.values),
        )
        self.rows = Ragged.from_lengths(numbers, unfoldings.cuts.lengths // 2)

    def table(self, settings: TupleSettings) -> UnitTable:
        bitext, lone = self._lone_words(settings)
        return build_table(
            replace(bitext),  # a copy, so that what it caches is freed in time
            self._shards(settings, bitext, lone),
            settings.translations,
            settings.discount,
            tuples=np.concatenate([self.rows.values, [-1, -1]], dtype=np.int32),
            orientation_count=4,
            quantise=settings.quantise,
        )

    def _shards(
        self, settings: TupleSettings, bitext: Bitext, lone: Occurrences
    ) -> Iterator[Occurrences]:
        shard_of = shard_of_each_word(bitext.source)[bitext.source.values]
        of_tuples, of_lone = shard_of[self._source.begins], shard_of[lone.source.begins]
        empties = np.cumsum(np.append(False, self._target.lengths == 0), dtype=np.int32)
        for shard in range(shard_of.max() + 1):
            tuples = self._runs(np.flatnonzero(of_tuples == shard), settings)
            source, target = (
                Slices(side.begins[tuples.begins], side.ends[tuples.ends - 1])
                for side in (self._source, self._target)
            )
            columns = _columns(tuples, empties[tuples.ends] - empties[tuples.begins])
            runs = Occurrences(
                source, target, tuples, self._orientations(source, settings), columns
            )
            yield runs + lone.take(np.flatnonzero(of_lone == shard))

    def _lone_words(self, settings: TupleSettings) -> tuple[Bitext, Occurrences]:
        """Occurrences for the words that are no unit by themselves, and so would be unknown; and
        a bitext that has them.

        A word inside longer tuples gets one for each of its links. A word that was split gets the
        translations of all its parts, for input on which no rule splits it.
        """
        bitext, words = self.bitext, self.bitext.source.values
        is_one_word = self._source.lengths == 1
        is_alone, is_translated = np.zeros((2, len(bitext.source_words)), bool)
        is_alone[words[self._source.begins[is_one_word]]] = True
        is_translated[words[self._source.begins[is_one_word & (self._target.lengths > 0)]]] = True
        embedded = ~is_alone[words[bitext.link_sources]]
        sources, targets = bitext.link_sources[embedded], bitext.link_targets[embedded]

        # Unfolding keeps the links in their order, and gives parts the numbers after the words'.
        whole, origins = self._original.source.values, self._original.link_sources
        is_part = words[bitext.link_sources] >= len(self._original.source_words)
        links = np.flatnonzero(is_part & ~is_translated[whole[origins]])
        links = links[np.argsort(origins[links], kind="stable")]
        split, firsts, counts = np.unique(origins[links], return_index=True, return_counts=True)
        rows = Ragged.from_lengths(bitext.target.values[bitext.link_targets[links]], counts)
        begins = np.append(sources, len(words) + np.arange(len(split)))
        added = Slices.between(len(bitext.target.values) + rows.offsets)
        places = np.append(sources, bitext.link_sources[links[firsts]])

        # A lone word is a tuple that the n-gram model has never seen. One that was split is two,
        # or it would undercut its own parts where a rule does split it.
        unseen = np.full(len(places), len(self.rows.values))
        tuples = Slices(unseen, unseen + 1 + (begins != places))
        return bitext.with_pairs(whole[split], rows), Occurrences(
            Slices(begins, begins + 1),
            Slices.concatenate([Slices(targets, targets + 1), added]),
            tuples,
            self._orientations(Slices(places, places + 1), settings),
            _columns(tuples, np.zeros_like(places)),
        )

    def _runs(self, firsts: Indices, settings: TupleSettings) -> Slices:
        """These tuples, and each run from one of them that is short enough.

        Precondition: equal tuples are all among them, or none is.
        """
        runs, numbers = [Slices(firsts, firsts + 1)], self.rows.values[firsts]
        room = self.rows.offsets[np.searchsorted(self.rows.offsets, firsts, "right")] - firsts
        for count in range(2, settings.sequence_words + 1):
            fits = room >= count
            firsts, numbers, room = firsts[fits], numbers[fits], room[fits]
            lasts = firsts + count - 1
            pairs = np.column_stack([numbers, self.rows.values[lasts]])
            numbers, _ = core.number_keys(pairs.view(np.uint64))
            length = self._source.ends[lasts] - self._source.begins[firsts]
            is_repeated = np.bincount(numbers)[numbers] > 1
            kept = (length <= settings.sequence_words) & (
                is_repeated | (length <= settings.singleton_words)
            )
            firsts, numbers, room = firsts[kept], numbers[kept], room[kept]
            runs.append(Slices(firsts, firsts + count))
        return Slices.concatenate(runs)

    def _orientations(self, source: Slices, settings: TupleSettings) -> list[NDArray[np.int8]]:
        """As the decoder sees them: from a unit's own ends and the word beside it."""
        if not settings.lexical_reordering:
            return []
        positions, is_edge = self._positions, np.zeros(len(self._positions) + 1, bool)
        is_edge[self.bitext.source.offsets] = True
        first, last = positions[source.begins], positions[source.ends - 1]
        previous = np.where(is_edge[source.begins], -1, positions[source.begins - 1])
        following = np.where(
            is_edge[source.ends], last + 1, positions[source.ends % len(positions)]
        )
        return [
            _orientation(first - previous, last + 1 == previous),
            _orientation(following - last, following + 1 == first),
        ]


def _columns(tuples: Slices, empty: NDArray[Any]) -> dict[str, NDArray[np.int16]]:
    return {"tuples": tuples.lengths.astype(np.int16), "empty_tuples": empty.astype(np.int16)}


def _orientation(step: NDArray[Any], swapped: NDArray[Any]) -> NDArray[np.int8]:
    cases = [(step == 0) | (step == 1), swapped, step > 0]
    kinds = [scoring.MONOTONE, scoring.SWAP, scoring.JUMP_FORWARD]
    return np.select(cases, kinds, scoring.JUMP_BACK).astype(np.int8)
