"""Everything that `--set KEY=VALUE` can change. Each system has its own defaults."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Self

from fst_mt.align import AlignmentSettings, UnfoldingSettings
from fst_mt.decode.chart import ChartSettings
from fst_mt.decode.reordering import ChunkSettings
from fst_mt.models.boundary_classifier import ClassifierSettings
from fst_mt.models.compounds import CompoundSettings
from fst_mt.models.network import NetworkSettings
from fst_mt.models.word_classes import MAX_CLASSES
from fst_mt.rules.learn import RuleSettings, check_annotations
from fst_mt.settings import require_ranges
from fst_mt.text import Sentence
from fst_mt.text.sentences import Sentences
from fst_mt.training.neural.settings import NeuralSettings
from fst_mt.training.parts.settings import PartSettings, SpellingSettings
from fst_mt.tune import TuningSettings
from fst_mt.units import TupleSettings
from fst_mt.units.examples import ExampleSettings
from fst_mt.units.hierarchical import HierarchicalSettings
from fst_mt.units.phrases import PhraseSettings

_RANGES = {
    "beam": (1, None),
    "max_length": (1, 1000),
    "classes": (1, MAX_CLASSES),
    "fine_classes": (1, MAX_CLASSES),
    "tuple_order": (1, 20),
    "target_order": (1, 20),
    "class_order": (0, 20),
    "whole_order": (1, None),
}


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
    distortion_limit: int = 6
    """Phrase-based systems: the longest jump, in words."""
    reorder_training: bool = False
    """`preorder`: extract phrases from the corpus in its best lattice order."""
    chunk_classes: bool = False
    """`chunk`: the boundary scorer also looks at word classes."""
    chunk_classifier: bool = False
    """`chunk`: the phrase boundary classifier of `hiero` takes the place of the boundary scorer."""
    beam: int = 100
    """How many hypotheses the search scores for each source word."""
    max_beam: int = 0
    """Before tuning, double the beam up to this while the search makes many errors on dev."""

    alignment: AlignmentSettings = field(default_factory=AlignmentSettings)
    unfolding: UnfoldingSettings = field(default_factory=UnfoldingSettings)
    rules: RuleSettings = field(default_factory=RuleSettings)
    tuples: TupleSettings = field(default_factory=TupleSettings)
    next_word: NetworkSettings = field(
        default_factory=lambda: NetworkSettings(max_epochs=4, dropout=0.15)
    )
    joint: NetworkSettings = field(
        default_factory=lambda: NetworkSettings(context=128, hidden=128, rate=0.04)
    )
    compounds: CompoundSettings = field(default_factory=CompoundSettings)
    phrases: PhraseSettings = field(default_factory=PhraseSettings)
    chunks: ChunkSettings = field(default_factory=ChunkSettings)
    examples: ExampleSettings = field(default_factory=ExampleSettings)
    hiero: HierarchicalSettings = field(default_factory=HierarchicalSettings)
    chart: ChartSettings = field(default_factory=ChartSettings)
    boundaries: ClassifierSettings = field(default_factory=ClassifierSettings)
    tuning: TuningSettings = field(default_factory=TuningSettings)

    whole_order: int = 21
    """Above this order, the n-gram models leave out n-grams whose context was seen only once.
    For tuples, which are rarer than words, that begins one order lower."""
    try_recursion: bool = False
    """Before tuning, make the learned rules recursive if that translates dev better."""
    parts: PartSettings = field(default_factory=PartSettings)
    spelling: SpellingSettings = field(default_factory=SpellingSettings)
    neural: NeuralSettings = field(default_factory=NeuralSettings)

    def for_corpus(self, sentences: Sequence[Sentence], has_classes: bool) -> Self:
        """With the tag layer that `auto` stands for. Refuses a source that rules cannot use."""
        sentences = [*Sentences.of(sentences).annotated()] or sentences[:1]  # the rest tell no more
        rules = self.rules.for_corpus(sentences, has_classes)
        check_annotations(sentences, rules)
        return replace(self, rules=rules)

    def __post_init__(self) -> None:
        require_ranges(self, **_RANGES)
