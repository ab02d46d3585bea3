"""A chunker: a linear-chain conditional random field over tags such as `B-NP`, with the features of
Sha and Pereira, "Shallow Parsing with Conditional Random Fields", and those of spelling.

CRFsuite trains it. The weights then become arrays, which can be mapped and shared between threads.
"""

import zlib
from collections.abc import Iterable, Sequence
from io import BytesIO
from itertools import chain
from tempfile import TemporaryDirectory
from typing import Any, Self
from zipfile import BadZipFile

import numpy as np
from numpy.typing import NDArray

from fst_mt.errors import InputError, ModelError
from fst_mt.models.boundaries import BoundaryModel
from fst_mt.storage import Arrays, Doubles
from fst_mt.text import Sentence, Span, Vocabulary
from fst_mt.text.files import PathArgument, open_bytes
from fst_mt.text.output import open_output
from fst_mt.text.spans import bio_spans, bio_tags
from fst_mt.text.vocabulary import WordTables

_PENALTY = 0.3  # on the squares of the weights
_SUREST = 1 - 1e-6


class CrfChunker(WordTables, BoundaryModel):
    """Its `words` are the names of its features."""

    _vocabulary_folder = "features"

    def __init__(self, features: Vocabulary, arrays: Arrays) -> None:
        super().__init__(features, arrays)
        self.labels: list[str] = arrays["labels"].tolist()
        self.layer = str(arrays["layer"])
        """The tags that it reads beside the words, or the empty string for none."""
        size = len(self.labels)
        shapes = arrays["weights"].shape, arrays["transitions"].shape
        if shapes != ((len(features) + 1, size), (size, size)):
            raise ValueError("the chunker's tables do not fit together")
        # Whether the second of two labels goes on with the chunk of the first.
        self._goes_on = np.array(
            [[after == f"I{before[1:]}" for after in self.labels] for before in self.labels]
        )

    @classmethod
    def train(cls, sentences: Iterable[Sentence], tags: bool = True, iterations: int = 60) -> Self:
        """From the sentences that have chunks, given or from a tree.

        With `tags` it reads parts of speech if they all have some, and its input must too.
        """
        import pycrfsuite

        chunked = [sentence for sentence in sentences if sentence.chunks]
        if not chunked:
            remedy = "Give a CoNLL-2000 file, or CoNLL-U with trees or with Chunk=B-NP under MISC."
            raise InputError("no sentence has chunks to learn from", remedy)
        layers = (name for name in ("pos", "xpos") if all(name in one.layers for one in chunked))
        layer = next(layers, "") if tags else ""
        # As numbers, features and labels have no character that means something to CRFsuite.
        features: dict[str, str] = {}
        labels: dict[str, str] = {}
        parameters = {"c2": _PENALTY, "max_iterations": iterations}
        trainer = pycrfsuite.Trainer("lbfgs", parameters, verbose=False)
        trainer.set("feature.possible_transitions", True)
        for sentence in chunked:
            rows = zip(
                *(_numbered(one, features) for one in _features(sentence, layer)), strict=True
            )
            trainer.append(list(rows), _numbered(bio_tags(sentence.chunks, len(sentence)), labels))
        with TemporaryDirectory() as folder:
            trainer.train(path := f"{folder}/model")
            with pycrfsuite.Tagger().open(path) as tagger:
                learned = tagger.info()
        arrays = {
            # The last row is for unknown features.
            "weights": _matrix(learned.state_features, len(features) + 1, len(labels)),
            "transitions": _matrix(learned.transitions, len(labels), len(labels)),
            "labels": np.array(list(labels)),
            "layer": np.array(layer),
        }
        return cls(Vocabulary(features), arrays)

    def tag(self, sentence: Sentence) -> list[str]:
        """The likeliest tags, by the Viterbi algorithm."""
        if not len(sentence):
            return []
        scores, transitions = self._scores(sentence), self.arrays["transitions"]
        for at in range(1, len(scores)):
            scores[at] += (scores[at - 1, :, None] + transitions).max(axis=0)
        path = [scores[-1].argmax()]
        for row in scores[-2::-1]:
            path.append((row + transitions[:, path[-1]]).argmax())
        return [self.labels[label] for label in reversed(path)]

    def chunks(self, sentence: Sentence, margin: float = 0.0) -> list[Span]:
        """The likeliest chunks, by name. A `margin` adds the nameless ones of `BoundaryModel`."""
        named = bio_spans(self.tag(sentence))
        return [*named, *(super().chunks(sentence, margin) if margin else ())]

    def probabilities(self, sentence: Sentence) -> Doubles:
        """By forward-backward. A word outside all chunks has a boundary on each side."""
        scores = self._scores(sentence)
        emissions = np.exp(scores - scores.max(axis=1, keepdims=True))
        steps = np.exp(self.arrays["transitions"].astype(np.float64))
        # Both have the emission of their own word.
        forward, backward = emissions.copy(), emissions.copy()
        for at in range(1, len(scores)):
            forward[at] *= forward[at - 1] @ steps / forward[at - 1].sum()
            backward[-at - 1] *= steps @ backward[-at] / backward[-at].sum()
        cut, total = (
            (forward[:-1] @ one * backward[1:]).sum(axis=1)
            for one in (steps * ~self._goes_on, steps)
        )
        probabilities: Doubles = np.clip(cut / total, 1 - _SUREST, _SUREST)
        return probabilities

    def write(self, path: PathArgument) -> None:
        """As one file of NumPy arrays, for use outside a model."""
        names = np.frombuffer("\n".join(self.words).encode(), np.uint8)
        arrays: dict[str, Any] = {"features": names, **self.arrays}
        np.savez_compressed(packed := BytesIO(), **arrays)
        with open_output(path) as stream:
            stream.write(packed.getvalue())

    @classmethod
    def read(cls, path: PathArgument) -> Self:
        with open_bytes(path) as stream:
            packed = BytesIO(stream.read())
        try:
            arrays = dict(np.load(packed, allow_pickle=False))
            return cls(Vocabulary(arrays.pop("features").tobytes().decode().split("\n")), arrays)
        except (BadZipFile, zlib.error, EOFError, ValueError, LookupError, TypeError) as error:
            remedy = "Give the file that `fst-mt train-chunker` wrote."
            raise ModelError("this is no chunker, or it is damaged", remedy, path) from error

    def _scores(self, sentence: Sentence) -> Doubles:
        """Of each label at each word."""
        if self.layer and len(sentence) and self.layer not in sentence.layers:
            remedy = "Give tagged input, or train the chunker with --no-tags."
            raise InputError(f"the chunker reads {self.layer} tags, which the input lacks", remedy)
        columns = _features(sentence, self.layer)
        numbers = np.array(self.words.find([*chain(*columns)]), np.intp)
        weights = self.arrays["weights"][numbers.reshape(len(columns), len(sentence))]
        scores: Doubles = weights.sum(axis=0, dtype=np.float64)
        return scores


