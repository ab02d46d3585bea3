"""What can be chosen about tuning."""

import math
from dataclasses import dataclass

from fst_mt.errors import InputError

_OPTIMIZERS = ("mira", "mert", "simplex")
_POSITIVE = ("nbest", "patience", "max_step", "epochs", "learning_rate", "sharpness", "evaluations")
_NOT_NEGATIVE = ("iterations", "seed", "prior_sentences", "length_tolerance", "restarts")


@dataclass(frozen=True)
class TuningSettings:
    """No setting depends on the scale of the features or of the weights."""

    optimizer: str = "mira"
    """`mira`, `mert` or `simplex`."""
    iterations: int = 8
    """The most times that dev is decoded into n-best lists and the weights are optimised."""
    nbest: int = 100
    seed: int = 0
    patience: int = 3
    """Stop after so many iterations in a row without a better BLEU."""
    max_step: float = 0.5
    """How far one iteration may move the weights, as a fraction of their size."""
    prior_sentences: int = 30
    """The starting weights count for as much as this many dev sentences."""
    length_tolerance: float = 0.02
    """The first stage ends when the length ratio is this near to 1."""

    epochs: int = 15
    """MIRA: passes over the dev set in each iteration."""
    learning_rate: float = 0.003
    """MIRA: the cap C on an update, for features scaled to a deviation of 1."""
    sharpness: float = 2.0
    """MIRA: the size of the weights beside BLEU gains. More keeps hope and fear nearer the top."""
    decay: float = 0.99
    """MIRA: the part of the background corpus that is kept at each sentence."""

    restarts: int = 2
    """MERT and simplex: searches from random points, besides that from the current weights."""
    evaluations: int = 500
    """Simplex: the most points that one search tries."""

    def __post_init__(self) -> None:
        if self.optimizer not in _OPTIMIZERS:
            raise InputError(
                f"there is no optimizer {self.optimizer!r}", f"Use {', '.join(_OPTIMIZERS)}."
            )
        for name in _POSITIVE:
            self._require(name, 0 < getattr(self, name) < math.inf, "above 0")
        for name in _NOT_NEGATIVE:
            self._require(name, 0 <= getattr(self, name) < math.inf, "of 0 or more")
        self._require("decay", 0 <= self.decay < 1, "of 0 or more, and below 1")

    def _require(self, name: str, holds: bool, expected: str) -> None:
        if not holds:
            problem = f"the tuning setting {name} is {getattr(self, name)}"
            raise InputError(problem, f"Give a number {expected}.")
