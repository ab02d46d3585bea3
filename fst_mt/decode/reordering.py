"""The orders in which a decoder may cover its lattice, beyond those of the lattice's own paths."""

from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Self

import numpy as np

from fst_mt._native import core
from fst_mt.lattice import Lattice
from fst_mt.models.boundaries import BoundaryModel
from fst_mt.settings import require_ranges
from fst_mt.storage import load_json, save_json

_SETTINGS = "settings.json"


@dataclass(frozen=True)
class DistortionLimit:
    """Units in any order, with no jump over more than `words` words."""

    words: int

    def native(self, lattice: Lattice, beam: int) -> int:
        return min(self.words, 2**30)

    def save(self, folder: Path) -> None:
        save_json(folder / _SETTINGS, asdict(self))

    @classmethod
    def load(cls, folder: Path) -> Self:
        return cls(int(load_json(folder / _SETTINGS)["words"]))


@dataclass(frozen=True)
class ChunkSettings:
    """Section 3.3 of Yahyaei and Monz, "Decoding by Dynamic Chunking for Statistical Machine
    Translation", with its defaults. The last two are not in the paper."""

    max_length: int = 100
    """The most words in a chunk."""
    min_chunks: int = 1
    """How many places inside the untranslated text are on offer for the next chunk, at least. The
    beam offers more: one for every 12 hypotheses."""
    max_chunks: int = 0
    """The most untranslated chunks up to the rightmost one that is begun; 0 for any number."""
    distortion_limit: int = 6
    """The longest jump, in chunks."""
    leftward: bool = True
    """Whether a chunk may also be translated from right to left."""
    jump_estimate: float = 1.0
    """What the search expects lexicalised reordering to charge for each jump that is still to come,
    in nats. With less, the beam fills with hypotheses that have skipped the hard words."""

    def __post_init__(self) -> None:
        require_ranges(self, max_length=(1, None), jump_estimate=(0, 100))


@dataclass(frozen=True, eq=False)
class DynamicChunking:
    """The search chooses chunks and their order, and translates each in one direction."""

    scorer: BoundaryModel
    settings: ChunkSettings = ChunkSettings()

    def native(self, lattice: Lattice, beam: int) -> core.ChunkSettings:
        settings = self.settings
        return core.ChunkSettings(
            self._boundaries(lattice),
            settings.max_length,
            min(settings.distortion_limit, 2**30),
            settings.max_chunks,
            max(settings.min_chunks, beam // 12),
            settings.leftward,
            settings.jump_estimate,
        )

    def save(self, folder: Path) -> None:
        save_json(
            folder / _SETTINGS, {"scorer": type(self.scorer).__name__, **asdict(self.settings)}
        )
        self.scorer.save(folder / "scorer")

    @classmethod
    def load(cls, folder: Path) -> Self:
        settings = load_json(folder / _SETTINGS)
        from fst_mt.models.chunkers import CHUNKERS

        kinds = {kind.__name__: kind for kind in CHUNKERS.values()}
        scorer = kinds[settings.pop("scorer")].load(folder / "scorer")
        settings.setdefault("jump_estimate", 0.0)  # format 1 has none
        types = {name: type(value) for name, value in asdict(ChunkSettings()).items()}
        return cls(scorer, ChunkSettings(**{key: types[key](one) for key, one in settings.items()}))

    def _boundaries(self, lattice: Lattice) -> list[float]:
        """By depth in the lattice. Where it has several paths, the best one speaks for them."""
        sentence = lattice.best_sentence
        known = self.scorer.probabilities(sentence)
        unknown = lattice.native.length() - 1 - len(known)
        probabilities: list[float] = np.append(known, [0.5] * unknown).tolist()
        return probabilities


Reordering = DistortionLimit | DynamicChunking
REORDERINGS: dict[str, type[Reordering]] = {
    "distortion": DistortionLimit,
    "chunking": DynamicChunking,
}
