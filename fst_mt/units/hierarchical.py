"""Hierarchical rules (Chiang, "Hierarchical Phrase-Based Translation", section 3.2).

A rule is a unit whose sides may hold the non-terminals `[X1]` and `[X2]`, numbered along the
source. Its links also join those.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fst_mt._native import core
from fst_mt.align import Alignments, Bitext
from fst_mt.errors import InputError
from fst_mt.settings import require, require_ranges
from fst_mt.text import Ragged, Vocabulary
from fst_mt.units.scoring import Sharing, score_units
from fst_mt.units.table import GAPS, UnitTable


@dataclass(frozen=True)
class HierarchicalSettings:
    max_length: int = 10
    """The most words on either side of the phrase pair that a rule is made from."""
    max_symbols: int = 5
    """The most words and non-terminals on a rule's source side."""
    max_gaps: int = 2
    """The most non-terminals."""
    unaligned_edges: int = 1
    """How many unaligned words that phrase pair may have at its four edges. Gaps have none."""
    translations: int = 20
    """How many rules one source side keeps."""
    discount: float = 0.75
    """Of the relative frequencies; 0 leaves them as they are."""

    def __post_init__(self) -> None:
        require_ranges(
            self,
            max_length=(1, 20),
            max_symbols=(1, core.MAX_RULE_SYMBOLS),
            max_gaps=(0, len(GAPS)),
            translations=(1, None),
        )
        require(self.discount < 1, "discount", self.discount, "a number below 1")


def rule_table(bitext: Bitext, alignments: Alignments, settings: HierarchicalSettings) -> UnitTable:
    """All rules with an aligned word, and no two non-terminals side by side in the source.

    A rule counts once for each sentence pair that has it.
    """
    scores, (sources, targets, links) = _best_rules(bitext, alignments, settings)
    return UnitTable.build(
        (Vocabulary([*bitext.source_words, *GAPS]), sources),
        (Vocabulary([*bitext.target_words, *GAPS]), targets),
        scores,
        links,
    )


def _best_rules(
    bitext: Bitext, alignments: Alignments, settings: HierarchicalSettings
) -> tuple[dict[str, NDArray[Any]], list[Ragged]]:
    source_sums, target_sums = bitext.lexical_scores
    rules = core.ExtractedRules(
        core.CorpusSide(bitext.source, source_sums, len(bitext.source_words)),
        core.CorpusSide(bitext.target, target_sums, len(bitext.target_words)),
        alignments.rows,
        core.RuleLimits(
            settings.max_length, settings.max_symbols, settings.max_gaps, settings.unaligned_edges
        ),
    )
    sources, targets, counts, backward, forward = rules.take_columns()
    if not len(counts):
        raise InputError("the alignments allow no rule", "Check them, or leave --align out.")
    sources = np.unique(sources, return_inverse=True)[1]
    shared = Sharing.among(np.unique(targets, return_inverse=True)[1], counts)
    scores, kept = score_units(
        counts,
        sources,
        shared,
        len(counts),
        (forward, backward),
        settings.translations,
        settings.discount,
    )
    kept.sort()  # in the order of the corpus, where spelling them finds its words in the cache
    scores = {name: values[kept] for name, values in scores.items()}
    return scores, [Ragged.from_lengths(*rows) for rows in rules.spell(kept)]
