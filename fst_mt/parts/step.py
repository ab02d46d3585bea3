"""`WordParts`: the step that offers each word whole and in parts."""

from __future__ import annotations

from collections.abc import Container, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import lru_cache
from itertools import accumulate
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

from fst_mt.cascade import Step
from fst_mt.lattice import Lattice
from fst_mt.lattice.arcs import StandInArc
from fst_mt.lattice.notes import Renumbering
from fst_mt.lattice.terms import Term
from fst_mt.parts.segmenter import Segmenter
from fst_mt.storage import load_json, reading_model, save_json
from fst_mt.text import Sentence
from fst_mt.text.parts import SPELLED_AS, is_tied, joined

if TYPE_CHECKING:
    import pynini

_SETTINGS = "settings.json"
_CACHED = 1 << 14
_WHOLE = 1.0  # the cost of a word that its main cut has in parts


class WordParts(Step):
    """Each part of a word's main cut gets a position of its own, so later steps can move it.

    Other cuts cost what they lose against the likeliest, as the score `parts`, and up to `margin`.
    If it `keeps_names`, a word with a capital stays whole inside a sentence.
    """

    def __init__(self, segmenter: Segmenter, margin: float, keeps_names: bool = False) -> None:
        self.segmenter, self.margin, self.keeps_names = segmenter, margin, keeps_names
        self._arcs = lru_cache(_CACHED)(self._find_arcs)

    @property
    def name(self) -> str:
        return "the word parts"

    def apply(self, lattice: Lattice) -> Lattice:
        """A forced term stays whole, and no term is made of another word's parts."""
        if not (offers := self._offers(lattice)):
            return lattice
        tokens, sentence = lattice.native.tokens(), lattice.sentence
        length = max(len(sentence or ()), *(end for _, _, end, _ in tokens))
        # A position is as wide as the sentence's word there, or else as its first word.
        words = {begin: word for word, begin, _, _ in reversed(tokens)}
        words |= enumerate(sentence or ())
        cuts = [
            self.segmenter.cut(word) if (word := words.get(at, "")) in offers else (word,)
            for at in range(length)
        ]
        firsts = list(accumulate(map(len, cuts), initial=0))
        tokens = [(word, firsts[begin], firsts[end], part) for word, begin, end, part in tokens]
        stand_ins = [
            (number, _fitted(offers[word], end - begin))
            for number, (word, begin, end, _) in enumerate(tokens)
            if word in offers
        ]
        notes, origins = lattice.notes, [at for at, cut in enumerate(cuts) for _ in cut]
        old = notes.renumbering or Renumbering(sentence, tuple((n, n + 1) for n in range(length)))
        notes = replace(
            notes,
            bonds=tuple(one.moved(lambda at: firsts[min(at, length)]) for one in notes.bonds),
            terms={**_terms_of_parts(offers, notes.terms), **notes.terms},
            jumps=tuple(moved_jumps(notes.jumps, firsts)),
            renumbering=old._replace(spans=tuple(old.spans[at] for at in origins)),
        )
        native, sentence = lattice.native.with_tokens(tokens), sentence and in_parts(sentence, cuts)
        return Lattice(native, sentence, lattice.grammars, notes).replaced(stand_ins, "parts")

    def transducer(self, source: Sentence | Lattice) -> pynini.Fst:
        from fst_mt.cascade.binding import replacing

        lattice = Lattice.of(source)
        return replacing(lattice, self._offers(lattice))

    def save(self, folder: Path) -> None:
        self.segmenter.save(folder)
        save_json(folder / _SETTINGS, {"margin": self.margin, "keeps_names": self.keeps_names})

    @classmethod
    def load(cls, folder: Path) -> Self:
        with reading_model(folder):
            settings = load_json(folder / _SETTINGS)
            return cls(Segmenter.load(folder), float(settings["margin"]), settings["keeps_names"])

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.segmenter, self.margin, self.keeps_names)

    def __repr__(self) -> str:
        return f"<WordParts of {len(self.segmenter.words):,} parts>"

    def _offers(self, lattice: Lattice) -> dict[str, list[StandInArc]]:
        words, terms = lattice.native.words(), lattice.notes.terms
        if lattice.has_score("parts"):
            return {}
        tokens = lattice.native.tokens() if self.keeps_names else ()
        names = {word for word, begin, _, _ in tokens if begin and has_capital(word)}
        offers = {word: arcs for word in words if word not in names and (arcs := self._arcs(word))}
        for word in list(offers) if terms else ():
            arcs = [arc for arc in offers[word] if arc.word == word or arc.word not in terms]
            if word in terms and terms[word].is_forced:
                del offers[word]
            else:
                offers[word] = arcs
        return offers

    def _find_arcs(self, word: str) -> list[StandInArc]:
        """No arcs if the word is all there is."""
        arcs, size = self.segmenter.arcs(word, self.margin), len(self.segmenter.cut(word))
        if not any(arc.word == word and arc.target < 0 for arc in arcs):
            arcs.append(StandInArc(0, -1, word, 0, size, _WHOLE * (size > 1)))
        return arcs if len(arcs) > 1 else []


