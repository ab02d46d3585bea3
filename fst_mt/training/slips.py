"""Finding where two files that should match line for line have slipped against each other.

Words that often stand in the same pair, or in pairs a fixed number of lines apart, are taken for
translations. A stretch has slipped where a line shares more of those with a neighbour's partner
than with its own.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from fst_mt.storage import Indices
from fst_mt.text import Ragged

_OFFSETS = (0, 1, -1, 2, -2, 3, -3)
_SAMPLE, _WORDS = 3000, 16  # lines, and the words taken from each
_LEAST_COUNT, _LEAST_DICE, _LEAST_SURPRISE = 3, 0.2, 3.0
_VOTES = np.array([-2.0, -0.1, 1.0])  # of a line that fits worse at an offset, as well, or better
_LEAST_VOTES = 25


class Slip(NamedTuple):
    pair: int
    """About the first one that does not match, from 0."""
    offset: int
    """How many lines further down the target has its translation."""


def find_slip(source: Ragged, target: Ragged) -> Slip | None:
    """The first slip by up to three lines."""
    rows = _sample(0, len(source))
    pairs = [_word_pairs(source, target, rows, offset) for offset in _OFFSETS]
    lexicon = np.unique(np.concatenate([_associated(keys, len(rows)) for keys, _ in pairs]))
    first = _first_slip(pairs, lexicon, len(rows))
    if first is None:
        return None
    near = _sample(rows[max(first.pair - 20, 0)], rows[min(first.pair + 100, len(rows) - 1)] + 1)
    pairs = [_word_pairs(source, target, near, offset) for offset in _OFFSETS]
    if closer := _first_slip(pairs, lexicon, len(near)):
        return Slip(int(near[closer.pair]), closer.offset)
    return Slip(int(rows[first.pair]), first.offset)


def _sample(begin: int, end: int) -> Indices:
    return np.arange(begin, end, -((begin - end) // _SAMPLE))


def _word_pairs(
    source: Ragged, target: Ragged, rows: Indices, offset: int
) -> tuple[NDArray[Any], Indices]:
    """A key for each source word with each target word, and the place of its line in `rows`."""
    one, other = _distinct(source, rows), _distinct(target, (rows + offset) % len(target))
    is_pair = (one >= 0)[:, :, None] & (other >= 0)[:, None, :]
    return (one[:, :, None] << 32 | other[:, None, :])[is_pair], np.nonzero(is_pair)[0]


def _distinct(side: Ragged, rows: Indices) -> NDArray[Any]:
    """Each line's first words, with -1 for a repeated or missing one."""
    places = side.offsets[rows, None] + np.arange(_WORDS)
    words = side.values.take(places, mode="clip").astype(np.int64)
    words = np.sort(np.where(places < side.offsets[rows + 1, None], words, -1))
    return np.where(np.diff(words, prepend=-1) > 0, words, -1)


def _associated(keys: NDArray[Any], lines: int) -> NDArray[Any]:
    """The pairs of words that meet far more often than by chance."""
    distinct, counts = np.unique(keys, return_counts=True)
    length = np.sqrt(len(keys) / lines)
    one, other = (
        np.bincount(words, counts)[words] / length
        for words in (distinct >> 32, distinct & 0xFFFFFFFF)
    )
    expected = one * other / lines
    is_strong = (2 * counts > _LEAST_DICE * (one + other)) & (counts >= _LEAST_COUNT)
    found: NDArray[Any] = distinct[
        is_strong & (counts - expected > _LEAST_SURPRISE * expected**0.5)
    ]
    return found


def _first_slip(
    pairs: list[tuple[NDArray[Any], Indices]], lexicon: NDArray[Any], lines: int
) -> Slip | None:
    own, *others = (np.bincount(at, np.isin(keys, lexicon), lines) for keys, at in pairs)
    slips = []
    for offset, fits in zip(_OFFSETS[1:], others, strict=True):
        is_better = np.sign(fits - own).astype(int)
        sums = np.append(0, np.cumsum(_VOTES[is_better + 1]))
        (ends,) = np.nonzero(sums - np.minimum.accumulate(sums) >= _LEAST_VOTES)
        if len(ends):
            slips.append((ends[0], Slip(int(sums[: ends[0]].argmin()), offset)))
    return min(slips)[1] if slips else None
