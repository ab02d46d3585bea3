"""Everything that `--set KEY=VALUE` can change. Each system has its own defaults."""

from dataclasses import dataclass, field

from fst_mt.align import AlignmentSettings, UnfoldingSettings
from fst_mt.models.compounds import CompoundSettings
from fst_mt.models.network import NetworkSettings
from fst_mt.rules.learn import RuleSettings
from fst_mt.settings import require
from fst_mt.tune import TuningSettings
from fst_mt.units import TupleSettings


@dataclass(frozen=True)
class Settings:
    max_length: int = 100
    """Training skips a pair with more words than this on either side."""
    classes: int = 50
    """How many source word classes stand in for tags."""
    fine_classes: int = 200
    """How many classes each language has for the class n-gram model and the neural networks."""
    tuple_order: int = 4
    target_order: int = 5
    class_order: int = 6
    """Of the n-gram model over target classes; 0 for none."""
    beam: int = 100
    """How many hypotheses the search scores for each source word."""

    alignment: AlignmentSettings = field(default_factory=AlignmentSettings)
    unfolding: UnfoldingSettings = field(default_factory=UnfoldingSettings)
    rules: RuleSettings = field(default_factory=RuleSettings)
    tuples: TupleSettings = field(default_factory=TupleSettings)
    next_word: NetworkSettings = field(default_factory=NetworkSettings)
    joint: NetworkSettings = field(default_factory=lambda: NetworkSettings(context=128, hidden=128))
    compounds: CompoundSettings = field(default_factory=CompoundSettings)
    tuning: TuningSettings = field(default_factory=TuningSettings)

    def __post_init__(self) -> None:
        require(1 <= self.max_length <= 1000, "max_length", self.max_length, "1 to 1000")
        for name in ("classes", "fine_classes", "tuple_order", "target_order", "beam"):
            require(getattr(self, name) > 0, name, getattr(self, name), "1 or more")
