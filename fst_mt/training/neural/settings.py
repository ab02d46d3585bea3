"""What can be chosen about the network of the system `neural`."""

from dataclasses import dataclass

from fst_mt.neural.revising import BEAM
from fst_mt.settings import require, require_ranges


@dataclass(frozen=True)
class NeuralSettings:
    minutes: float = 25.0
    """The CPU time to train it in, summed over all cores."""
    steps: int = 0
    """If this is given, it counts instead. A model's settings have what its minutes came to."""
    max_passes: int = 40
    """Over the corpus, however many minutes there are."""
    width: int = 128
    parts: int = 4000
    """How many parts each language's words are cut into, at most."""
    batch: int = 700
    """Target tokens in a step."""
    rate: float = 0.0026
    dropout: float = 0.22
    """It starts at 0, and rises towards this: to half of it in six passes."""
    beam: int = BEAM
    method: str = "auto"
    """`rescoring`, `guided`, or whichever does better on dev."""

    def __post_init__(self) -> None:
        require(
            0 < self.width <= 1024 and self.width % 64 == 0,
            "width",
            self.width,
            "64, 128... up to 1024",
        )
        require(
            self.method in ("auto", "rescoring", "guided"),
            "method",
            self.method,
            "auto, rescoring or guided",
        )
        require(self.minutes > 0, "minutes", self.minutes, "a number above 0")
        require(0 < self.rate < 1, "rate", self.rate, "a number between 0 and 1")
        require_ranges(
            self,
            max_passes=(1, None),
            parts=(1, None),
            batch=(1, None),
            dropout=(0, 0.9),
            beam=(1, 1000),
        )
