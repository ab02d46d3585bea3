"""One decoding of the dev set."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import TypeAlias

from fst_mt.tune.pool import NbestList, Weights
from fst_mt.tune.settings import METRICS

Decode: TypeAlias = Callable[[Weights, int], Iterable[NbestList]]
"""From weights and n, to the n best translations of each dev sentence by `features @ weights`."""


@dataclass(frozen=True, eq=False)
class Trial:
    """Weights, and how well the decoder really translated with them."""

    stage: str
    """`iteration 0` for the starting weights, then any that set the `length`, `iteration 1`, ..."""
    weights: Weights
    bleu: float
    """Or chrF, if that is the `metric`."""
    length_ratio: float
    """Words in the translations for each word in the references. For chrF, characters."""
    metric: str = "bleu"

    def __str__(self) -> str:
        name = METRICS[self.metric]
        return f"{self.stage}: dev {name} {self.bleu:.2f}, length ratio {self.length_ratio:.3f}"
