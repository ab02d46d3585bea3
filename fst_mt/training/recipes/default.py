"""The best that fst-mt can do: tuple sequences over a lattice of the next-word model and rules."""

from fst_mt.align import UnfoldingSettings
from fst_mt.decode import Decoder
from fst_mt.models.compounds import CompoundSplitter
from fst_mt.models.joint import JointModel
from fst_mt.models.next_word import NextWordModel
from fst_mt.rules.learn import RuleSettings
from fst_mt.training.recipes import ngram
from fst_mt.training.settings import Settings
from fst_mt.training.stages import Stages
from fst_mt.translating.cascade import ModelCascade
from fst_mt.units import TupleSettings

SETTINGS = Settings(
    max_beam=800,
    whole_order=3,
    rules=RuleSettings(gaps="none", threshold=0.2, min_count=2, smoothing=2.0),
    tuples=TupleSettings(
        sequence_words=5, singleton_words=3, lexical_reordering=True, quantise=True
    ),
    unfolding=UnfoldingSettings(split=False),
)

# Near the mean of those that four language pairs were tuned to, so that tuning has not far to go.
WEIGHTS = {
    "tuple_lm": 0.15,
    "target_lm": 0.28,
    "forward": 0.15,
    "backward": 0.28,
    "lexical_forward": 0.28,
    "lexical_backward": 0.15,
    "singleton": -0.4,
    "empty_tuples": -0.5,
    "words": 0.65,
    "units": 0.15,
    "unknown": -6.0,
    "input": -1.0,
    "rules": -1.0,
    "rules_applied": 0.05,
    "distortion": -0.02,
    "swap": -0.3,
    "jump_forward": 0.3,
    "jump_back": 0.3,
    "tuples": -0.15,
    "next_word": -0.58,
    "compounds": -0.05,
}


def build(stages: Stages) -> tuple[ModelCascade, Decoder]:
    settings = stages.settings

    def joint() -> JointModel | None:
        return stages.joint_model if settings.joint.enabled else None

    def next_word() -> NextWordModel | None:
        return stages.next_word if settings.next_word.enabled else None

    def compounds() -> CompoundSplitter | None:
        return stages.compounds if settings.compounds.enabled else None

    # Tables take much memory to build, so they share one lane and come one after another.
    stages.side_by_side(
        joint,
        next_word,
        lambda: (
            compounds(),
            ngram.ngram_features(stages),
            stages.grammar,
            stages.tuple_table,
        ),
    )
    decoder = ngram.decoder(stages, WEIGHTS, joint())
    parts = stages.word_parts(decoder.table)
    steps = (
        parts,
        (grammar := stages.grammar),
        next_word(),
        compounds(),
        stages.speller(decoder.table),
    )
    builder = ModelCascade([step for step in steps if step is not None], grammar)
    return builder, decoder.with_weights(builder.starting_weights | decoder.weights)
