"""`Sentences`: a side of a corpus, in four bytes for each word."""

from collections.abc import Iterable, Iterator, Sequence
from operator import eq
from typing import Any, Self, overload

import numpy as np

from fst_mt._native import core
from fst_mt.storage import Indices
from fst_mt.text.ragged import Ragged
from fst_mt.text.sentence import Sentence
from fst_mt.text.vocabulary import Numbering, Vocabulary


class Sentences(Sequence[Sentence]):
    """Reads like a list. A sentence that is only words is made anew whenever it is asked for."""

    def __init__(self, sentences: Iterable[Sentence]) -> None:
        numbers = Numbering()
        self._annotated: dict[int, Sentence] = {}

        def rows() -> Iterator[list[int]]:
            for row, sentence in enumerate(sentences):
                if not sentence.is_plain:
                    self._annotated[row] = sentence
                yield numbers.of(sentence.words)

        self._rows = Ragged.from_rows(rows())
        self._words, self._chosen = np.array(list(numbers), object), np.arange(len(self._rows))

    @classmethod
    def of(cls, sentences: Iterable[Sentence]) -> Self:
        return sentences if isinstance(sentences, cls) else cls(sentences)

    @property
    def lengths(self) -> Indices:
        return self._rows.lengths[self._chosen]

    def annotated(self) -> Iterator[Sentence]:
        """Those that have more than words."""
        return (self._annotated[row] for row in self._chosen.tolist() if row in self._annotated)

    def take(self, numbers: Sequence[int] | slice) -> Self:
        """It shares the memory of these."""
        other = object.__new__(type(self))
        vars(other).update(vars(self))
        other._chosen = self._chosen[numbers if isinstance(numbers, slice) else list(numbers)]
        return other

    def encode(self) -> tuple[Vocabulary, Ragged]:
        """What `Vocabulary.encode` gives for their words."""
        rows = self._rows.take(self._chosen)
        numbers, firsts = core.number_keys(rows.values.astype(np.uint64))
        return Vocabulary(self._words[rows.values[firsts]]), Ragged(numbers, rows.offsets)

    def _sentence(self, row: int) -> Sentence:
        if row in self._annotated:
            return self._annotated[row]
        values, offsets = self._rows.values, self._rows.offsets
        return Sentence.of_tokens(
            self._words.take(values[offsets[row] : offsets[row + 1]]).tolist()
        )

    @overload
    def __getitem__(self, which: int) -> Sentence: ...
    @overload
    def __getitem__(self, which: slice) -> Self: ...
    def __getitem__(self, which: int | slice) -> Sentence | Self:
        return self.take(which) if isinstance(which, slice) else self._sentence(self._chosen[which])

    def __iter__(self) -> Iterator[Sentence]:
        return map(self._sentence, self._chosen.tolist())

    def __len__(self) -> int:
        return len(self._chosen)

    def __add__(self, other: Iterable[Sentence]) -> list[Sentence]:
        return [*self, *other]

    def __radd__(self, other: Iterable[Sentence]) -> list[Sentence]:
        return [*other, *self]

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Sequence) and len(self) == len(other) and all(map(eq, self, other))

    def __reduce__(self) -> tuple[Any, ...]:
        """A worker gets the chosen sentences, and not all that they share memory with."""
        return list, (list(self),)

    def __repr__(self) -> str:
        return f"<{len(self):,} sentences>"
