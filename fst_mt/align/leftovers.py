"""Links for the words that an aligner leaves out, by competitive linking (after Melamed, "Models
of Translational Equivalence among Words").

With little data, the aligner's dislike of long jumps outweighs what it knows of words. A German
participle at the end of its clause and the English verb then both stay unaligned, every time.
"""

from typing import Any

import numpy as np

from fst_mt.align.grid import Grid
from fst_mt.align.links import Alignments
from fst_mt.storage import Doubles, Indices, Ints
from fst_mt.text import Ragged

_LEAST_PAIRS = 3
_LEAST_CORRELATION = 0.3


def link_leftovers(source: Ragged, target: Ragged, alignments: Alignments) -> Alignments:
    """Join unaligned words that keep coming in the same sentence pairs, the surest first."""
    links = list(alignments)
    sources, targets = (
        Ragged.from_rows(
            sorted(set(range(length)) - {link[side] for link in row})
            for length, row in zip(corpus.lengths.tolist(), links, strict=True)
        )
        for side, corpus in enumerate((source, target))
    )
    grid = Grid.between(sources.offsets, targets.offsets)
    if not len(grid.rows):
        return alignments
    pairs = np.repeat(np.arange(len(source)), sources.lengths)[grid.rows]
    positions = sources.values[grid.rows], targets.values[grid.columns]
    strengths = _correlations(source, target, pairs, *positions)

    linked: set[tuple[int, int, int]] = set()
    cells = np.column_stack([pairs, *positions])[np.argsort(-strengths, kind="stable")]
    for pair, one, other in cells[: np.count_nonzero(strengths >= _LEAST_CORRELATION)].tolist():
        if linked.isdisjoint(ends := {(pair, 0, one), (pair, 1, other)}):
            linked |= ends
            links[pair].append((one, other))
    return Alignments.from_links(links)


def _correlations(
    source: Ragged, target: Ragged, pairs: Indices, sources: Ints, targets: Ints
) -> Doubles:
    """The phi coefficient over sentence pairs, of the two words at each of these places."""
    has_source, has_target, size = _incidence(source), _incidence(target), len(source)
    ones = source.values[source.offsets[pairs] + sources]
    others = target.values[target.offsets[pairs] + targets]
    both = (has_source.T @ has_target).tocsr()[ones, others]
    one, other = has_source.sum(axis=0)[ones], has_target.sum(axis=0)[others]
    spread = np.sqrt(one * (size - one) * other * (size - other))
    return np.where(both >= _LEAST_PAIRS, (both * size - one * other) / np.maximum(spread, 1), 0)


def _incidence(corpus: Ragged) -> Any:
    """A sparse matrix with a 1 where a sentence has a word."""
    from scipy.sparse import csr_array

    rows = np.repeat(np.arange(len(corpus)), corpus.lengths)
    shape = len(corpus), corpus.values.max() + 1
    return csr_array((np.ones(len(rows)), (rows, corpus.values)), shape).sign()
