"""`Network`: a small encoder-decoder, which `fst_mt.training.neural` trains.

One bidirectional LSTM reads the source. The decoder has two LSTMs, each followed by attention. The
first attention has learned to look at the source of the word before, and the second at that of the
next word. So it is a tuple model whose position in the source is soft.
"""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from fst_mt._native import core
from fst_mt.parts.segmenter import Segmenter
from fst_mt.storage import Arrays, load_arrays, reading_model, save_arrays
from fst_mt.text import Vocabulary

Matrix = NDArray[Any]
"""Of 32-bit floats, which NumPy's stubs lose track of."""

BOUNDARY, UNKNOWN, SYMBOLS = 0, 1, 2
"""The first rows of the embeddings: either end of a sentence, and a token that has no row."""
LAYERS = 2
LANES = 32
"""Widths are multiples of this."""


class Lexicon(NamedTuple):
    """How the network reads one language."""

    segmenter: Segmenter
    tokens: Vocabulary
    """Those with a row of their own, the commonest first."""

    def rows(self, tokens: Sequence[str]) -> list[int]:
        return [number + SYMBOLS for number in self.tokens.find(tokens)]  # -1 is UNKNOWN

    def save(self, folder: Path) -> None:
        self.segmenter.save(folder / "parts")
        self.tokens.save(folder / "tokens")

    @classmethod
    def load(cls, folder: Path) -> Self:
        return cls(Segmenter.load(folder / "parts"), Vocabulary.load(folder / "tokens"))


class Network:
    """A matrix of `weights` has a row for each input. Embeddings have half precision."""

    def __init__(self, source: Lexicon, target: Lexicon, weights: Arrays) -> None:
        self.source, self.target, self.weights = source, target, weights
        self.width = weights["source"].shape[1]
        for name, lexicon in ("source", source), ("target", target):
            if weights[name].shape != (len(lexicon.tokens) + SYMBOLS, self.width):
                raise ValueError("the embeddings are another vocabulary's")

    def read(self, rows: Sequence[int], outputs: NDArray[Any]) -> Reading:
        """A source, which ends in `BOUNDARY`. The softmax will be over these rows of `outputs`."""
        words = self.embedded("source", rows)
        both = [self._encode(words, "forward"), self._encode(words[::-1], "backward")[::-1]]
        return Reading(self, self.normalised("encoder", words + np.hstack(both)), outputs)

    def embedded(self, side: str, rows: Sequence[int] | NDArray[Any]) -> Matrix:
        return np.asarray(self.weights[side][rows], np.float32) * np.float32(self.width**0.5)

    def linear(self, name: str, inputs: Matrix) -> Matrix:
        return _affine(inputs, self.weights[name], self.weights[f"{name}_bias"])

    def normalised(self, name: str, rows: Matrix) -> Matrix:
        rows = rows - np.add.reduce(rows, 1, keepdims=True) / self.width
        rows *= (np.vecdot(rows, rows)[:, None] / self.width + 1e-5) ** -0.5
        result: Matrix = rows * self.weights[f"{name}_gain"] + self.weights[f"{name}_shift"]
        return result

    def save(self, folder: Path) -> None:
        self.source.save(folder / "source")
        self.target.save(folder / "target")
        save_arrays(folder, self.weights)

    @classmethod
    def load(cls, folder: Path) -> Self:
        with reading_model(folder):
            return cls(
                Lexicon.load(folder / "source"),
                Lexicon.load(folder / "target"),
                load_arrays(folder),
            )

    def _encode(self, words: Matrix, name: str) -> Matrix:
        output = cell = np.zeros((1, self.width // 2), np.float32)
        outputs, recurrent = [], self.weights[f"{name}_recurrent"]
        for own in self.linear(name, words):
            output, cell = _lstm(_affine(output, recurrent, own), cell)
            outputs.append(output)
        return np.vstack(outputs)


class Reading:
    """The network with one source. A state has a row of outputs and cells for each hypothesis."""

    def __init__(self, network: Network, source: Matrix, outputs: NDArray[Any]) -> None:
        self._network, self._size = network, len(outputs)
        self._keys = [
            network.linear(f"keys_{n}", source).T / network.width**0.5 for n in range(LAYERS)
        ]
        self._values = [network.linear(f"values_{n}", source) for n in range(LAYERS)]
        padded = np.pad(outputs, (0, -len(outputs) % LANES))
        self._outputs = np.ascontiguousarray(network.weights["target"][padded].T, np.float32)
        self._bias = network.weights["output_bias"][padded]

    def start(self) -> Matrix:
        return np.zeros((LAYERS, 2, 1, self._network.width), np.float32)

    def step(self, state: Matrix, rows: NDArray[Any]) -> tuple[Matrix, Matrix]:
        """The log probability of each output after these words, and the attention for it.

        It advances the `state` in place.
        """
        network = self._network
        hidden = network.embedded("target", rows)
        for n, (output, cell) in enumerate(state):
            gates = network.linear(f"lstm_{n}", np.concatenate([hidden, output], 1))
            output[:], cell[:] = _lstm(gates, cell)
            hidden = network.normalised(f"lstm_{n}", hidden + output)
            attention = np.exp(_log_softmax(hidden @ self._keys[n]))
            hidden = network.normalised(f"attention_{n}", hidden + attention @ self._values[n])
        return _log_softmax(_affine(hidden, self._outputs, self._bias)[:, : self._size]), attention


def _affine(inputs: Matrix, matrix: Matrix, bias: Matrix) -> Matrix:
    return core.multiply(np.ascontiguousarray(inputs), matrix, bias).reshape(len(inputs), -1)


def _lstm(gates: Matrix, cell: Matrix) -> tuple[Matrix, Matrix]:
    """The input, forget and output gates come halved, so one tanh serves them and the content."""
    size = cell.shape[1]
    squashed = np.tanh(gates)
    opened = squashed[:, : 3 * size] * 0.5 + 0.5
    cell = opened[:, size : 2 * size] * cell + opened[:, :size] * squashed[:, 3 * size :]
    return opened[:, 2 * size :] * np.tanh(cell), cell


def _log_softmax(scores: Matrix) -> Matrix:
    scores = scores - np.maximum.reduce(scores, 1, keepdims=True)
    result: Matrix = scores - np.log(np.add.reduce(np.exp(scores), 1, keepdims=True))
    return result
