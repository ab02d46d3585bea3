"""`LatticeBuilder`: how a model turns its input into the lattice that it decodes."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count, takewhile
from pathlib import Path
from typing import Self

from fst_mt.decode.decoder import DEFAULT_BEAM
from fst_mt.lattice import Arc, Lattice
from fst_mt.models import WordClasses
from fst_mt.rules import Grammar
from fst_mt.text import Sentence

MAX_PIECE = 200
"""A longer line is reordered in pieces, each of them a sentence where it can be."""

_SENTENCE_ENDS = frozenset(".!?。！？")


@dataclass(frozen=True, eq=False)
class LatticeBuilder:
    learned: Grammar
    added: tuple[Grammar, ...] = ()
    """The user's grammars. They come first, so learned rules also apply to their paths."""

    @property
    def classes(self) -> WordClasses | None:
        return self.learned.classes

    @property
    def grammars(self) -> tuple[Grammar, ...]:
        return (*self.added, self.learned)

    def build(self, lattice: Lattice, beam: int = DEFAULT_BEAM) -> Lattice:
        """From a sentence's acceptor, or from any other lattice."""
        sentence = _plain_sentence(lattice)
        if sentence and len(sentence) > MAX_PIECE:
            return self._in_pieces(sentence, beam)
        for grammar in filter(None, self.grammars):
            lattice = grammar.apply(lattice)
        return lattice

    def save(self, folder: Path) -> None:
        self.learned.save(folder / "learned.rules")
        for number, grammar in enumerate(self.added, 1):
            grammar.save(folder / f"added-{number}.rules")
        if self.classes:
            self.classes.save(folder / "classes")

    @classmethod
    def load(cls, folder: Path) -> Self:
        classes = WordClasses.load(folder / "classes") if (folder / "classes").is_dir() else None
        paths = takewhile(Path.exists, (folder / f"added-{number}.rules" for number in count(1)))
        added = tuple(Grammar.load(path, classes) for path in paths)
        return cls(Grammar.load(folder / "learned.rules", classes), added)

    def _in_pieces(self, sentence: Sentence, beam: int) -> Lattice:
        arcs, state = [], 0
        for begin, end in _pieces(sentence):
            layers = {name: tags[begin:end] for name, tags in sentence.layers.items()}
            piece = self.build(Sentence(sentence.words[begin:end], layers=layers).acceptor(), beam)
            for source, target, token, scores, rules in piece.arcs:
                moved = token and token._replace(begin=token.begin + begin, end=token.end + begin)
                arcs.append(Arc(source + state, target + state, moved, scores, rules))
            state += piece.final_state
        return Lattice(Lattice.from_arcs(arcs, [state]).native, sentence, piece.grammars)


def _plain_sentence(lattice: Lattice) -> Sentence | None:
    """The sentence, if the lattice is just its acceptor."""
    sentence = lattice.sentence
    if sentence and lattice.num_arcs == len(sentence) and lattice.native.words() == list(sentence):
        return sentence
    return None


def _pieces(sentence: Sentence) -> Iterator[tuple[int, int]]:
    begin = 0
    for end, word in enumerate(sentence.words, 1):
        if word in _SENTENCE_ENDS or end - begin == MAX_PIECE or end == len(sentence):
            yield begin, end
            begin = end
