"""Blocks: adjacent source words that stay adjacent when unfolded, with all their parts, but not in
their order."""

from typing import NamedTuple

import numpy as np

from fst_mt.storage import Indices
from fst_mt.text import Ragged


class Blocks(NamedTuple):
    """Words `begins[n]:ends[n]` of a sentence have the places `firsts[n]:lasts[n]` of its order."""

    sentences: Indices
    firsts: Indices
    lasts: Indices
    begins: Indices
    ends: Indices


def find_blocks(orders: Ragged, max_length: int | None = None) -> Blocks:
    """Every block, nested ones too, that is not just smaller ones side by side; sorted.

    `orders` is as in `Unfoldings`, and `max_length` counts words.
    """
    offsets, positions = orders.offsets // 2, orders.values[0::2].astype(np.int64)
    sentences = np.repeat(np.arange(len(orders)), np.diff(offsets))
    # Words get numbers that run on through the corpus, with gaps after a sentence with splits.
    shifts, limits = offsets[sentences], offsets[sentences + 1]
    words = positions + shifts
    places_before = np.append(0, np.cumsum(np.bincount(words)))

    # A run grows from each place, by one place at a time.
    first, begin, end = np.arange(len(words)), words, words + 1
    is_divisible = places_before[end] - places_before[begin] == 1
    found = [np.empty((4, 0), np.int64)]
    size = 1
    while len(first):
        goes_on = (first + size < limits[first]) & (end - begin <= (max_length or len(words)))
        first, begin, end = first[goes_on], begin[goes_on], end[goes_on]
        word, size = words[first + size], size + 1
        # It stays divisible until a word comes that stood before all of its own.
        is_divisible = is_divisible[goes_on] & (word >= begin)
        begin, end = np.minimum(begin, word), np.maximum(end, word + 1)
        is_whole = places_before[end] - places_before[begin] == size
        new = np.flatnonzero(is_whole & ~is_divisible)
        found.append(np.array([first[new], first[new] + size, begin[new], end[new]]))
        is_divisible |= is_whole
    rows = np.hstack(found)
    if max_length is not None:
        rows = rows[:, rows[3] - rows[2] <= max_length]
    rows = rows[:, np.argsort(rows[0], kind="stable")]
    return Blocks(sentences[rows[0]], *(rows - shifts[rows[0]]))
