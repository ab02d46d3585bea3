"""The system of Crego and Yvon, "Gappy Translation Units under Left-to-Right SMT Decoding":
minimal tuples over a lattice of reordering and split rules."""

from fst_mt.decode import Decoder
from fst_mt.systems.lattices import LatticeBuilder
from fst_mt.systems.settings import Settings
from fst_mt.systems.stages import Stages

SETTINGS = Settings()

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


def build(stages: Stages) -> tuple[LatticeBuilder, Decoder]:
    builder = LatticeBuilder(stages.grammar)
    return builder, stages.decoder(stages.tuple_table, [stages.tuple_lm, stages.target_lm], WEIGHTS)
