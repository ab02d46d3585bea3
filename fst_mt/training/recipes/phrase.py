"""Phrase-based translation: Koehn, Och and Marcu, "Statistical Phrase-Based Translation", with
lexicalised reordering."""

from collections.abc import Mapping

from fst_mt.decode import Decoder
from fst_mt.decode.features import MSD_REORDERING
from fst_mt.decode.reordering import DistortionLimit, Reordering
from fst_mt.training.pipeline import stage
from fst_mt.training.settings import Settings
from fst_mt.training.stages import Stages
from fst_mt.translating.cascade import ModelCascade
from fst_mt.units import UnitTable
from fst_mt.units.phrases import phrase_table

SETTINGS = Settings()

WEIGHTS = {
    "target_lm": 0.6,
    "forward": 0.3,
    "backward": 0.3,
    "lexical_forward": 0.2,
    "lexical_backward": 0.2,
    "words": 0.8,
    "units": 0.1,
    "unknown": -10.0,
    "input": -1.0,
    "rules": -0.5,
}


@stage("Phrase table", UnitTable)
def table(stages: Stages) -> UnitTable:
    return phrase_table(stages.bitext, stages.alignments, stages.settings.phrases)


def decoder(
    stages: Stages,
    units: UnitTable,
    weights: Mapping[str, float],
    reordering: Reordering | None = None,
) -> Decoder:
    """A decoder with the features that all phrase-based systems have, and these `weights`.

    Without a `reordering`, it has the distortion limit of the settings.
    """
    reordering = reordering or DistortionLimit(stages.settings.distortion_limit)
    weights = {**WEIGHTS, **weights}
    if stages.settings.phrases.lexical_reordering:
        weights |= dict.fromkeys(MSD_REORDERING, 0.2)
    return stages.decoder(units, [stages.target_lm], weights, reordering=reordering)


def build(stages: Stages) -> tuple[ModelCascade, Decoder]:
    return ModelCascade(), decoder(stages, table(stages), {"distortion": -0.2})
