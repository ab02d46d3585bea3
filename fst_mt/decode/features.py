"""The features of the log-linear model: built-in ones, a table's columns, and n-gram models."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Self

import numpy as np

from fst_mt._native import core
from fst_mt.decode.whole_words import WholeWords
from fst_mt.lattice import Scores
from fst_mt.models import NgramModel
from fst_mt.models.joint import JointModel, list_events
from fst_mt.storage import Floats, Ints, load_arrays, reading_model, save_arrays
from fst_mt.text import Ragged
from fst_mt.text.parts import is_tied
from fst_mt.text.ragged import blocks
from fst_mt.units import UnitTable, layout

# The share of its cost alone that context saves a symbol, and the most in nats. The first symbol's
# are also in _native/search/options.cc, for copied words.
_FIRST_SAVING, _LATER_SAVING = (0.25, 2.5), (0.45, 5.0)
_ORIENTATIONS = ("monotone", "swap", "jump_forward", "jump_back")

LEXICAL_REORDERING = tuple(
    f"{side}_{kind}" for side in ("before", "after") for kind in _ORIENTATIONS
)

MSD_REORDERING = tuple(name for name in LEXICAL_REORDERING if not name.endswith("jump_back"))
"""Those of a phrase table. It does not tell the two jumps apart, so the first stands for both."""

BUILT_IN = (
    *Scores._fields,
    "words",
    "units",
    "unknown",
    "respelled",
    "glossary",
    "joint",
    "chunking",
    "chunks",
    "chunk_distortion",
    "leftward",
    "glue",
    "boundaries",
    "distortion",
    *_ORIENTATIONS[1:],
    *LEXICAL_REORDERING,
)
"""In the order of `Feature` in _native/search/log_linear.h; docs/systems.md explains each."""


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
    whole_words: WholeWords | None = None
    """If the table writes words in parts, and the model is of whole words."""

    @classmethod
    def over_words(cls, name: str, model: NgramModel, words: Iterable[str]) -> Self:
        """For a model with a vocabulary of its own. `words` are the table's target words."""
        return cls(name, model, False, np.array(model.vocabulary.find(list(words)), np.int32))

    @classmethod
    def over_whole_words(cls, name: str, model: NgramModel, parts: Iterable[str]) -> Self:
        """`over_words` for a table whose targets are these `parts`."""
        return replace(cls.over_words(name, model, parts), whole_words=WholeWords.build(model))

    @property
    def native(self) -> core.NgramFeature:
        whole = self.whole_words.native if self.whole_words else None
        return core.NgramFeature(
            self.model.native, self.over_tuples, self.numbers, self.unknown, whole
        )

    def estimates(self, table: UnitTable) -> Floats:
        """What each unit may score, by which the search ranks it.

        Without context a unit scores worse than it will where it fits. Taken at face value, that
        would make the search favour units that say little, and a narrow beam translate too short.
        But no context saves a word that the model has never seen.
        """
        rows = table.tuples if self.over_tuples else table.targets
        some = (rows.take(part) for part in blocks(len(table)))
        if self.whole_words:  # a word's first part stands for it
            is_first = np.array([not is_tied(part) for part in table.target_words])
            some = (one.where(is_first[one.values]) for one in some)
        return np.concatenate(list(map(self.estimate_rows, some)))

    def estimate_rows(self, rows: Ragged) -> Floats:
        if len(self.numbers):
            rows = rows.map(np.append(self.numbers, self.unknown))
        begins = rows.offsets[:-1]
        firsts = Ragged.from_slices(rows.values, begins, begins + (rows.lengths > 0))
        first, whole = self.model.score_fragments(firsts), self.model.score_fragments(rows)
        estimates = whole.copy()
        later = np.maximum(rows.lengths - 1, 0)
        for (share, most), score, count in (
            (_FIRST_SAVING, first, 1),
            (_LATER_SAVING, whole - first, later),
        ):
            estimates += np.minimum(-share * score, most * count)
        return estimates

    def save(self, folder: Path) -> None:
        self.model.save(folder / "model")
        if self.whole_words:
            save_arrays(folder / "whole_words", vars(self.whole_words))
        details = np.array([self.over_tuples, self.unknown])
        save_arrays(
            folder, {"numbers": self.numbers, "details": details, "name": np.array(self.name)}
        )

    @classmethod
    def load(cls, folder: Path) -> Self:
        arrays = load_arrays(folder)
        with reading_model(folder):
            over_tuples, unknown = arrays["details"].tolist()
            model = NgramModel.load(folder / "model")
            whole = (
                WholeWords(**load_arrays(path))
                if (path := folder / "whole_words").is_dir()
                else None
            )
            return cls(
                str(arrays["name"]), model, bool(over_tuples), arrays["numbers"], unknown, whole
            )


@dataclass(frozen=True, eq=False)
class JointFeature:
    """The joint model, and what it scores in each unit of a table."""

    model: JointModel
    events: Ragged
    """For each of the table's shapes: source position, target position or -1, and so on."""

    @classmethod
    def build(cls, model: JointModel, table: UnitTable) -> Self:
        """Precondition: both have the same target vocabulary."""
        shapes = table.arrays["shapes"]
        lengths = shapes[:, layout.TARGET_LENGTH]
        positions = Ragged.from_slices(np.arange(lengths.max(initial=0)), 0 * lengths, lengths)
        links = table.distinct_links.take(shapes[:, layout.LINKS])
        return cls(model, list_events(shapes[:, layout.SOURCE_LENGTH], positions, links))

    def save(self, folder: Path) -> None:
        self.model.save(folder / "model")
        self.events.save(folder / "shape_events")

    @classmethod
    def load(cls, folder: Path, table: UnitTable) -> Self:
        model = JointModel.load(folder / "model")
        if not (folder / "shape_events").is_dir():  # format 1
            return cls.build(model, table)
        return cls(model, Ragged.load(folder / "shape_events"))
