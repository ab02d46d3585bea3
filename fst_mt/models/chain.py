"""A linear-chain conditional random field: Lafferty, McCallum and Pereira, "Conditional Random
Fields: Probabilistic Models for Segmenting and Labeling Sequence Data".

CRFsuite trains it. The weights then become arrays, which can be mapped and shared between threads.
"""

import zlib
from collections.abc import Iterable, Sequence
from io import BytesIO
from itertools import chain, compress
from tempfile import TemporaryDirectory
from typing import Any, ClassVar, Self
from zipfile import BadZipFile

import numpy as np
from numpy.typing import NDArray

from fst_mt.errors import ModelError
from fst_mt.storage import Arrays, Doubles
from fst_mt.text import Vocabulary
from fst_mt.text.files import PathArgument, open_bytes
from fst_mt.text.output import open_output
from fst_mt.text.vocabulary import WordTables

Templates = Sequence[Sequence[str]]
"""For each template, its value at each word of a sentence."""


class Crf(WordTables):
    """What a chunker and a tagger share. Its `words` are the names of its features."""

    _vocabulary_folder = "features"
    _kind: ClassVar[str] = "CRF"

    def __init__(self, features: Vocabulary, arrays: Arrays) -> None:
        super().__init__(features, arrays)
        self.labels: list[str] = arrays["labels"].tolist()
        size = len(self.labels)
        shapes = arrays["weights"].shape, arrays["transitions"].shape
        if shapes != ((len(features) + 1, size), (size, size)):
            raise ValueError(f"the {self._kind}'s tables do not fit together")

    def packed(self) -> Arrays:
        """All of it as arrays."""
        return {"features": np.frombuffer("\n".join(self.words).encode(), np.uint8), **self.arrays}

    @classmethod
    def unpacked(cls, packed: Arrays) -> Self:
        arrays = dict(packed)
        return cls(Vocabulary(arrays.pop("features").tobytes().decode().splitlines()), arrays)

    def write(self, path: PathArgument) -> None:
        """As one file of NumPy arrays, for use outside a model."""
        arrays: dict[str, Any] = self.packed()
        np.savez_compressed(packed := BytesIO(), **arrays)
        with open_output(path) as stream:
            stream.write(packed.getvalue())

    @classmethod
    def read(cls, path: PathArgument) -> Self:
        with open_bytes(path) as stream:
            packed = BytesIO(stream.read())
        try:
            return cls.unpacked(np.load(packed, allow_pickle=False))
        except (BadZipFile, zlib.error, EOFError, ValueError, LookupError, TypeError) as error:
            remedy = f"Give the file that `fst-mt train-{cls._kind}` wrote."
            raise ModelError(f"this is no {cls._kind}, or it is damaged", remedy, path) from error

    def best_labels(self, templates: Templates) -> list[str]:
        path = _viterbi(self._emissions(templates), self.arrays["transitions"])
        return [self.labels[number] for number in path]

    def _emissions(self, templates: Templates) -> Doubles:
        """The score of each label at each word."""
        numbers = np.array(self.words.find([*chain(*_named(templates))]), np.intp)
        weights = self.arrays["weights"][numbers.reshape(len(templates), len(templates[0]))]
        scores: Doubles = weights.sum(axis=0, dtype=np.float64)
        return scores


def fit(
    examples: Iterable[tuple[Templates, Sequence[str]]], algorithm: str, **parameters: float
) -> tuple[Vocabulary, Arrays]:
    """The features and tables of a `Crf`, from labelled sentences. The options are CRFsuite's."""
    import pycrfsuite

    # As numbers, features and labels have no character that means something to CRFsuite.
    features: dict[str, str] = {}
    labels: dict[str, str] = {}
    trainer = pycrfsuite.Trainer(algorithm, parameters, verbose=False)
    trainer.set("feature.possible_transitions", True)
    for templates, tags in examples:
        rows = zip(*(_numbered(one, features) for one in _named(templates)), strict=True)
        trainer.append(list(rows), _numbered(tags, labels))
    with TemporaryDirectory() as folder:
        trainer.train(path := f"{folder}/model")
        with pycrfsuite.Tagger().open(path) as tagger:
            learned = tagger.info()
    weights = _matrix(learned.state_features, len(features) + 1, len(labels))
    is_kept = np.abs(weights).sum(axis=1) > 0
    is_kept[-1] = True  # the row for unknown features
    return Vocabulary(compress(features, is_kept)), {
        "weights": weights[is_kept],
        "transitions": _matrix(learned.transitions, len(labels), len(labels)),
        "labels": np.array(list(labels)),
    }


def _viterbi(emissions: Doubles, transitions: NDArray[Any]) -> list[int]:
    """The numbers of the likeliest labels."""
    if not len(emissions):
        return []
    scores, transitions = emissions.copy(), transitions.astype(np.float64)
    for at in range(1, len(scores)):
        scores[at] += (scores[at - 1, :, None] + transitions).max(axis=0)
    path = [scores[-1].argmax()]
    for row in scores[-2::-1]:
        path.append((row + transitions[:, path[-1]]).argmax())
    return path[::-1]


def around(items: Sequence[str], *offsets: int) -> list[str]:
    """A template: at each word, the items that are so far from it, two at most."""
    padded = ["", "", *items, "", ""]
    shifted = (padded[2 + offset : 2 + offset + len(items)] for offset in offsets)
    return list(map(" ".join, zip(*shifted, strict=True)))


def _named(templates: Templates) -> Iterable[Iterable[str]]:
    return (map(f"{number} ".__add__, values) for number, values in enumerate(templates))


def _numbered(names: Iterable[str], numbers: dict[str, str]) -> list[str]:
    return [numbers.get(name) or numbers.setdefault(name, str(len(numbers))) for name in names]


def _matrix(entries: dict[tuple[str, str], float], rows: int, columns: int) -> NDArray[Any]:
    matrix = np.zeros((rows, columns), np.float32)
    for (row, column), weight in entries.items():
        matrix[int(row), int(column)] = weight
    return matrix
