"""`Segmenter`: a weighted transducer from a word's letters to its parts.

A part costs its unigram log probability, as in Kudo, "Subword Regularization". The cheapest way to
cut a word is its *main cut*.
"""

from __future__ import annotations

import math
import unicodedata
from bisect import bisect_right
from collections.abc import Container, Iterator, Mapping
from functools import lru_cache
from itertools import accumulate, compress, pairwise
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple, Self

import numpy as np

from fst_mt.lattice.arcs import StandInArc
from fst_mt.storage import Arrays
from fst_mt.text import Vocabulary
from fst_mt.text.parts import TIE, is_tied, joined, tied
from fst_mt.text.vocabulary import WordTables

if TYPE_CHECKING:
    from fst_mt.parts.morphology import Morphology

Cut = tuple[str, ...]
"""The tokens of one word."""

_LONGEST = 50  # letters
_CACHED = 1 << 14
_INSIDE_WORDS = frozenset("-'’")
_UNSEEN = 20.0  # nats, for a stem that only the morphology knows
_LOWER_CASE = 2.0  # nats, for reading a capital as a small letter


class _Edge(NamedTuple):
    begin: int
    end: int
    part: str
    cost: float


def can_cut(word: str) -> bool:
    """Numbers, addresses and the like stay whole. Vowel signs, as in Hindi, are marks."""
    if not (word.removeprefix("'")[:1].isalpha() and len(word) <= _LONGEST):
        return False
    return word.isalpha() or all(
        one in _INSIDE_WORDS or unicodedata.category(one)[0] in "LM" for one in word
    )


class Segmenter(WordTables):
    """Its `words` are the parts. The user's `morphology` comes first where it knows a word."""

    morphology: Morphology | None = None

    def __init__(self, words: Vocabulary, arrays: Arrays) -> None:
        super().__init__(words, arrays)
        self._costs = arrays["costs"].data
        self.cut = lru_cache(_CACHED)(self._cut)
        """The main cut. A word with a letter that no part has stays whole."""

    @classmethod
    def of(
        cls,
        counts: Mapping[str, float],
        morphology: Morphology | None = None,
        must_spell: bool = False,
    ) -> Self:
        """From how often each part was seen. A target's parts `must_spell` their word."""
        seen = np.array(list(counts.values()), float)
        costs = np.log(seen.sum() / seen).astype(np.float32)
        segmenter = cls(Vocabulary(counts), {"costs": costs, "must_spell": np.array([must_spell])})
        segmenter.morphology = morphology
        return segmenter

    def trimmed(self, used: Container[str]) -> Self:
        """With only these parts, at the same costs."""
        is_used = np.array([part in used for part in self.words], bool)
        words = Vocabulary(compress(self.words, is_used))
        other = type(self)(words, self.arrays | {"costs": self.arrays["costs"][is_used]})
        other.morphology = self.morphology
        return other

    def save(self, folder: Path) -> None:
        super().save(folder)
        if self.morphology:
            self.morphology.save(folder / "morphology")

    @classmethod
    def load(cls, folder: Path) -> Self:
        segmenter = super().load(folder)
        if (folder / "morphology").is_dir():
            from fst_mt.parts.morphology import Morphology

            segmenter.morphology = Morphology.load(folder / "morphology")
        return segmenter

    def __reduce__(self) -> tuple[Any, ...]:
        return *super().__reduce__(), {"morphology": self.morphology}

    def __str__(self) -> str:
        return (
            f"{len(self.words):,} parts, {'from your morphology' if self.morphology else 'learned'}"
        )

    def arcs(self, word: str, margin: float) -> list[StandInArc]:
        """The cuts within `margin` nats of the cheapest, which costs nothing.

        Positions count the parts of the main cut.
        """
        if not can_cut(word):
            return []
        if given := self._given(word):
            return _given_arcs(given, margin)
        edges = list(self._edges(word))
        main = _cheapest(edges, len(word))
        if len(lower := word[0].lower() + word[1:]) == len(word) and lower != word:
            firsts = (edge for edge in self._edges(lower) if not edge.begin)
            edges = [*(one._replace(cost=one.cost + _LOWER_CASE) for one in firsts), *edges]
        before, after = _distances(edges, len(word))
        most, cuts = before[-1] + margin, [edge.end for edge in main[:-1]]
        return [
            StandInArc(
                begin,
                end if end < len(word) else -1,
                part,
                first := bisect_right(cuts, begin),
                max(first + 1, bisect_right(cuts, end) + (end == len(word))),
                before[begin] + cost - before[end],
            )
            for edge in edges
            for begin, end, part, cost in [edge]
            if before[begin] + cost + after[end] <= most < math.inf or edge in main
        ]

    def _cut(self, word: str) -> Cut:
        if not can_cut(word):
            return (word,)
        if given := self._given(word):
            return given[0][1]
        return tuple(edge.part for edge in _cheapest(list(self._edges(word)), len(word))) or (word,)

    def _given(self, word: str) -> list[tuple[float, Cut]]:
        """The morphology's cuts, cheapest first. Only a first part may be new to the corpus."""
        found = []
        for cut, cost in given_cuts(
            self.morphology, word, bool(self.arrays["must_spell"][0])
        ).items():
            numbers = self.words.find(cut)
            if min(numbers[1:], default=0) >= 0:
                found.append(
                    (cost + sum(self._costs[n] if n >= 0 else _UNSEEN for n in numbers), cut)
                )
        return sorted(found)

    def _edges(self, word: str) -> Iterator[_Edge]:
        """Every part that the word has, by where it begins."""
        prefixes, costs = self.words.native.prefixes, self._costs
        for begin in range(len(word)):
            rest = TIE + word[begin:] if begin else word
            for length, number in prefixes(rest):
                yield _Edge(begin, begin + length - bool(begin), rest[:length], costs[number])


