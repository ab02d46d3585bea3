"""`SecondPass`: what a model may do with the decoder's results."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from copy import copy
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple, Self

from fst_mt.errors import InputError

if TYPE_CHECKING:
    from fst_mt.decode import Translation
    from fst_mt.decode.base import BaseDecoder
    from fst_mt.lattice import Lattice


class Prepared(NamedTuple):
    """One sentence after the first pass."""

    first: Translation
    best: Callable[[Any, int], list[Translation]]
    """From a copy of the second pass `with_weights` and a size, to the best translations."""


class SecondPass(ABC):
    """Its score is the sum of its own features times `weights`."""

    weights: dict[str, float]
    length_feature: str
    list_size: int
    """How many translations it has at no further cost."""

    @abstractmethod
    def prepare(self, decoder: BaseDecoder[Any], lattice: Lattice, beam: int) -> Prepared:
        """Do the first pass for one sentence, and whatever else does not depend on weights."""

    @abstractmethod
    def save(self, folder: Path) -> None: ...

    def with_weights(self, weights: Mapping[str, float]) -> Self:
        for name, weight in weights.items():
            if name not in self.weights:
                raise InputError(
                    f"the second pass has no feature {name!r}", f"Use {', '.join(self.weights)}."
                )
            if not abs(weight) < 1e9:
                raise InputError(f"the weight of {name} is {weight}", "Give an ordinary number.")
        other = copy(self)
        other.weights = {**self.weights, **weights}
        return other
