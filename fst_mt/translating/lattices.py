"""`LatticeBuilder`: how a model turns its input into the lattice that it decodes."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Self

from fst_mt.decode.base import DEFAULT_BEAM
from fst_mt.lattice import Arc, Lattice
from fst_mt.models import WordClasses
from fst_mt.models.compounds import CompoundSplitter
from fst_mt.models.next_word import NextWordModel
from fst_mt.rules import Grammar
from fst_mt.text import Sentence

MAX_PIECE = 200
"""A longer line is reordered in pieces, each of them a sentence where it can be."""

_SENTENCE_ENDS = frozenset(".!?。！？")

_PARTS: dict[str, Callable[[Path], Any]] = {
    "classes": WordClasses.load,
    "next_word": NextWordModel.load,
    "compounds": CompoundSplitter.load,
}


def order_beam(beam: int) -> tuple[int, float]:
    """The width and margin of the next-word lattice that suit a search with this beam."""
    return round(2 * math.sqrt(beam)), 2.3 + 0.8 * math.log(beam)


@dataclass(frozen=True, eq=False)
class LatticeBuilder:
    learned: Grammar = field(default_factory=Grammar)
    added: tuple[Grammar, ...] = ()
    """The user's grammars. They come first, so learned rules also apply to their paths."""
    next_word: NextWordModel | None = None
    compounds: CompoundSplitter | None = None

    @property
    def classes(self) -> WordClasses | None:
        return self.learned.classes

    @property
    def grammars(self) -> tuple[Grammar, ...]:
        return (*self.added, self.learned)

    def build(self, lattice: Lattice, beam: int = DEFAULT_BEAM) -> Lattice:
        """From a sentence's acceptor, or from any other lattice."""
        sentence = lattice.reordered_sentence
        if sentence and lattice.num_arcs == len(sentence) > MAX_PIECE:
            return self._in_pieces(sentence, beam)
        for grammar in filter(None, self.grammars):
            lattice = grammar.apply(lattice)
        if self.next_word and sentence:
            lattice = self.next_word.lattice(lattice, *order_beam(beam))
        return self.compounds.apply(lattice) if self.compounds else lattice

    def save(self, folder: Path) -> None:
        self.learned.save(folder / "learned.rules")
        for number, grammar in enumerate(self.added, 1):
            grammar.save(folder / f"added-{number}.rules")
            if grammar.classes and grammar.classes is not self.classes:
                grammar.classes.save(folder / f"added-{number}.classes")
        for name in _PARTS:
            if part := getattr(self, name):
                part.save(folder / name)

    @classmethod
    def load(cls, folder: Path) -> Self:
        classes, next_word, compounds = (
            load(folder / name) if (folder / name).is_dir() else None
            for name, load in _PARTS.items()
        )
        paths = sorted(folder.glob("added-*.rules"), key=lambda path: (len(path.name), path))
        added = tuple(Grammar.load(path, _own_classes(path) or classes) for path in paths)
        return cls(Grammar.load(folder / "learned.rules", classes), added, next_word, compounds)

    def _in_pieces(self, sentence: Sentence, beam: int) -> Lattice:
        arcs, state = [], 0
        for begin, end in _pieces(sentence):
            piece = self.build(sentence.part(begin, end).acceptor(), beam)
            for source, target, token, scores, rules in piece.arcs:
                moved = token and token._replace(begin=token.begin + begin, end=token.end + begin)
                arcs.append(Arc(source + state, target + state, moved, scores, rules))
            state += piece.final_state
        return Lattice(Lattice.from_arcs(arcs, [state]).native, sentence, piece.grammars)


def _own_classes(grammar: Path) -> WordClasses | None:
    folder = grammar.with_suffix(".classes")
    return WordClasses.load(folder) if folder.is_dir() else None


def _pieces(sentence: Sentence) -> Iterator[tuple[int, int]]:
    begin = 0
    for end, word in enumerate(sentence.words, 1):
        if word in _SENTENCE_ENDS or end - begin == MAX_PIECE or end == len(sentence):
            yield begin, end
            begin = end