def _features(sentence: Sentence, layer: str) -> list[list[str]]:
    """For each template, its feature at each word."""

    def around(items: Sequence[str], *offsets: int) -> list[str]:
        padded = ["", "", *items, "", ""]
        shifted = (padded[2 + offset : 2 + offset + len(items)] for offset in offsets)
        return list(map(" ".join, zip(*shifted, strict=True)))

    words = [word.lower() for word in sentence.words]
    endings = [word[-3:] for word in words]
    shapes = [f"{word[0].isupper():d}{word[0].isdigit():d}{'-' in word:d}" for word in sentence]
    templates = [
        [""] * len(words),
        *(around(words, *at) for at in ([-2], [-1], [0], [1], [2], [-1, 0], [0, 1])),
        *(around(endings, at) for at in (-1, 0, 1)),
        [word[-2:] for word in words],
        [word[-1:] for word in words],
        around(shapes, -1, 0),
    ]
    if layer:
        tags = sentence.layers.get(layer, ())
        templates += [
            around(tags, *range(first, first + size))
            for size in (1, 2, 3)
            for first in range(-2, 4 - size)
        ]
    return [[f"{number} {one}" for one in values] for number, values in enumerate(templates)]


def _numbered(names: Iterable[str], numbers: dict[str, str]) -> list[str]:
    return [numbers.get(name) or numbers.setdefault(name, str(len(numbers))) for name in names]


def _matrix(entries: dict[tuple[str, str], float], rows: int, columns: int) -> NDArray[Any]:
    matrix = np.zeros((rows, columns), np.float32)
    for (row, column), weight in entries.items():
        matrix[int(row), int(column)] = weight
    return matrix
