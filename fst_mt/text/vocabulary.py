"""Words and their numbers. No word is reserved: `<s>` and `<unk>` are words like any other."""

from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any, Self

from fst_mt._native import core
from fst_mt.storage import Arrays, load_arrays, reading_model, save_arrays
from fst_mt.text.ragged import Ragged

_ARRAYS = ("text", "offsets", "slots")


class Numbering(dict[str, int]):
    """Gives each new word the next number."""

    def of(self, words: Iterable[str]) -> list[int]:
        return list(map(self.__getitem__, words))

    def __missing__(self, word: str) -> int:
        return self.setdefault(word, len(self))


class Vocabulary:
    """Distinct words, numbered from 0 in order of first appearance."""

    def __init__(self, words: Iterable[str] = ()) -> None:
        self.native = core.Vocabulary.build(list(dict.fromkeys(words)))

    @classmethod
    def encode(cls, sentences: Iterable[Sequence[str]]) -> tuple[Self, Ragged]:
        """The vocabulary of `sentences`, and the sentences as rows of word numbers."""
        numbers = Numbering()
        rows = Ragged.from_rows(map(numbers.of, sentences))
        return cls(numbers), rows

    def find(self, words: Sequence[str]) -> list[int]:
        """The number of each word, or -1 for an unknown one."""
        return self.native.find(words)

    def save(self, folder: Path) -> None:
        save_arrays(folder, dict(zip(_ARRAYS, self.native.arrays(), strict=True)))

    @classmethod
    def load(cls, folder: Path) -> Self:
        vocabulary, arrays = cls(), load_arrays(folder)
        with reading_model(folder):
            vocabulary.native = core.Vocabulary(*(arrays[name] for name in _ARRAYS))
        return vocabulary

    def __getstate__(self) -> tuple[Any, ...]:
        return tuple(self.native.arrays())

    def __setstate__(self, arrays: tuple[Any, ...]) -> None:
        self.native = core.Vocabulary(*arrays)

    def __getitem__(self, number: int) -> str:
        if not 0 <= number < len(self):
            raise IndexError(f"there is no word number {number}")
        return self.native[number]

    def __contains__(self, word: object) -> bool:
        return isinstance(word, str) and self.native.find([word])[0] >= 0

    def __iter__(self) -> Iterator[str]:
        return (self.native[number] for number in range(len(self)))

    def __len__(self) -> int:
        return len(self.native)


class WordTables:
    """What is stored as a vocabulary and arrays, and made of those two alone."""

    _vocabulary_folder = "words"

    def __init__(self, words: Vocabulary, arrays: Arrays) -> None:
        self.words, self.arrays = words, arrays

    def save(self, folder: Path) -> None:
        self.words.save(folder / self._vocabulary_folder)
        save_arrays(folder, self.arrays)

    @classmethod
    def load(cls, folder: Path) -> Self:
        with reading_model(folder):
            return cls(Vocabulary.load(folder / cls._vocabulary_folder), load_arrays(folder))

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.words, self.arrays)
