"""Numbers, addresses, placeholders and brackets must come through a translation as they are.

So a table for raw text keeps only the units that have the same such tokens on both sides. Nor may
a unit leave a rare word without a link: one or two sentences are too little to learn that from. A
token that is left without any unit is copied, like every unknown word.
"""

import zlib

import numpy as np
from numpy.typing import NDArray

from fst_mt.text import Ragged, Vocabulary
from fst_mt.text.verbatim import invariants
from fst_mt.units.layout import sum_along_paths
from fst_mt.units.table import UnitTable

_RARE, _RARE_SHARE = 2, 0.001  # times in the corpus; but in a few lines no word is rare


def keep_verbatim(table: UnitTable) -> UnitTable:
    """The table without the units that would drop, add or change such a token."""
    sources = sum_along_paths(table.arrays["trie"], verbatim_marks(table.source_words))
    running = np.zeros(len(table.targets.pool) + 1, np.uint64)
    np.cumsum(verbatim_marks(table.target_words)[table.targets.pool], out=running[1:])
    begins, ends = table.targets.slices(slice(None))
    is_kept = sources[table.nodes()] == running[ends] - running[begins]
    return table if is_kept.all() else table.take(np.flatnonzero(is_kept))


def keep_rare_words(table: UnitTable, words: Vocabulary, corpus: Ragged) -> UnitTable:
    """The table without the units that drop a word which is rare in the `corpus`."""
    counts = np.bincount(corpus.values, minlength=len(words))
    most = min(_RARE, _RARE_SHARE * len(corpus.values))
    rare = {word for word, count in zip(words, counts.tolist(), strict=True) if count <= most}
    is_rare = np.array([word in rare and word[0].isalpha() for word in table.source_words], int)
    has_rare = sum_along_paths(table.arrays["trie"], is_rare)[table.nodes()] > 0
    sources, is_linked = table.take(numbers := np.flatnonzero(has_rare)).linked_sources()
    is_lost = is_rare[sources.values] > is_linked
    dropping = numbers[np.searchsorted(sources.offsets, np.flatnonzero(is_lost), "right") - 1]
    return table.take(np.delete(np.arange(len(table)), dropping)) if len(dropping) else table


def verbatim_marks(words: Vocabulary) -> NDArray[np.uint64]:
    """For each token, whole or split, the sum of a hash for each of its `invariants`."""
    marks = (
        sum(zlib.crc32(one.encode()) + 1 for one in invariants(word.partition(" ")[0]))
        for word in words
    )
    return np.fromiter(marks, np.uint64, len(words))