def has_capital(word: str) -> bool:
    """To Unicode, all letters of Cherokee's syllabary are capitals."""
    return word[0].isupper() and not word.isupper()


def in_parts(sentence: Sentence, cuts: Sequence[Sequence[str]]) -> Sentence:
    """With these tokens for each word, which all have its tags."""
    parts = [part for cut in cuts[: len(sentence)] for part in cut]
    if sentence.is_plain:
        return Sentence.of_tokens(parts)
    origins = [at for at, cut in enumerate(cuts[: len(sentence)]) for _ in cut]
    other = sentence.rearranged([sentence.words[at] for at in origins], origins).with_words(parts)
    other.starts = tuple(map(origins.index, sentence.starts))
    return other


def with_whole_words(lattice: Lattice, known: Container[str]) -> Lattice:
    """For a lattice from a file, which has only `known` parts to show where the words were."""
    tokens = lattice.native.tokens()
    if lattice.notes.renumbering or not any(is_tied(word) and word in known for word, *_ in tokens):
        return lattice
    # By where it begins: the token that reaches furthest, and its end.
    longest = {
        begin: (word.partition(SPELLED_AS)[0] or word, end)
        for word, begin, end, _ in sorted(
            tokens, key=lambda one: (one[2], not is_tied(one[0]), len(one[0]))
        )
    }
    parts, spans, count = list[str](), list[tuple[int, int]](), 0
    while len(spans) <= max(longest):
        part, end = longest.get(len(spans), ("", len(spans) + 1))  # a rule may have deleted it
        count += not (parts and part and is_tied(part))
        parts.append(part or "_")
        spans += [(count - 1, count)] * (end - len(spans))
    return lattice.with_notes(
        renumbering=Renumbering(Sentence.of_tokens(joined(parts)), tuple(spans))
    )


def moved_jumps(jumps: Iterable[tuple[int, int]], firsts: Sequence[int]) -> list[tuple[int, int]]:
    """From a word's last part to the other's first. `firsts` has the first place of each word."""
    return [(firsts[source + 1] - 1, firsts[target]) for source, target in jumps]


def _terms_of_parts(
    offers: Mapping[str, list[StandInArc]], terms: Mapping[str, Term]
) -> dict[str, Term]:
    """No part may give what is forbidden for its word, and a first one answers for keeping it."""
    return {
        arc.word: Term(
            (arc.word,), forbidden=term.forbidden, is_needed=term.is_needed and not arc.source
        )
        for word, term in terms.items()
        if term.is_binding
        for arc in offers.get(word, ())
    }


def _fitted(arcs: list[StandInArc], width: int) -> list[StandInArc]:
    """For a token that has more or fewer positions than its main cut has parts."""
    if width == max(arc.end for arc in arcs):
        return arcs
    return [
        arc._replace(begin=min(arc.begin, width - 1), end=min(arc.end, width) * (arc.target > 0))
        for arc in arcs
    ]
