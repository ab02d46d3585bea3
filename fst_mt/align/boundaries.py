"""Chunks that an alignment shows: runs of source words that are translated one after another, in
either direction. Section 3.1 of Yahyaei and Monz, "Decoding by Dynamic Chunking for Statistical
Machine Translation"."""

from collections.abc import Iterable
from itertools import pairwise
from typing import NamedTuple

from fst_mt.align.links import Link


class AlignedChunk(NamedTuple):
    begin: int
    end: int
    right_to_left: bool


def chunk_boundaries(links: Iterable[Link], length: int) -> list[bool]:
    """For each source word but the last, whether a boundary follows it.

    There is one where another source word is aligned between the two neighbours' translations. An
    unaligned word stays with the word after it.
    """
    targets = _targets(links)
    ranks = {target: rank for rank, target in enumerate(sorted(set().union(*targets.values())))}
    boundaries = [False] * max(0, length - 1)
    for left, right in pairwise(sorted(targets)):
        nearest = min(abs(ranks[a] - ranks[b]) for a in targets[left] for b in targets[right])
        boundaries[left] = nearest > 1
    return boundaries


def aligned_chunks(links: Iterable[Link], length: int) -> list[AlignedChunk]:
    links = list(links)
    targets = _targets(links)
    cuts = [at for at, is_cut in enumerate(chunk_boundaries(links, length), 1) if is_cut]
    chunks = []
    for begin, end in pairwise([0, *cuts, length] if length else []):
        places = [min(targets[at]) for at in range(begin, end) if at in targets]
        chunks.append(AlignedChunk(begin, end, bool(places) and places[-1] < places[0]))
    return chunks


def _targets(links: Iterable[Link]) -> dict[int, list[int]]:
    targets: dict[int, list[int]] = {}
    for source, target in links:
        targets.setdefault(source, []).append(target)
    return targets
