"""Storing a `BoundaryModel` of any kind."""

from pathlib import Path

from fst_mt.models.boundaries import BoundaryModel
from fst_mt.models.chunk_scorer import ChunkScorer
from fst_mt.models.crf import CrfChunker

_KINDS: dict[str, type[CrfChunker | ChunkScorer]] = {"crf": CrfChunker, "scorer": ChunkScorer}


def save_chunker(chunker: BoundaryModel, folder: Path) -> None:
    (name,) = (name for name, kind in _KINDS.items() if isinstance(chunker, kind))
    chunker.save(folder / name)


def load_chunker(folder: Path) -> BoundaryModel:
    (name,) = (name for name in _KINDS if (folder / name).is_dir())
    return _KINDS[name].load(folder / name)
