"""`SizedChunker`, which makes a boundary model cut as often as a chunker; and storing any."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Self

import numpy as np

from fst_mt.models.boundaries import BoundaryModel
from fst_mt.models.boundary_classifier import BoundaryClassifier
from fst_mt.models.chunk_scorer import ChunkScorer
from fst_mt.models.crf import CrfChunker
from fst_mt.storage import Doubles, load_arrays, reading_model, save_arrays
from fst_mt.text import Sentence

_SAMPLE = 1000  # sentences
_SUREST = 1 - 1e-9


@dataclass(frozen=True, eq=False)
class SizedChunker(BoundaryModel):
    """`model` with its odds scaled, so that it cuts where it gave more than `threshold`.

    Boundaries that are learned from alignments mark reordering, and most sentences have few.
    """

    model: BoundaryModel
    threshold: float

    @classmethod
    def fit(cls, model: BoundaryModel, sentences: Sequence[Sentence], words: float) -> Self:
        """Chunks of these sentences then have about so many `words` on average."""
        sample = sentences[:: -(-len(sentences) // _SAMPLE)]
        places = np.concatenate([model.probabilities(sentence) for sentence in sample])
        if not len(places):
            return cls(model, 0.5)
        cuts = (len(places) + len(sample)) / words - len(sample)
        return cls(model, float(np.quantile(places, np.clip(1 - cuts / len(places), 0, 1))))

    def probabilities(self, sentence: Sentence) -> Doubles:
        shares = self.model.probabilities(sentence)
        cut, joined = shares * (1 - self.threshold), (1 - shares) * self.threshold
        return np.clip(cut / (cut + joined), 1 - _SUREST, _SUREST)

    def save(self, folder: Path) -> None:
        save_chunker(self.model, folder)
        save_arrays(folder, {"threshold": np.array(self.threshold)})

    @classmethod
    def load(cls, folder: Path) -> Self:
        with reading_model(folder):
            return cls(load_chunker(folder), float(load_arrays(folder)["threshold"]))


CHUNKERS: dict[str, type[CrfChunker | SizedChunker | BoundaryClassifier | ChunkScorer]] = {
    "crf": CrfChunker,
    "sized": SizedChunker,
    "boundaries": BoundaryClassifier,
    "scorer": ChunkScorer,
}
"""The boundary models that can be stored. Models on disk go by these keys and class names."""


def save_chunker(chunker: BoundaryModel, folder: Path) -> None:
    (name,) = (name for name, kind in CHUNKERS.items() if isinstance(chunker, kind))
    chunker.save(folder / name)


def load_chunker(folder: Path) -> BoundaryModel:
    (name,) = (name for name in CHUNKERS if (folder / name).is_dir())
    return CHUNKERS[name].load(folder / name)
