"""Phrase pairs (Koehn, Och and Marcu, "Statistical Phrase-Based Translation")."""

from dataclasses import dataclass

import numpy as np

from fst_mt._native import core
from fst_mt.align import Alignments, Bitext
from fst_mt.errors import InputError
from fst_mt.settings import require, require_ranges
from fst_mt.units.scoring import Occurrences, build_table, shard_of_each_word
from fst_mt.units.slices import Slices
from fst_mt.units.table import UnitTable


@dataclass(frozen=True)
class PhraseSettings:
    max_length: int = 7
    """The most words on either side."""
    translations: int = 20
    """How many pairs one source side keeps."""
    discount: float = 0.75
    """Of the relative frequencies; 0 leaves them as they are."""
    lexical_reordering: bool = True
    """Learn how often each pair is monotone, swapped or apart, towards either neighbour."""

    def __post_init__(self) -> None:
        require_ranges(self, max_length=(1, 50), translations=(1, None))
        require(self.discount < 1, "discount", self.discount, "a number below 1")


def phrase_table(bitext: Bitext, alignments: Alignments, settings: PhraseSettings) -> UnitTable:
    """All pairs of spans that have a link inside and none that leaves them."""
    *spans, before, after = core.extract_phrases(
        bitext.source.offsets, bitext.target.offsets, alignments.rows, settings.max_length
    )
    if not len(before):
        raise InputError("the alignments allow no phrase pair", "Check them, or leave --align out.")
    no_tuples = Slices(*np.zeros((2, len(before)), np.int8))
    orientations = (before, after) if settings.lexical_reordering else ()
    found = Occurrences(Slices(*spans[:2]), Slices(*spans[2:]), no_tuples, orientations)
    shard_of = shard_of_each_word(bitext.source)[bitext.source.values][found.source.begins]
    return build_table(
        bitext,
        (found.take(np.flatnonzero(shard_of == shard)) for shard in np.unique(shard_of)),
        settings.translations,
        settings.discount,
        tuples=np.empty(0, np.int32),
        orientation_count=3,
    )
