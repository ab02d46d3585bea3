"""What can be chosen about tuning."""

import math
from dataclasses import dataclass, replace
from typing import Self

from fst_mt.settings import require

METRICS = {"bleu": "BLEU", "chrf": "chrF"}

_OPTIMIZERS = ("mira", "mert", "simplex")
_NARROWEST_BEAM = 24
_POSITIVE = ("nbest", "patience", "max_step", "epochs", "learning_rate", "sharpness", "evaluations")
_NOT_NEGATIVE = (
    "iterations",
    "hypotheses",
    "seed",
    "prior_sentences",
    "length_tolerance",
    "restarts",
)


@dataclass(frozen=True)
class TuningSettings:
    """No setting depends on the scale of the features or of the weights."""

    optimizer: str = "mira"
    """`mira`, `mert` or `simplex`."""
    iterations: int = 6
    """The most times that dev is decoded into n-best lists and the weights are optimised."""
    nbest: int = 100
    seed: int = 0
    patience: int = 2
    """Stop after so many iterations in a row without a better BLEU."""
    max_step: float = 0.3
    """How far one iteration may move the weights, as a fraction of their size."""
    prior_sentences: int = 20
    """The starting weights count for as much as this many dev sentences."""
    length_tolerance: float = 0.05
    """The first stage ends when the length ratio is this near to 1, or within sampling error."""

    epochs: int = 15
    """MIRA: passes over the dev set in each iteration."""
    learning_rate: float = 0.003
    """MIRA: the cap C on an update, for features with a deviation of 1 and 1,000 sentences."""
    sharpness: float = 5.0
    """MIRA: the size of the weights beside BLEU gains. More keeps hope and fear nearer the top."""
    decay: float = 0.99
    """MIRA: the part of the background corpus that is kept at each sentence."""

    restarts: int = 2
    """MERT and simplex: searches from random points, besides that from the current weights."""
    evaluations: int = 500
    """Simplex: the most points that one search tries."""

    hypotheses: int = 1_000_000
    """A large dev set is decoded with a narrower beam, so as to take about so many, and into
    lists of at most 1.5 times that beam. 0 is no limit."""
    metric: str = "bleu"
    """Or `chrf`, which counts letters, and suits a target language with long words."""

    def fitted(self, beam: int, words: int) -> tuple[Self, int]:
        """These settings and a model's `beam`, for a dev set of so many words."""
        narrow = max(self.hypotheses // max(words, 1), _NARROWEST_BEAM)
        if not self.hypotheses or narrow >= beam:
            return self, beam
        return replace(self, nbest=min(self.nbest, 3 * narrow // 2)), narrow

    def __post_init__(self) -> None:
        require(self.optimizer in _OPTIMIZERS, "optimizer", self.optimizer, ", ".join(_OPTIMIZERS))
        require(self.metric in METRICS, "metric", self.metric, " or ".join(METRICS))
        for name in _POSITIVE:
            value = getattr(self, name)
            require(0 < value < math.inf, name, value, "a number above 0")
        for name in _NOT_NEGATIVE:
            value = getattr(self, name)
            require(0 <= value < math.inf, name, value, "a number from 0")
        require(0 <= self.decay < 1, "decay", self.decay, "a number from 0, and below 1")
