"""Compound splitting, after Koehn and Knight, "Empirical Methods for Compound Splitting": a word
that is unknown or rare may also be read as known words with short fillers between or after them.

The fillers and their costs are learned, so no language is built in. One known word and a filler
is an unseen inflection, and in Chinese the parts are shorter words.
"""

import math
import unicodedata
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import lru_cache
from itertools import product
from typing import TYPE_CHECKING, NamedTuple, Self

import numpy as np

from fst_mt.cascade import Step
from fst_mt.lattice import Lattice
from fst_mt.lattice.arcs import StandInArc, chains
from fst_mt.models.names import is_name, learn_names
from fst_mt.storage import Arrays
from fst_mt.text import Ragged, Sentence, Vocabulary
from fst_mt.text.vocabulary import WordTables

if TYPE_CHECKING:
    import pynini

_MIN_PART_BYTES = 3  # three Latin letters, or one Chinese character
_MAX_WORD = 50
_MAX_FILLER = 2
_FILLERS = 8
_LEARNED_FROM = 3000  # words
_ODD_FILLER = math.log(30)


@dataclass(frozen=True)
class CompoundSettings:
    enabled: bool = True
    max_count: int = 1
    """Split a word that was seen in training no more often than this."""
    splits: int = 2
    """How many ways to split a word the lattice gets."""


class Split(NamedTuple):
    cost: float
    parts: tuple[str, ...]
    fillers: tuple[str, ...]
    """What follows each part."""


class CompoundSplitter(WordTables, Step):
    def __init__(self, words: Vocabulary, arrays: Arrays) -> None:
        super().__init__(words, arrays)
        self._counts = arrays["counts"].data
        self._total, self._max_count, self._limit = arrays["numbers"].tolist()
        self.fillers: Mapping[str, float] = dict(
            zip(arrays["fillers"].tolist(), arrays["filler_costs"].tolist(), strict=True)
        )
        self.splits = lru_cache(10_000)(self._splits)
        """The cheapest ways to split a word."""

    @classmethod
    def learn(cls, corpus: Ragged, words: Vocabulary, settings: CompoundSettings) -> Self:
        """Split rare words with any filler at a flat cost, and count the fillers that they use."""
        counts = np.bincount(corpus.values, minlength=len(words))
        arrays: Arrays = {
            "counts": counts,
            "numbers": np.array([len(corpus.values), settings.max_count, settings.splits]),
            "fillers": np.array([""]),
            "filler_costs": np.zeros(1),
        }
        rough, used, compounds = cls(words, arrays), Counter([""]), []
        for number in np.argsort(counts, kind="stable")[:_LEARNED_FROM].tolist():
            word = words[number]
            pieces = (word[at : at + size] for at in range(len(word)) for size in (1, _MAX_FILLER))
            rough.fillers = {"": 0.0} | {piece: 2.0 * len(piece.encode()) for piece in pieces}
            for split in rough.splits(word)[:1]:
                used.update(split.fillers)
                compounds.append(split.parts)
        common = [filler for filler, count in used.most_common() if filler and count > 2]
        fillers = ["", *common[:_FILLERS]]
        arrays["fillers"] = np.array(fillers)
        arrays["filler_costs"] = np.log([max(used.values()) / used[filler] for filler in fillers])
        return cls(words, arrays | learn_names(corpus, words, compounds))

    @property
    def name(self) -> str:
        return "the compound splitter"

    def apply(self, lattice: Lattice) -> Lattice:
        """Add a path beside each arc of a rare word, at the cost `compounds`.

        A glossary's terms stay whole, and so do names.
        """
        words, offers = lattice.native.words(), self._offers(lattice)
        stand_ins = [(token, offers[word]) for token, word in enumerate(words) if word in offers]
        return lattice.replaced(stand_ins, "compounds")

    def transducer(self, words: Iterable[str] | Lattice) -> "pynini.Fst":
        """The splitter bound to these words: it keeps each, or writes its parts."""
        from fst_mt.cascade.binding import replacing

        lattice = words if isinstance(words, Lattice) else Sentence.of_tokens(words).acceptor()
        return replacing(lattice, self._offers(lattice))

    def __repr__(self) -> str:
        return f"<CompoundSplitter of {len(self.words):,} words>"

    def _offers(self, lattice: Lattice) -> dict[str, list[StandInArc]]:
        words, counts, most = lattice.native.words(), self._counts, self._max_count
        terms = lattice.notes.terms
        rare = {
            word
            for word, number in zip(words, self.words.find(words), strict=True)
            if number < 0 or counts[number] <= most
            if not (word in terms and terms[word].is_binding) and self.splits(word)
        }
        return {
            word: chains([((word,), 0.0), *((one.parts, one.cost) for one in self.splits(word))])
            for word in rare - self._names(lattice, rare)
        }

    def _names(self, lattice: Lattice, candidates: set[str]) -> set[str]:
        if not (candidates := {one for one in candidates if one[0].isupper()}):
            return candidates
        tokens, names = lattice.native.tokens(), set()
        ending_at = {end: word for word, _, end, _ in reversed(tokens)}
        tags = lattice.sentence.tags if lattice.sentence else None
        for word, begin, _, _ in tokens:
            if word in candidates:
                _, parts, fillers = self.splits(word)[0]
                is_odd = self.fillers[fillers[-1]] > _ODD_FILLER
                if (tags and tags[begin : begin + 1] == ("PROPN",)) or (
                    "-" not in word
                    and is_name(self.words, self.arrays, ending_at.get(begin, ""), parts, is_odd)
                ):
                    names.add(word)
        return names

    def _splits(self, word: str) -> list[Split]:
        """A part costs its unigram log probability, so fewer and commoner parts are better."""
        if len(word) > _MAX_WORD or not (word.isalpha() or all(map(_is_word_character, word))):
            return []
        best: dict[int, list[Split]] = {0: [Split(0.0, (), ())]}
        for begin in range(len(word)):
            if begin not in best:
                continue
            heads = sorted(best[begin])[: self._limit]
            for end, part, cost in self._parts(word, begin):
                fillers = {word[end : end + size] for size in range(_MAX_FILLER + 1)}
                for head, filler in product(heads, fillers & self.fillers.keys()):
                    total = head.cost + cost + self.fillers[filler]
                    split = Split(total, (*head.parts, part), (*head.fillers, filler))
                    best.setdefault(end + len(filler), []).append(split)
        return sorted(best.get(len(word), []))[: self._limit]

    def _parts(self, word: str, begin: int) -> Iterator[tuple[int, str, float]]:
        """The end, the spelling and the cost of each known word that starts at `begin`.

        Its first letter may change case: `Apfelkuchen` has `Kuchen`, and `Rotwein` has `rot`.
        """
        for initial in dict.fromkeys([word[begin], word[begin].swapcase()]):
            rest = initial + word[begin + 1 :]
            for length, number in self.words.native.prefixes(rest):
                part, end = rest[:length], len(word) - (len(rest) - length)
                if end <= begin or part == word or len(part.encode()) < _MIN_PART_BYTES:
                    continue
                if 0 < (count := self._counts[number]) <= self._total:
                    yield end, part, math.log(self._total / count)


def _is_word_character(character: str) -> bool:
    """Vowel signs, as in Hindi or Thai, are marks and not letters."""
    return character == "-" or unicodedata.category(character)[0] in "LM"
