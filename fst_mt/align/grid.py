"""All the links that sentence pairs could have, as flat arrays."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from fst_mt.storage import Indices

BLOCK_CELLS = 4_000_000


class Grid(NamedTuple):
    """A cell for each item of one row of `rows` and each of the same row of `columns`, which are
    both given by offsets. The cells of an item of `rows` are adjacent, and make up its line."""

    rows: Indices
    """Each cell's item of `rows`; likewise `columns`."""
    columns: Indices
    lines: Indices
    """Where each line begins."""

    @classmethod
    def between(cls, rows: Indices, columns: Indices) -> Self:
        widths = np.repeat(np.diff(columns), np.diff(rows))
        lines = np.cumsum(widths) - widths
        shifts = np.repeat(columns[:-1], np.diff(rows)) - lines
        cells = np.repeat(np.arange(len(widths)), widths)
        return cls(cells, shifts[cells] + np.arange(len(cells)), lines)

    def best(self, values: NDArray[Any]) -> Indices:
        """The first cell of each line that has its highest value. Precondition: none is empty."""
        best = np.flatnonzero(values == np.maximum.reduceat(values, self.lines)[self.rows])
        return best[np.searchsorted(best, self.lines)]


def blocks(one: NDArray[Any], other: NDArray[Any]) -> Iterator[Indices]:
    """The numbers of pairs with these lengths, in even runs whose grids fit in memory."""
    cells = np.cumsum(one * other)
    count = -(-int(cells[-1]) // BLOCK_CELLS)
    ends = np.searchsorted(cells, np.arange(1, count + 1) * cells[-1] // count, "right")
    return (np.arange(begin, end) for begin, end in pairwise([0, *ends]) if begin < end)