def given_cuts(morphology: Morphology | None, word: str, must_spell: bool) -> dict[Cut, float]:
    """If they `must_spell` the word, they also take its capitals."""
    cuts = morphology.cuts(word) if morphology else {}
    if not must_spell:
        return cuts
    return {
        tied([word[begin:end] for begin, end in pairwise(ends)]): cost
        for cut, cost in cuts.items()
        for ends in [accumulate((len(part) - is_tied(part) for part in cut), initial=0)]
        if joined(cut)[0] in (word, word.lower()) and len(word) == len(word.lower())
    }


def _given_arcs(cuts: list[tuple[float, Cut]], margin: float) -> list[StandInArc]:
    """A path for each. One with fewer parts than the main cut gives its last the rest."""
    (least, main), arcs = cuts[0], list[StandInArc]()
    for cost, cut in (one for one in cuts if one[0] <= least + margin):
        states = [0, *range(len(arcs) + 1, len(arcs) + len(cut)), -1]
        for at, part in enumerate(cut):
            begin = min(at, len(main) - 1)
            end = begin + 1 if at + 1 < len(cut) else len(main)
            arcs.append(
                StandInArc(
                    states[at], states[at + 1], part, begin, end, 0.0 if at else cost - least
                )
            )
    return arcs


def _distances(edges: list[_Edge], length: int) -> tuple[list[float], list[float]]:
    """The least cost up to each place in the word, and from there on."""
    before, after = [0.0] + [math.inf] * length, [math.inf] * length + [0.0]
    for begin, end, _, cost in edges:
        before[end] = min(before[end], before[begin] + cost)
    for begin, end, _, cost in reversed(edges):
        after[begin] = min(after[begin], cost + after[end])
    return before, after


def _cheapest(edges: list[_Edge], length: int) -> tuple[_Edge, ...]:
    best: dict[int, tuple[float, tuple[_Edge, ...]]] = {0: (0.0, ())}
    for edge in edges:
        if edge.begin in best:
            cost, path = best[edge.begin]
            if edge.end not in best or cost + edge.cost < best[edge.end][0]:
                best[edge.end] = cost + edge.cost, (*path, edge)
    return best[length][1] if length in best else ()
