"""What can be chosen about learning rules."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Self

from fst_mt.rules.options import GrammarOptions
from fst_mt.settings import require, require_ranges
from fst_mt.text import Sentence


@dataclass(frozen=True)
class RuleSettings:
    layer: str = "auto"
    """The tags that rules are written in: `class`, `pos`, `xpos`, `dep`, `deprel`, `lemma`...
    `auto` is the parts of speech if the corpus has them and no classes are given, else `class`."""

    short_range: bool = True
    """Learn rules that name every word they move."""
    max_length: int = 10
    """The most words that such a rule moves."""
    context: bool = True
    """Also learn each with the tag to its left, and with the tag to its right."""
    lexical: bool = True
    """Also learn each over words in the place of tags."""
    threshold: float = 0.05
    """The least probability of any rule without a gap."""

    gaps: str = "both"
    """Which of two swapped runs may be a gap: the `left`, the `right`, `both` or `none`."""
    max_beside_gap: int = 3
    """The most words in the run that is not the gap."""
    gap_threshold: float = 0.05

    syntax: bool = False
    """Learn rules over dependency subtrees."""
    chunks: bool = False
    """Learn rules over chunks."""

    max_sentences: int = 100_000
    """Learn from no more than these, evenly spread: the candidates are all held in memory."""
    min_count: int = 1
    """How often a rule must have been seen."""
    smoothing: float = 0.0
    """Added to the number of matches, so that a rule seen once is not certain."""

    recursive: bool = False
    """This and `max_applications` become the grammar's `GrammarOptions`."""
    max_applications: int = 0
    max_cost: float = 3.0
    """So does this, if it is recursive: a threshold for rules on top of each other.
    3 is a probability of 5%."""
    held_out: bool = False
    """Estimate each probability by how such rules do on matches that are left out. `smoothing` then
    does not count."""
    swaps: bool = False
    """Learn rules that swap two runs, of which they name only the first and last tags."""
    swap_threshold: float = 0.1
    min_gap_count: int = 1
    """How often a rule with a gap must have been seen."""

    def __post_init__(self) -> None:
        require_ranges(self, max_sentences=(1, None))
        sides = ("left", "right", "both", "none")
        require(self.gaps in sides, "gaps", self.gaps, " or ".join(sides))

    def for_corpus(self, sentences: Iterable[Sentence], has_classes: bool) -> Self:
        """These settings, with the layer that `auto` stands for."""
        if self.layer != "auto":
            return self
        layers = set() if has_classes else {name for one in sentences for name in one.layers}
        return replace(self, layer=next((one for one in ("pos", "xpos") if one in layers), "class"))

    @property
    def options(self) -> GrammarOptions:
        max_cost = self.max_cost if self.recursive else 0.0
        return GrammarOptions(self.recursive, self.max_applications, max_cost=max_cost)


STYMNE = RuleSettings(
    context=False,
    lexical=False,
    threshold=0.2,
    max_beside_gap=100,
    gap_threshold=0.05,
    max_applications=5,
)
"""Section 3.1 of Stymne, "Clustered Word Classes for Preordering in Statistical Machine
Translation". For English to German she sets `gaps` to `right`."""
