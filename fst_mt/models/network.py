"""What the two small neural networks share: their settings, and how they see a word.

Both begin with an encoder. A word is the sum of embeddings for itself, its classes and its ending,
so a rare word is still known by its company; convolutions then mix in its neighbours.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from fst_mt._native import core
from fst_mt.models.word_classes import WordClasses
from fst_mt.progress import track
from fst_mt.settings import require
from fst_mt.storage import Arrays, Ints, load_arrays, save_arrays
from fst_mt.text import Ragged, Vocabulary

MIN_COUNT = 2
"""A rarer word has no vector of its own."""

_LANES = 32
_ENDS = 2  # the first rows mark the two ends of a sentence


@dataclass(frozen=True)
class NetworkSettings:
    enabled: bool = True
    embedding: int = 32
    """The size of a word's vector. It, `context` and `hidden` are multiples of 32."""
    window: int = 5
    """How many words the first convolution sees."""
    context: int = 64
    """The size of its output."""
    second_window: int = 1
    hidden: int = 32
    words: int = 1_500_000
    """Training makes as many passes as it takes to see this many words, from 1 to `max_epochs`."""
    max_epochs: int = 8
    rate: float = 0.05
    dropout: float = 0.2

    def __post_init__(self) -> None:
        for name in ("embedding", "context", "hidden"):
            size = getattr(self, name)
            require(0 < size <= 1024 and size % _LANES == 0, name, size, "32, 64... up to 1024")
        for name in ("window", "second_window"):
            size = getattr(self, name)
            require(size % 2 == 1 and size < 100, name, size, "an odd number below 100")
        require(self.dropout < 1, "dropout", self.dropout, "a number below 1")
        require(self.rate <= 1, "rate", self.rate, "a number up to 1")

    def sizes(self, outputs: int) -> list[int]:
        return [self.embedding, self.window, self.context, self.second_window, outputs]

    @contextmanager
    def schedule(self, corpus: Ragged, seed: int, description: str) -> Iterator[core.Schedule]:
        """With a progress bar, for as long as the block lasts."""
        epochs = max(1, min(self.max_epochs, round(self.words / len(corpus.values))))
        with closing(
            track(range(epochs * len(corpus) // core.Schedule.STRIDE), description)
        ) as bar:
            next(bar, None)
            # Python sees a Ctrl-C only when native code calls back.
            yield core.Schedule(epochs, self.rate, self.dropout, seed, lambda: next(bar, None))


@dataclass(frozen=True, eq=False)
class WordFeatures:
    words: Vocabulary
    rows: Ints
    """For each word, and last for an unknown one, its rows of the embeddings; -1 is none."""

    @classmethod
    def learn(cls, corpus: Ragged, words: Vocabulary, classes: Sequence[WordClasses]) -> Self:
        counts = np.append(np.bincount(corpus.values, minlength=len(words)), 0)
        endings = [word[-3:] if len(word) > 4 else word[-1] for word in words]
        shared = {one: n for n, (one, types) in enumerate(Counter(endings).items()) if types > 2}
        columns = [
            np.where(counts >= MIN_COUNT, np.arange(len(counts)), len(counts)),
            np.array([*(shared.get(ending, -1) for ending in endings), -1]),
            *(np.append(one.of(words), one.unknown_class) for one in classes),
        ]
        rows, first = np.full((len(counts), len(columns)), -1, np.int32), _ENDS
        for number, column in enumerate(columns):
            distinct, rows[column >= 0, number] = np.unique(
                column[column >= 0], return_inverse=True
            )
            rows[column >= 0, number] += first
            first += len(distinct)
        return cls(words, rows)

    @property
    def size(self) -> int:
        return int(self.rows.max()) + 1

    @property
    def native(self) -> core.WordFeatures:
        return core.WordFeatures(self.words.native, self.rows, self.rows.shape[1])


@dataclass(frozen=True, eq=False)
class Network:
    """A trained encoder, and the further arrays of the model that it belongs to."""

    features: WordFeatures
    sizes: list[int]
    weights: Sequence[NDArray[Any]]
    arrays: Arrays

    @property
    def encoder(self) -> core.Encoder:
        return core.Encoder(self.sizes, self.weights)

    def save(self, folder: Path) -> None:
        self.features.words.save(folder / "words")
        layers = {f"layer_{number}": layer for number, layer in enumerate(self.weights)}
        own = {"rows": self.features.rows, "sizes": np.array(self.sizes)}
        save_arrays(folder, {**self.arrays, **layers, **own})

    @classmethod
    def load(cls, folder: Path) -> Self:
        arrays = load_arrays(folder)
        features = WordFeatures(Vocabulary.load(folder / "words"), arrays.pop("rows"))
        sizes = arrays.pop("sizes").tolist()
        weights = [arrays.pop(f"layer_{number}") for number in range(len(sizes) // 2 + 1)]
        return cls(features, sizes, weights, arrays)
