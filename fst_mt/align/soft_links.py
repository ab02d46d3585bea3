"""What the phrasal aligner knows of an example: how likely each link is, in both directions."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from fst_mt.align.grid import Grid, blocks
from fst_mt.align.lexicon import NOTHING, Lexicon
from fst_mt.align.links import Alignments
from fst_mt.text import Ragged

_SUREST, _FAINTEST = 0.95, 0.05


def soft_links(
    source: Ragged, target: Ragged, alignments: Alignments, lexicon: Lexicon, trust: float
) -> Ragged:
    """For each pair, its likely links as five numbers each, sorted by source.

    They are the source and target position; minus the log probability that the target word does not
    come from the source word, and the same the other way round, in thousandths; and whether
    `alignments` has the link. Its links get the share `trust` of each word's probability, and the
    rest is spread as in IBM Model 1.
    """
    return Ragged.concatenate(
        _block(source.take(rows), target.take(rows), alignments.rows.take(rows), lexicon, trust)
        for rows in blocks(source.lengths, target.lengths)
    )


def _block(source: Ragged, target: Ragged, links: Ragged, lexicon: Lexicon, trust: float) -> Ragged:
    grid = Grid.between(source.offsets, target.offsets)
    is_linked = np.zeros(len(grid.rows), bool)
    link_sources = np.repeat(source.offsets[:-1], links.lengths // 2) + links.values[0::2]
    is_linked[grid.lines[link_sources] + links.values[1::2]] = True

    def shares(words: NDArray[Any], lexical: NDArray[Any], alone: NDArray[Any]) -> NDArray[Any]:
        spread = lexical / (np.bincount(words, lexical) + alone)[words]
        linked = is_linked / np.maximum(1, np.bincount(words, is_linked))[words]
        mixed: NDArray[Any] = trust * linked + (1 - trust) * spread
        return mixed

    sources, targets, nothing = source.values, target.values, np.array(NOTHING)
    words = sources[grid.rows], targets[grid.columns]
    forward = shares(grid.columns, lexicon.forward(*words), lexicon.forward(nothing, targets))
    backward = shares(grid.rows, lexicon.backward(*words[::-1]), lexicon.backward(nothing, sources))
    kept = np.flatnonzero(is_linked | (forward + backward > _FAINTEST))
    pairs = np.searchsorted(source.offsets, grid.rows[kept], "right") - 1
    columns = [
        grid.rows[kept] - source.offsets[pairs],
        grid.columns[kept] - target.offsets[pairs],
        *(np.rint(-1000 * np.log1p(-_SUREST * one[kept])) for one in (forward, backward)),
        is_linked[kept],
    ]
    lengths = len(columns) * np.bincount(pairs, minlength=len(source))
    return Ragged.from_lengths(np.column_stack(columns).ravel(), lengths)
