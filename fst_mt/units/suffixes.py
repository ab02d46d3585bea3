"""`SuffixArray`: one side of a corpus, indexed so that any n-gram can be found in it."""

from collections.abc import Sequence
from pathlib import Path
from typing import Self

import numpy as np

from fst_mt._native import core
from fst_mt.storage import Ints
from fst_mt.text import Ragged

_END = -1


class SuffixArray:
    """Each row of `text` is a sentence and an end mark. Row `w` of `places` says where the word `w`
    stands in `text.values`, sorted by what follows."""

    def __init__(self, text: Ragged, places: Ragged) -> None:
        self.text, self.places = text, places
        self.native = core.SuffixArray(text, places)

    @classmethod
    def build(cls, corpus: Ragged, words: int) -> Self:
        from pydivsufsort import divsufsort

        values = np.insert(corpus.values, corpus.offsets[1:], _END)
        # The library sorts bytes, so each word becomes as few as it needs, the highest first.
        width = (words.bit_length() + 7) // 8
        digits = (values - _END).astype(">u4").view(np.uint8).reshape(-1, 4)[:, -width:]
        order = divsufsort(digits.flatten())
        places = (order[order % width == 0] // width)[len(corpus) :]  # the end marks come first
        return cls(
            Ragged.from_lengths(values, corpus.lengths + 1),
            Ragged.from_lengths(places, np.bincount(corpus.values, minlength=words)),
        )

    def corpus(self) -> Ragged:
        return Ragged.from_lengths(
            self.text.values[self.text.values != _END], self.text.lengths - 1
        )

    def sentence(self, number: int) -> list[int]:
        return self.text[number][:-1]

    def find(self, words: Sequence[int]) -> Ints:
        """Where these words stand in `text.values`. A negative number is an unknown word."""
        return self.native.find(words)

    def save(self, folder: Path) -> None:
        self.text.save(folder / "text")
        self.places.save(folder / "places")

    @classmethod
    def load(cls, folder: Path) -> Self:
        return cls(Ragged.load(folder / "text"), Ragged.load(folder / "places"))
