"""`unfold` for many pairs at once, over arrays. A test holds it to that function."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from fst_mt.storage import Indices
from fst_mt.text import Ragged

Mask = NDArray[np.bool_]


class LinkedPairs:
    """Many pairs as one long pair, whose positions run on from sentence to sentence.

    The offsets say where each sentence begins, and where the last ends.
    """

    def __init__(self, links: Ragged, source_offsets: Indices, target_offsets: Indices) -> None:
        self._source_offsets, self._target_offsets = source_offsets, target_offsets
        self._pair_of = np.repeat(np.arange(len(links)), np.diff(source_offsets))
        sources = links.values[0::2] + np.repeat(source_offsets[:-1], links.lengths // 2)
        targets = links.values[1::2] + np.repeat(target_offsets[:-1], links.lengths // 2)
        order = np.lexsort((targets, sources))
        self._sources, self._targets = sources[order], targets[order]
        # A source word's links come in runs, which only another word's translation interrupts.
        ranks = np.unique(self._targets, return_inverse=True)[1]
        self._begins_run = _is_first(self._sources) | (np.diff(ranks, prepend=0) > 1)

    def count_runs(self) -> Indices:
        """For each source word, in how many places its translation stands."""
        return np.bincount(self._sources[self._begins_run], minlength=len(self._pair_of))

    def unfold(self, may_split: Mask) -> tuple[Ragged, Ragged]:
        """Each pair's `Unfolding.order` and `Unfolding.cuts`, flattened."""
        words, groups, parts, ends = self._linked_tuples(may_split)
        pairs, target_ends = self._pair_of[words], self._target_offsets[1:]
        ends = np.where(np.isin(groups, groups[_is_last(pairs)]), target_ends[pairs], ends)
        begins = np.maximum(np.append(0, ends[:-1]), self._target_offsets[pairs])

        # An unaligned word goes before the next aligned one, or else at the end of its sentence.
        loose = np.flatnonzero(np.bincount(words, minlength=len(self._pair_of)) == 0)
        own_pairs, heads = self._pair_of[loose], np.flatnonzero(parts <= 1)
        heads = heads[np.argsort(words[heads])]
        following = np.append(heads, len(words))[np.searchsorted(words[heads], loose)]
        is_trailing = np.append(pairs, -1)[following] != own_pairs
        anchors = np.where(is_trailing, np.searchsorted(pairs, own_pairs, "right"), following)
        # It is a tuple of its own, unless it stands inside one or its pair has no link at all.
        has_links = np.bincount(pairs, minlength=len(target_ends)) > 0
        is_alone = np.append(_is_first(groups), True)[anchors] & has_links[own_pairs]
        loose_ends = np.where(is_trailing, target_ends[own_pairs], np.append(begins, 0)[anchors])

        is_cut = np.insert(_is_last(groups), anchors, is_alone)
        ends, parts = np.insert(ends, anchors, loose_ends), np.insert(parts, anchors, 0)
        words = np.insert(words, anchors, loose)
        pairs = self._pair_of[words]
        offsets = np.searchsorted(pairs, np.arange(len(target_ends) + 1))
        places = np.column_stack([words - self._source_offsets[pairs], parts])
        cuts = np.column_stack(
            [np.arange(1, len(words) + 1) - offsets[pairs], ends - self._target_offsets[pairs]]
        )[is_cut]
        cut_offsets = np.append(0, np.cumsum(is_cut))[offsets]
        wholes = np.column_stack([np.diff(offsets), np.diff(self._target_offsets)])
        cuts = np.insert(cuts, cut_offsets[:-1][~has_links], wholes[~has_links], axis=0)
        return (
            Ragged.from_lengths(places.ravel(), 2 * np.diff(offsets)),
            Ragged.from_lengths(cuts.ravel(), 2 * (np.diff(cut_offsets) + ~has_links)),
        )

    def _linked_tuples(self, may_split: Mask) -> tuple[NDArray[Any], ...]:
        """The aligned source words in unfolded order, and for each the number of its tuple, its
        part, and where the tuple's links end in the target."""
        # A piece is a whole word or one run. Pieces whose target spans overlap are one tuple.
        begins = _is_first(self._sources) | (self._begins_run & may_split[self._sources])
        firsts, ends = self._targets[begins], self._targets[np.roll(begins, -1)] + 1
        order = np.argsort(firsts, kind="stable")
        words, ends = self._sources[begins][order], np.maximum.accumulate(ends[order])
        groups = np.cumsum(firsts[order] >= np.append(0, ends[:-1])) - 1
        group_ends = ends[_is_last(groups)]

        # Runs of a word that fell into one tuple are one part, or the whole word again.
        size = len(self._pair_of)
        groups, words = np.divmod(np.unique(groups * size + words), max(size, 1))
        by_word, counts = np.argsort(words, kind="stable"), np.bincount(words)
        parts = np.empty_like(words)
        parts[by_word] = np.arange(1, len(words) + 1) - np.repeat(counts.cumsum() - counts, counts)
        return words, groups, np.where(counts[words] > 1, parts, 0), group_ends[groups]


def _is_first(numbers: NDArray[Any]) -> Mask:
    """Of each run of equal numbers, which are not negative."""
    return np.not_equal(np.diff(numbers, prepend=-1), 0)


def _is_last(numbers: NDArray[Any]) -> Mask:
    return np.roll(_is_first(numbers), -1)
