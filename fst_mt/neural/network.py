"""`Network`: a small encoder-decoder. `fst_mt.training.neural.module` spells out its layers.

One bidirectional LSTM reads the source. The decoder has two LSTMs, each followed by attention, and
then a gated layer. The first attention has learned to look at the source of the word before. The
second jumps from there to that of the next word. So it is a tuple model with a soft position.
"""

from collections.abc import Sequence
from functools import lru_cache
from itertools import islice
from pathlib import Path
from typing import NamedTuple, Self

import numpy as np

from fst_mt._native import core
from fst_mt.lattice.arcs import StandInArc, chains
from fst_mt.parts.segmenter import Segmenter
from fst_mt.storage import Arrays, Floats, load_arrays, reading_model, save_arrays
from fst_mt.text import Vocabulary

BOUNDARY, UNKNOWN, SYMBOLS = 0, 1, 2
"""The first rows of the embeddings: either end of a sentence, and a token that has no row."""
GAIN = 3.0
"""On what an LSTM puts out, which is small beside an embedding, and on the scores of jumps."""
LONGEST_JUMP = 4
"""Any longer one counts as this."""
NORMS = 6
PANEL = 64
"""Widths are multiples of this."""

TABLES = "source", "target", "output_bias", "norms"
LAYERS = "forward", "backward", "memory", "first", "second", "jumps", "gated", "mixed"

_COMMON = 600


class Lexicon(NamedTuple):
    """How the network reads one language."""

    segmenter: Segmenter
    tokens: Vocabulary
    """Those with a row of their own, the commonest first."""

    @property
    def size(self) -> int:
        return len(self.tokens) + SYMBOLS

    def rows(self, tokens: Sequence[str]) -> list[int]:
        return [number + SYMBOLS for number in self.tokens.find(tokens)]  # -1 is UNKNOWN

    def save(self, folder: Path) -> None:
        self.segmenter.save(folder / "parts")
        self.tokens.save(folder / "tokens")

    @classmethod
    def load(cls, folder: Path) -> Self:
        return cls(Segmenter.load(folder / "parts"), Vocabulary.load(folder / "tokens"))


class Network:
    """Its `weights` are the `TABLES`, and the `LAYERS` `in_panels`."""

    def __init__(self, source: Lexicon, target: Lexicon, weights: Arrays) -> None:
        self.source, self.target, self.weights = source, target, weights
        if (len(weights["source"]), len(weights["target"])) != (source.size, target.size):
            raise ValueError("the embeddings are another vocabulary's")
        self.native = core.Network([weights[name] for name in (*TABLES, *LAYERS)])
        self.common = list(islice(target.tokens, _COMMON))
        """The tokens that it considers for any source."""
        self.target_arcs = lru_cache(1 << 14)(self._target_arcs)

    def _target_arcs(self, word: str) -> list[StandInArc]:
        return chains([(self.target.segmenter.cut(word), 0.0)])

    def save(self, folder: Path) -> None:
        self.source.save(folder / "source")
        self.target.save(folder / "target")
        save_arrays(folder, self.weights)

    @classmethod
    def load(cls, folder: Path) -> Self:
        with reading_model(folder):
            sides = Lexicon.load(folder / "source"), Lexicon.load(folder / "target")
            return cls(*sides, load_arrays(folder))


def in_panels(matrix: Floats) -> Floats:
    """A layer has a row for each input and one for the bias. It is kept in strips of columns, so
    that a product reads it from end to end."""
    padded = np.pad(matrix, ((0, 0), (0, -matrix.shape[1] % PANEL)))
    return np.ascontiguousarray(padded.reshape(len(matrix), -1, PANEL).swapaxes(0, 1))
