"""The features of the log-linear model: built-in ones, a table's columns, and n-gram models."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Self

import numpy as np

from fst_mt._native import core
from fst_mt.lattice import Scores
from fst_mt.models import NgramModel
from fst_mt.models.joint import JointModel, list_events
from fst_mt.storage import Floats, Ints, load_arrays, reading_model, save_arrays
from fst_mt.text import Ragged
from fst_mt.units import UnitTable

_ORIENTATIONS = ("monotone", "swap", "jump_forward", "jump_back")

LEXICAL_REORDERING = tuple(
    f"{side}_{kind}" for side in ("before", "after") for kind in _ORIENTATIONS
)

BUILT_IN = (
    *Scores._fields,
    "words",
    "units",
    "unknown",
    "joint",
    "distortion",
    *_ORIENTATIONS[1:],
    *LEXICAL_REORDERING,
)
"""In the order of `Feature` in _native/log_linear.h; docs/systems.md says what each one is."""


@dataclass(frozen=True, eq=False)
class NgramFeature:
    """An n-gram model over the target words of a table, or over its tuples."""

    name: str
    model: NgramModel
    over_tuples: bool = False
    numbers: Ints = field(default_factory=lambda: np.empty(0, np.int32))
    """The model's number for each of the table's symbols, such as its class. Empty: the same."""
    unknown: int = -1
    """The model's number for a symbol that the table lacks."""

    @property
    def native(self) -> core.NgramFeature:
        return core.NgramFeature(self.model.native, self.over_tuples, self.numbers, self.unknown)

    def estimates(self, table: UnitTable) -> Floats:
        """Each unit's score without context, by which the search ranks it."""
        rows: Ragged = table.tuples if self.over_tuples else table.targets
        if len(self.numbers):
            rows = rows.map(np.append(self.numbers, self.unknown))
        return self.model.score_fragments(rows)

    def save(self, folder: Path) -> None:
        self.model.save(folder / "model")
        details = np.array([self.over_tuples, self.unknown])
        save_arrays(folder, {"numbers": self.numbers, "details": details})

    @classmethod
    def load(cls, folder: Path) -> Self:
        arrays = load_arrays(folder)
        with reading_model(folder):
            over_tuples, unknown = arrays["details"].tolist()
            model = NgramModel.load(folder / "model")
            return cls(folder.name, model, bool(over_tuples), arrays["numbers"], unknown)


@dataclass(frozen=True, eq=False)
class JointFeature:
    """The joint model, and what it scores in each unit of a table."""

    model: JointModel
    events: Ragged

    @classmethod
    def build(cls, model: JointModel, table: UnitTable) -> Self:
        """Precondition: both have the same target vocabulary."""
        return cls(model, list_events(table.source_lengths(), table.targets, table.links))

    def save(self, folder: Path) -> None:
        self.model.save(folder / "model")
        save_arrays(folder, {"events": self.events.values, "offsets": self.events.offsets})

    @classmethod
    def load(cls, folder: Path) -> Self:
        arrays = load_arrays(folder)
        return cls(JointModel.load(folder / "model"), Ragged(arrays["events"], arrays["offsets"]))
