"""He, Meng and Yu, "Learning Phrase Boundaries for Hierarchical Phrase-based Translation": Chiang's
hierarchical system, with a classifier of phrase boundaries as a soft constraint."""

from fst_mt.decode import ChartDecoder
from fst_mt.training.pipeline import stage
from fst_mt.training.settings import Settings
from fst_mt.training.stages import Stages
from fst_mt.translating.cascade import ModelCascade
from fst_mt.tune import TuningSettings
from fst_mt.units import UnitTable
from fst_mt.units.hierarchical import rule_table

SETTINGS = Settings(tuning=TuningSettings(iterations=3))

WEIGHTS = {
    "target_lm": 0.6,
    "forward": 0.35,
    "backward": 0.4,
    "lexical_forward": 0.2,
    "lexical_backward": 0.3,
    "words": 1.4,
    "units": 0.0,
    "glue": 0.0,
    "unknown": -10.0,
    "input": -1.0,
    "rules": -0.5,
}
BOUNDARY_WEIGHT = 0.15


@stage("Hierarchical rules", UnitTable)
def table(stages: Stages) -> UnitTable:
    return rule_table(stages.bitext, stages.alignments, stages.settings.hiero)


def build(stages: Stages) -> tuple[ModelCascade, ChartDecoder]:
    settings, weights = stages.settings.chart, dict(WEIGHTS)
    if settings.constraint == "soft":
        weights["boundaries"] = BOUNDARY_WEIGHT
    parts = stages.completed(table(stages), [stages.target_lm], weights)
    boundaries = None if settings.constraint == "none" else stages.boundary_classifier
    return ModelCascade(), ChartDecoder(*parts, settings, boundaries)
