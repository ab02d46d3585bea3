"""An aligned corpus as flat arrays. A unit is then a slice of each side."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from fst_mt.align.links import Alignments
from fst_mt.align.unfoldings import Unfoldings
from fst_mt.storage import Doubles, Indices
from fst_mt.text import Ragged, Vocabulary


@dataclass(frozen=True, eq=False)
class Bitext:
    source_words: Vocabulary
    """Part `n` of a split word is the entry `word n`, which no token can be mistaken for."""
    target_words: Vocabulary
    source: Ragged
    target: Ragged
    link_sources: Indices
    """Each link's place in `source.values`. Links are sorted by target."""
    link_targets: Indices

    @classmethod
    def build(
        cls, source: tuple[Vocabulary, Ragged], target: tuple[Vocabulary, Ragged], links: Alignments
    ) -> Self:
        """Each side is a result of `Vocabulary.encode`."""
        sources, targets = _in_corpus(links.rows, source[1], target[1])
        by_target = np.argsort(targets, kind="stable")
        return cls(
            source[0], target[0], source[1], target[1], sources[by_target], targets[by_target]
        )

    def unfolded(self, unfoldings: Unfoldings) -> Self:
        """The same corpus with its source reordered and split."""
        lengths = unfoldings.orders.lengths // 2
        origins = unfoldings.orders.values[0::2] + np.repeat(self.source.offsets[:-1], lengths)
        parts = unfoldings.orders.values[1::2]
        words, is_part = self.source.values[origins], parts > 0
        pairs, numbers = np.unique(
            np.column_stack([words[is_part], parts[is_part]]), axis=0, return_inverse=True
        )
        words[is_part] = len(self.source_words) + numbers.ravel()
        names = [f"{self.source_words[word]} {part}" for word, part in pairs.tolist()]
        source = Ragged.from_lengths(words, lengths)

        # A link goes to the copy of its source word that is in the tuple of its target word.
        source_ends, target_ends = tuple_ends(unfoldings, source, self.target)
        token_tuples = np.searchsorted(source_ends, np.arange(len(words)), "right")
        link_tuples = np.searchsorted(target_ends, self.link_targets, "right")
        keys = token_tuples * len(words) + origins
        ranking = np.argsort(keys, kind="stable")
        found = np.searchsorted(keys[ranking], link_tuples * len(words) + self.link_sources)
        vocabulary = Vocabulary([*self.source_words, *names])
        return type(self)(
            vocabulary, self.target_words, source, self.target, ranking[found], self.link_targets
        )

    def with_pairs(self, words: NDArray[Any], targets: Ragged) -> Self:
        """The corpus and more pairs: each of `words`, linked to all of its row of `targets`."""
        source, target = self.source, self.target
        sources = len(source.values) + np.repeat(np.arange(len(words)), targets.lengths)
        return replace(
            self,
            source=Ragged.concatenate([source, Ragged.from_lengths(words, np.ones_like(words))]),
            target=Ragged.concatenate([target, targets]),
            link_sources=np.append(self.link_sources, sources),
            link_targets=np.append(self.link_targets, len(target.values) + np.arange(len(sources))),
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

    def links_within(
        self, source: tuple[Indices, Indices], target: tuple[Indices, Indices]
    ) -> Ragged:
        """The links inside each pair of slices, which are given by their begins and ends.

        A row is source, target, source... counted from the slices' begins and sorted by target.
        """
        first, last = (np.searchsorted(self.link_targets, bound) for bound in target)
        links = Ragged.from_slices(np.arange(len(self.link_targets)), first, last).values
        rows = np.repeat(np.arange(len(first)), last - first)
        sources = self.link_sources[links] - source[0][rows]
        targets = self.link_targets[links] - target[0][rows]
        inside = (sources >= 0) & (sources < (source[1] - source[0])[rows])
        counts = np.bincount(rows[inside], minlength=len(first))
        return Ragged.from_lengths(np.column_stack([sources, targets])[inside].ravel(), 2 * counts)


def tuple_ends(unfoldings: Unfoldings, source: Ragged, target: Ragged) -> tuple[Indices, Indices]:
    """Where each tuple of the corpus ends, in the unfolded source and in the target."""
    return _in_corpus(unfoldings.cuts, source, target)


def _in_corpus(pairs: Ragged, source: Ragged, target: Ragged) -> tuple[Indices, Indices]:
    """Each sentence's pairs of a source and a target position, counted through the corpus."""
    counts = pairs.lengths // 2
    return (
        np.repeat(source.offsets[:-1], counts) + pairs.values[0::2],
        np.repeat(target.offsets[:-1], counts) + pairs.values[1::2],
    )


def _lexical_sums(words: NDArray[Any], linked: Indices, partners: NDArray[Any]) -> Doubles:
    """Each word's mean probability given its partners. An unaligned word's partner is nothing."""
    unaligned = np.flatnonzero(np.bincount(linked, minlength=len(words)) == 0)
    places = np.concatenate([linked, unaligned])
    given = np.concatenate([partners.astype(np.int64) + 1, np.zeros_like(unaligned)])
    _, pair, counts = np.unique(
        given << 32 | words[places], return_inverse=True, return_counts=True
    )
    probabilities = counts[pair] / np.bincount(given)[given]
    means = np.bincount(places, probabilities) / np.bincount(places)
    return np.concatenate([[0.0], np.cumsum(np.log(means))])
