"""The system of Crego and Yvon, "Gappy Translation Units under Left-to-Right SMT Decoding":
minimal tuples over a lattice of reordering and split rules."""

from collections.abc import Mapping

from fst_mt.decode import Decoder, NgramFeature
from fst_mt.decode.features import LEXICAL_REORDERING
from fst_mt.models.joint import JointModel
from fst_mt.rules.learn import RuleSettings
from fst_mt.training.settings import Settings
from fst_mt.training.stages import Stages
from fst_mt.translating.cascade import ModelCascade
from fst_mt.tune import TuningSettings
from fst_mt.units import TupleSettings

SETTINGS = Settings(
    max_beam=1600,
    try_recursion=True,
    rules=RuleSettings(gaps="none", swaps=True, held_out=True, min_gap_count=2, max_cost=5.0),
    tuples=TupleSettings(lexical_reordering=True),
    tuning=TuningSettings(hypotheses=3_000_000),
)

WEIGHTS = {
    "tuple_lm": 0.6,
    "target_lm": 0.4,
    "forward": 0.1,
    "backward": 0.3,
    "lexical_forward": 0.1,
    "lexical_backward": 0.1,
    "singleton": 0.0,
    "empty_tuples": 0.0,
    "words": 1.0,
    "units": 0.0,
    "unknown": -1.0,
    "input": -1.0,
    "rules": -0.5,
    "rules_applied": 0.5,
    "distortion": 0.0,
    "swap": 0.0,
    "jump_forward": 0.0,
    "jump_back": 0.0,
}


def ngram_features(stages: Stages) -> list[NgramFeature]:
    # The tuples last: only they wait for the alignment.
    of_target = [stages.target_lm, *([stages.class_lm] if stages.settings.class_order else [])]
    return [stages.tuple_lm, *of_target]


def decoder(
    stages: Stages, weights: Mapping[str, float], joint: JointModel | None = None
) -> Decoder:
    """A decoder over tuples, with these `weights` and those of the parts that the settings add."""
    settings, weights = stages.settings, dict(weights)
    ngrams = ngram_features(stages)
    if settings.class_order:
        weights["class_lm"] = 0.15
    if settings.tuples.lexical_reordering:
        weights |= {name: 0.3 if "monotone" in name else 0.1 for name in LEXICAL_REORDERING}
    if joint:
        weights["joint"] = 0.33
    return stages.decoder(stages.tuple_table, ngrams, weights, joint)


def build(stages: Stages) -> tuple[ModelCascade, Decoder]:
    return ModelCascade.trained(stages.grammar), decoder(stages, WEIGHTS)
