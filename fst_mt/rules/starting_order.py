"""`StartingOrder`: where a model that was trained with a grammar takes over from it."""

from __future__ import annotations

from dataclasses import asdict, dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Self

from fst_mt.cascade import Step
from fst_mt.lattice import Lattice
from fst_mt.storage import load_json, reading_model, save_json
from fst_mt.text import Sentence

if TYPE_CHECKING:
    import pynini

_SETTINGS = "settings.json"


@dataclass(frozen=True)
class StartingOrder(Step):
    """It changes no path, but shows the lattice to the model's own steps as training showed it."""

    renumber: bool = True

    @property
    def name(self) -> str:
        return "the starting order"

    def apply(self, lattice: Lattice) -> Lattice:
        return lattice

    def transducer(self, source: Sentence | Lattice) -> pynini.Fst:
        from fst_mt.cascade.binding import copying

        return copying(token.label for token in Lattice.of(source).tokens)

    def save(self, folder: Path) -> None:
        save_json(folder / _SETTINGS, asdict(self))

    @classmethod
    def load(cls, folder: Path) -> Self:
        with reading_model(folder):
            return cls(**load_json(folder / _SETTINGS))
