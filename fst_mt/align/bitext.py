"""An aligned corpus as flat arrays. A unit is then a slice of each side."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from fst_mt._native import core
from fst_mt.align.links import Alignments
from fst_mt.align.unfoldings import Unfoldings
from fst_mt.errors import InputError
from fst_mt.storage import Doubles, Ints
from fst_mt.text import Ragged, Vocabulary
from fst_mt.text.ragged import blocks

_Bounds = tuple[NDArray[Any], NDArray[Any]]


@dataclass(frozen=True, eq=False)
class Bitext:
    source_words: Vocabulary
    """Part `n` of a split word is the entry `word n`, which no token can be mistaken for."""
    target_words: Vocabulary
    source: Ragged
    target: Ragged
    link_sources: Ints
    """Each link's place in `source.values`. Links are sorted by target."""
    link_targets: Ints

    @classmethod
    def build(
        cls, source: tuple[Vocabulary, Ragged], target: tuple[Vocabulary, Ragged], links: Alignments
    ) -> Self:
        """Each side is a result of `Vocabulary.encode`."""
        sources, targets = (
            _in_corpus(links.rows, 0, source[1]),
            _in_corpus(links.rows, 1, target[1]),
        )
        by_target = np.argsort(targets, kind="stable")
        return cls(
            source[0], target[0], source[1], target[1], sources[by_target], targets[by_target]
        )

    def unfolded(self, unfoldings: Unfoldings) -> Self:
        """The same corpus with its source reordered and split."""
        lengths = unfoldings.orders.lengths // 2
        origins = _in_corpus(unfoldings.orders, 0, self.source)
        source = Ragged.from_lengths(self.source.values[origins], lengths)
        places = np.empty(len(self.source.values), np.int32)
        places[origins] = np.arange(len(origins), dtype=np.int32)
        unfolded = replace(self, source=source, link_sources=places[self.link_sources])
        parts = unfoldings.orders.values[1::2]
        if not len(tokens := np.flatnonzero(parts)):
            return unfolded

        pairs, numbers = np.unique(
            np.column_stack([source.values[tokens], parts[tokens]]), axis=0, return_inverse=True
        )
        source.values[tokens] = len(self.source_words) + numbers.ravel()
        names = [f"{self.source_words[word]} {part}" for word, part in pairs.tolist()]

        # A link goes to the part of its source word that is in the tuple of its target word.
        links = np.flatnonzero(parts[unfolded.link_sources])
        source_ends, target_ends = tuple_ends(unfoldings, source, self.target)
        keys = np.searchsorted(source_ends, tokens, "right") * len(parts) + origins[tokens]
        link_tuples = np.searchsorted(target_ends, self.link_targets[links], "right")
        ranking = np.argsort(keys, kind="stable")
        found = np.searchsorted(keys[ranking], link_tuples * len(parts) + self.link_sources[links])
        unfolded.link_sources[links] = tokens[ranking[found]]
        return replace(unfolded, source_words=Vocabulary([*self.source_words, *names]))

    def with_pairs(self, words: NDArray[Any], targets: Ragged) -> Self:
        """The corpus and more pairs: each of `words`, linked to all of its row of `targets`."""
        if not len(words):
            return replace(self)
        source, target = self.source, self.target
        sources = len(source.values) + np.repeat(np.arange(len(words)), targets.lengths)
        places = len(target.values) + np.arange(len(sources))
        return replace(
            self,
            source=Ragged.concatenate([source, Ragged.from_lengths(words, np.ones_like(words))]),
            target=Ragged.concatenate([target, targets]),
            link_sources=np.concatenate([self.link_sources, sources], dtype=np.int32),
            link_targets=np.concatenate([self.link_targets, places], dtype=np.int32),
        )

    @cached_property
    def lexical_scores(self) -> tuple[Doubles, Doubles]:
        """Running sums over each side of the log lexical weights of Koehn, Och and Marcu,
        "Statistical Phrase-Based Translation": source given target, and target given source."""
        source, target = self.source.values, self.target.values
        return (
            _lexical_sums(source, self.link_sources, target[self.link_targets]),
            _lexical_sums(target, self.link_targets, source[self.link_sources]),
        )

    def links_within(self, source: _Bounds, target: _Bounds) -> Ragged:
        """The links inside each pair of slices, which are given by their begins and ends.

        A row is source, target, source... counted from the slices' begins and sorted by target.
        """
        return Ragged.concatenate(
            self._links_within(*(bound[block] for bound in (*source, *target)))
            for block in blocks(len(source[0]))
        )

    def _links_within(self, *bounds: NDArray[Any]) -> Ragged:
        source_begins, source_ends, target_begins, target_ends = bounds
        first, last = self._first_links[target_begins], self._first_links[target_ends]
        rows = np.repeat(np.arange(len(first), dtype=np.int32), last - first)
        sources = core.join_slices(self.link_sources, first, last) - source_begins[rows]
        targets = core.join_slices(self.link_targets, first, last) - target_begins[rows]
        inside = (sources >= 0) & (sources < (source_ends - source_begins)[rows])
        counts = np.bincount(rows[inside], minlength=len(first))
        pairs = np.stack([sources[inside], targets[inside]], 1, dtype=np.int32)
        return Ragged.from_lengths(pairs.ravel(), 2 * counts)

    @cached_property
    def _first_links(self) -> Ints:
        """For each place in the target, and its end, how many links come before."""
        counts = np.bincount(self.link_targets + 1, minlength=len(self.target.values) + 1)
        return np.cumsum(counts, dtype=np.int32)


def tuple_ends(unfoldings: Unfoldings, source: Ragged, target: Ragged) -> tuple[Ints, Ints]:
    """Where each tuple of the corpus ends, in the unfolded source and in the target."""
    return _in_corpus(unfoldings.cuts, 0, source), _in_corpus(unfoldings.cuts, 1, target)


def _in_corpus(pairs: Ragged, which: int, side: Ragged) -> Ints:
    """One position of each sentence's pairs of numbers, counted through that side of the corpus."""
    if len(side.values) >= 2**31:
        raise InputError("the corpus has over two billion words", "Train on a part of it.")
    places = np.repeat(side.offsets[:-1].astype(np.int32), pairs.lengths // 2)
    places += pairs.values[which::2]
    return places


def _lexical_sums(words: Ints, linked: Ints, partners: Ints) -> Doubles:
    """Each word's mean probability given its partners. An unaligned word's partner is nothing."""
    is_unaligned = np.ones(len(words), bool)
    is_unaligned[linked] = False
    places = np.concatenate([linked, np.flatnonzero(is_unaligned)], dtype=np.int32)
    pairs = np.full((len(places), 2), -1, np.int32)
    pairs[: len(partners), 0], pairs[:, 1] = partners, words[places]
    numbers, firsts = core.number_keys(pairs.view(np.uint64))
    given = pairs[firsts, 0] + 1
    del pairs
    counts = np.bincount(numbers)
    probabilities = counts / np.bincount(given, counts)[given]
    sums = np.zeros(len(words) + 1)
    for block in blocks(len(places)):
        np.add.at(sums[1:], places[block], probabilities[numbers[block]])
    del numbers
    sums[1:] /= np.bincount(places)
    np.log(sums[1:], out=sums[1:])
    return np.cumsum(sums, out=sums)
