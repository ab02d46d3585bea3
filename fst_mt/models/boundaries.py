"""What every model of chunk boundaries can do, once it gives each boundary a probability."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from itertools import pairwise
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from fst_mt.lattice import Lattice
from fst_mt.storage import Doubles
from fst_mt.text import Sentence, Span

if TYPE_CHECKING:
    import pynini

BOUNDARY = "‖"
"""The word that stands between two chunks in a lattice."""

CHUNK = "X"
"""What rules call these chunks: `[X]`."""


class BoundaryModel(ABC):
    @abstractmethod
    def probabilities(self, sentence: Sentence) -> Doubles:
        """Of a boundary after each word but the last. Each is above 0 and below 1."""

    @abstractmethod
    def save(self, folder: Path) -> None: ...

    def transducer(self, sentence: Sentence) -> pynini.Fst:
        """The model bound to a sentence: it copies the words, and may put in a `BOUNDARY`."""
        from fst_mt.lattice.fst import FstBuilder

        builder = FstBuilder()
        builder.fst.add_states(len(sentence))
        for at, probability in enumerate([0.0, *self.probabilities(sentence)][: len(sentence)]):
            word = sentence.words[at]
            builder.add_arc(at, at + 1, word, word, abs(math.log1p(-probability)))
            if probability:
                middle = builder.add_state()
                builder.add_arc(at, middle, None, BOUNDARY, -math.log(probability))
                builder.add_arc(middle, at + 1, word, word)
        return builder.finish(len(sentence))

    def lattice(self, sentence: Sentence) -> Lattice:
        """All chunkings: `sentence.acceptor() @ model.transducer(sentence)`."""
        chunkings: Lattice = sentence.acceptor() @ self.transducer(sentence)
        return chunkings

    def chunks(self, sentence: Sentence, margin: float = 0.0) -> list[Span]:
        """The chunks of the best chunking, and of all that cost up to `margin` nats more."""
        probabilities = self.probabilities(sentence)
        odds = np.log(probabilities / (1 - probabilities))
        # What it costs to overrule the model: to cut at a place, and not to cut there.
        cut = np.concatenate([[0], np.maximum(0, -odds), [0]])
        joined = np.concatenate([[0], np.cumsum(np.maximum(0, odds))])
        if not margin:
            places = [0, *(np.flatnonzero(odds > 0) + 1).tolist(), len(sentence)]
            return [Span(begin, end, CHUNK) for begin, end in pairwise(places) if begin < end]
        spans = []
        for begin in range(len(sentence)):
            for end in range(begin + 1, len(sentence) + 1):
                if (inside := cut[begin] + joined[end - 1] - joined[begin]) > margin:
                    break
                if inside + cut[end] <= margin:
                    spans.append(Span(begin, end, CHUNK))
        return spans

    def chunk(self, sentence: Sentence, margin: float = 0.0) -> Sentence:
        """The sentence with `chunks` added, for rules such as `[X] [X] -> $2 $1`."""
        return sentence.with_chunks([*sentence.chunks, *self.chunks(sentence, margin)])
