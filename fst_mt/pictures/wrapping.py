"""Where a wide picture goes on in a new row, as a paragraph does."""

from collections.abc import Sequence
from itertools import accumulate

WIDTH = 780
"""In points. Shrunk to a notebook's cell of 900 pixels, a row this wide has words of 14 pixels."""

_ROW, _OVERFLOW, _UNEVEN = 6, 120, 2


def split_rows(widths: Sequence[float], cuts: Sequence[float], width: float = WIDTH) -> list[slice]:
    """The columns of each row. `cuts` has the cost of a cut before each column.

    Rows are few and even, and end at cheap cuts. They exceed `width` only a little, or where the
    cuts are infinite.
    """
    edges = [0.0, *accumulate(widths)]

    def cost(begin: int, end: int) -> float:
        share = (edges[end] - edges[begin]) / width
        unfit = _OVERFLOW * (share - 1) * share if share > 1 else _UNEVEN * (1 - share) ** 2
        return _ROW + unfit + (cuts[begin] if begin else 0)

    best: list[tuple[float, list[slice]]] = [(0, [])]
    for end in range(1, len(edges)):
        least, begin = min((best[begin][0] + cost(begin, end), begin) for begin in range(end))
        best.append((least, [*best[begin][1], slice(begin, end)]))
    return best[-1][1] or [slice(0, 0)]
