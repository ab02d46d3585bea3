"""Word classes induced from plain text, which stand in for parts of speech."""

import math
import unicodedata
from collections.abc import Iterable, Sequence
from functools import cached_property
from pathlib import Path
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from fst_mt import lazy
from fst_mt._native import core
from fst_mt.errors import RECOPY, InputError, ModelError
from fst_mt.storage import Ints, load_arrays, reading_model, save_arrays
from fst_mt.text import Ragged, Sentence, Vocabulary
from fst_mt.text.files import PathArgument, read_lines
from fst_mt.text.output import open_text_output

MAX_CLASSES = 5000
"""The most classes that can be learned: memory grows with their square, here to 600 MB."""

_ENTRY = lazy.pattern(r"[ \t]*([^ \t]+)[ \t]+(\d{1,6})[ \t]*")


class WordClasses:
    """`classes` has a class below `count` for each word number. Class 17 has the tag `C17`.

    A word outside the vocabulary is in `unknown_class`.
    """

    def __init__(
        self, vocabulary: Vocabulary, classes: Ints, count: int, unknown_class: int
    ) -> None:
        self.vocabulary, self.classes = vocabulary, classes
        self.count, self.unknown_class = count, unknown_class

    @classmethod
    def learn(cls, corpus: Ragged, vocabulary: Vocabulary, count: int, seed: int = 0) -> Self:
        """Maximise the likelihood of a class bigram model, by the exchange algorithm (Martin,
        Liermann and Ney, "Algorithms for Bigram and Trigram Word Clustering") with annealing.

        Unknown words, and entries that never occur, join the class with most of the rarest words.
        With fewer words than classes, the last classes stay empty.
        """
        if not 1 <= count <= MAX_CLASSES:
            raise InputError(f"cannot learn {count} word classes", f"Use 1 to {MAX_CLASSES}.")
        if ((corpus.values < 0) | (corpus.values >= len(vocabulary))).any():
            problem = f"the corpus has a number outside its vocabulary of {len(vocabulary)}"
            raise InputError(problem, "Encode the corpus with that vocabulary.")
        classes = core.learn_word_classes(corpus, len(vocabulary), count, seed % 2**64)
        frequencies = np.bincount(corpus.values, minlength=len(vocabulary))
        rarest = frequencies.min(where=frequencies > 0, initial=len(corpus.values) + 1)
        unknown = _commonest(classes[frequencies == rarest])
        return cls(vocabulary, np.where(classes < 0, np.int32(unknown), classes), count, unknown)

    def tags(self, words: Sequence[str]) -> tuple[str, ...]:
        """The name of each word's class."""
        names, classes, unknown = self._names, self.classes.data, self.unknown_class
        try:
            return tuple(
                [
                    names[classes[word] if word >= 0 else unknown]
                    for word in self.vocabulary.find(words)
                ]
            )
        except LookupError as error:
            raise ModelError("the word classes of the model are damaged", RECOPY) from error

    def members(self) -> dict[str, list[str]]:
        """The words of each class that has some, by its name."""
        members: dict[int, list[str]] = {}
        for word, number in zip(self.vocabulary, self.classes.tolist(), strict=True):
            members.setdefault(number, []).append(word)
        return {self._names[number]: members[number] for number in sorted(members)}

    def of(self, words: Iterable[str]) -> Ints:
        """The number of each word's class."""
        numbers = np.array(self.vocabulary.find(list(words)), np.intp)
        return np.append(self.classes, np.int32(self.unknown_class))[numbers]

    def tag(self, sentence: Sentence) -> Sentence:
        """A copy of the sentence with the layer `class`."""
        return sentence.with_layer("class", self.tags(sentence.words))

    def perplexity(self, corpus: Ragged) -> float:
        """Of the class bigram model that fits `corpus` best, on that corpus, sentence ends counted.

        This is what `learn` minimises. All words numbered -1 count as one unknown word.
        """
        if not len(corpus):
            raise InputError("there is no sentence to measure perplexity on", "Give at least one.")
        classes = np.append(self.classes, self.unknown_class).astype(np.int64)[corpus.values]
        # The boundary, in a class of its own, ends each sentence and begins the next.
        stream = np.insert(classes, corpus.offsets[1:], self.count)
        log_likelihood = (
            _sum_n_log_n(np.roll(stream, 1) * (self.count + 1) + stream)
            - _sum_n_log_n(stream)
            + _sum_n_log_n(corpus.values)
            - _sum_n_log_n(classes)
        )
        return math.exp(-log_likelihood / len(stream))

    @classmethod
    def read(cls, path: PathArgument, encoding: str | None = None) -> Self:
        """Read mkcls' format, in which each line has a word and the number of its class.

        The file has no frequencies, so unknown words join the class with most words.
        """
        entries: dict[str, int] = {}
        for number, line in enumerate(read_lines(path, encoding), 1):
            if found := _ENTRY.fullmatch(line):
                word, word_class = unicodedata.normalize("NFC", found[1]), int(found[2])
                if entries.setdefault(word, word_class) != word_class:
                    problem = f"{word!r} is already in class {entries[word]}"
                    raise InputError(problem, "Give each word one class.", path, number)
            elif line.strip():
                problem = f"expected a word and a class number, not {line[:60]!r}"
                remedy = "Write a word, a tab and a number below a million, as mkcls does."
                raise InputError(problem, remedy, path, number)
        if not entries:
            raise InputError("there are no word classes in it", "Give a file from mkcls.", path)
        classes = np.fromiter(entries.values(), np.int32)
        return cls(Vocabulary(entries), classes, int(classes.max()) + 1, _commonest(classes))

    def write(self, path: PathArgument) -> None:
        """Write mkcls' format, which has no place for `unknown_class`."""
        entries = sorted(zip(self.vocabulary, self.classes.tolist(), strict=True))
        with open_text_output(path) as file:
            file.writelines(f"{word}\t{word_class}\n" for word, word_class in entries)

    def save(self, folder: Path) -> None:
        numbers = {"count": np.array(self.count), "unknown_class": np.array(self.unknown_class)}
        save_arrays(folder, {"classes": self.classes, **numbers})
        self.vocabulary.save(folder / "vocabulary")

    @classmethod
    def load(cls, folder: Path) -> Self:
        arrays, vocabulary = load_arrays(folder), Vocabulary.load(folder / "vocabulary")
        with reading_model(folder):
            classes = arrays["classes"]
            if classes.shape != (len(vocabulary),) or classes.dtype != np.int32:
                raise ValueError("the classes do not fit the vocabulary")
            if not 0 < arrays["count"] <= 10**6:  # as many as a file of classes can name
                raise ValueError("the number of classes is wrong")
            return cls(vocabulary, classes, int(arrays["count"]), int(arrays["unknown_class"]))

    @cached_property
    def _names(self) -> dict[int, str]:
        return {number: f"C{number}" for number in range(self.count)}

    def __repr__(self) -> str:
        return f"<WordClasses: {len(self.vocabulary):,} words in {self.count} classes>"


def _commonest(classes: Ints) -> int:
    return int(np.bincount(classes, minlength=1).argmax())


def _sum_n_log_n(events: NDArray[Any]) -> float:
    counts = np.unique_counts(events).counts
    return float((counts * np.log(counts)).sum())
