"""Numbers, addresses and placeholders must come through a translation as they are.

So a table for raw text keeps only the units that have the same such tokens on both sides. A token
that is left without any unit is copied, like every unknown word.
"""

import zlib

import numpy as np
from numpy.typing import NDArray

from fst_mt.text import Vocabulary
from fst_mt.text.verbatim import is_verbatim
from fst_mt.units.layout import sum_along_paths
from fst_mt.units.table import UnitTable


def keep_verbatim(table: UnitTable) -> UnitTable:
    """The table without the units that would drop, add or change such a token."""
    sources = sum_along_paths(table.arrays["trie"], verbatim_marks(table.source_words))
    running = np.zeros(len(table.targets.pool) + 1, np.uint64)
    np.cumsum(verbatim_marks(table.target_words)[table.targets.pool], out=running[1:])
    begins, ends = table.targets.slices(slice(None))
    is_kept = sources[table.nodes()] == running[ends] - running[begins]
    return table if is_kept.all() else table.take(np.flatnonzero(is_kept))


def verbatim_marks(words: Vocabulary) -> NDArray[np.uint64]:
    """A hash for each verbatim token, whole or split, and 0 for any other."""
    marks = (
        zlib.crc32(word.encode()) + 1 if is_verbatim(word.partition(" ")[0]) else 0
        for word in words
    )
    return np.fromiter(marks, np.uint64, len(words))
