"""Numbers, addresses and placeholders must come through a translation as they are.

So a table for raw text keeps only the units that have the same such tokens on both sides. A token
that is left without any unit is copied, like every unknown word.
"""

import zlib

import numpy as np
from numpy.typing import NDArray

from fst_mt.text import Vocabulary
from fst_mt.text.verbatim import is_verbatim
from fst_mt.units.table import UnitTable


def keep_verbatim(table: UnitTable) -> UnitTable:
    """The table without the units that would drop, add or change such a token."""
    sources, targets = table.sources(), table.targets
    sums = []
    for words, rows in (table.source_words, sources), (table.target_words, targets):
        running = np.concatenate(
            [np.zeros(1, np.uint64), np.cumsum(verbatim_marks(words)[rows.values])]
        )
        sums.append(np.diff(running[rows.offsets]))
    return table.take(np.flatnonzero(sums[0] == sums[1]))


def verbatim_marks(words: Vocabulary) -> NDArray[np.uint64]:
    """A hash for each verbatim token, whole or split, and 0 for any other."""
    marks = (
        zlib.crc32(word.encode()) + 1 if is_verbatim(word.partition(" ")[0]) else 0
        for word in words
    )
    return np.fromiter(marks, np.uint64, len(words))
