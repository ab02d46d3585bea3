"""`GrammarOptions`."""

from dataclasses import dataclass

from fst_mt.settings import require


@dataclass(frozen=True)
class GrammarOptions:
    """How a grammar is applied. A grammar file sets them on a line such as `#! recursive=false`."""

    recursive: bool = True
    """Apply the longest rules first, and shorter ones also to the paths that those made (Crego and
    Yvon). Otherwise apply every rule to the input only (Stymne)."""
    max_applications: int = 0
    """Block a rule on an input where its matches begin at more places than this. 0 blocks none."""
    max_arcs: int = 10_000
    """The most arcs that the rules may add to one lattice. Past it, the cheapest paths stay."""
    max_cost: float = 0.0
    """Apply no rule where that must cost more than this beyond the best path. 0 is no limit."""
    notation: int = 1
    """In 2, items may be patterns, and a chunk or subtree matches with its words in any order."""

    def __post_init__(self) -> None:
        for key in ("max_applications", "max_arcs"):
            value = getattr(self, key)
            holds = isinstance(value, int) and 0 <= value < 2**31
            require(holds, key, value, "a whole number from 0")
        require(self.max_cost >= 0, "max_cost", self.max_cost, "a number from 0")
        require(self.notation in (1, 2), "notation", self.notation, "1 or 2")
