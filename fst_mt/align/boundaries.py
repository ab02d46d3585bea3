"""Chunks that an alignment shows: runs of source words that are translated one after another, in
either direction. Section 3.1 of Yahyaei and Monz, "Decoding by Dynamic Chunking for Statistical
Machine Translation"."""

from collections.abc import Iterable
from itertools import pairwise

from fst_mt.align.links import Link


def chunk_boundaries(links: Iterable[Link], length: int, leftward: bool = True) -> list[bool]:
    """For each source word but the last, whether a boundary follows it.

    There is one where another source word is aligned between the two neighbours' translations, and
    without `leftward` chunks also where they swap. An unaligned word stays with the word after it.
    """
    targets: dict[int, list[int]] = {}
    for source, target in links:
        targets.setdefault(source, []).append(target)
    ranks = {target: rank for rank, target in enumerate(sorted(set().union(*targets.values())))}
    inside = {-1, 0, 1} if leftward else {0, 1}
    boundaries = [False] * max(0, length - 1)
    for left, right in pairwise(sorted(targets)):
        steps = (ranks[b] - ranks[a] for a in targets[left] for b in targets[right])
        boundaries[left] = inside.isdisjoint(steps)
    return boundaries
