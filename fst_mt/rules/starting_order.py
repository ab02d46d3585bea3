"""`StartingOrder`: where a model that was trained with a grammar takes over from it."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Self

from fst_mt.cascade import Step
from fst_mt.lattice import Lattice, Token
from fst_mt.lattice.notes import Bond, Renumbering, runs_of
from fst_mt.rules.orders import plain_order
from fst_mt.storage import load_json, reading_model, save_json
from fst_mt.text import Sentence

if TYPE_CHECKING:
    import pynini

_SETTINGS = "settings.json"


@dataclass(frozen=True)
class StartingOrder(Step):
    """It changes no path, but shows the lattice to the model's own steps as training showed it."""

    rules: int
    """How many rules training saw. The model has learned when to keep the order that they give."""
    renumber: bool
    """Count source positions in the order that obligatory rules left."""
    show_jumps: bool
    """Tell the next-word model where optional rules go."""
    parts: Sequence[str] | None = None
    """The parts of split words that training had as words, such as `don't^1`. None is all."""

    @property
    def name(self) -> str:
        return "the starting order"

    def apply(self, lattice: Lattice) -> Lattice:
        bonds = tuple(one for one in lattice.notes.bonds if one.is_wall or one.rule >= self.rules)
        if bonds != lattice.notes.bonds:
            lattice = lattice.with_notes(bonds=bonds)
        if self.renumber and not lattice.notes.renumbering:
            lattice = self._renumbered(lattice)
        return lattice.with_notes(jumps=_jumps(lattice)) if self.show_jumps else lattice

    def transducer(self, source: Sentence | Lattice) -> pynini.Fst:
        from fst_mt.cascade.binding import copying

        return copying(token.label for token in Lattice.of(source).tokens)

    def save(self, folder: Path) -> None:
        save_json(folder / _SETTINGS, asdict(self))

    @classmethod
    def load(cls, folder: Path) -> Self:
        with reading_model(folder):
            return cls(**load_json(folder / _SETTINGS))

    def _renumbered(self, lattice: Lattice) -> Lattice:
        if not (path := plain_order(lattice).tokens):
            return lattice
        own: defaultdict[Token, list[int]] = defaultdict(list)
        places: defaultdict[int, list[int]] = defaultdict(list)
        for place, token in enumerate(path):
            own[token].append(place)
            for at in range(token.begin, token.end):
                places[at].append(place)

        def renamed(token: Token) -> Token:
            found = own.get(token) or moved(token.begin, token.end)
            found = found or moved(0, token.begin)[-1:] or [0]  # the path has deleted its word
            is_word = token.part and (self.parts is None or token.label in self.parts)
            word, part = (token.label, 0) if is_word else (token.word, token.part)
            return Token(word, min(found), max(found) + 1, part)

        def moved(begin: int, end: int) -> list[int]:
            return [place for at in range(begin, min(end, length)) for place in places[at]]

        length, old = max(places) + 1, lattice.sentence
        words = [renamed(token).word for token in path]
        origins = [min(token.begin, len(old) - 1) for token in path] if old else []
        bonds = tuple(
            Bond(*one, *other, *bond[4:])
            for bond in lattice.notes.bonds
            for one in runs_of(moved(*bond[:2]))
            for other in runs_of(moved(*bond[2:4]))
        )
        renumbering = Renumbering(old, tuple((token.begin, token.end) for token in path))
        return Lattice(
            lattice.native.with_tokens(list(map(renamed, lattice.tokens))),
            old.rearranged(words, origins) if old else None,
            lattice.grammars,
            replace(lattice.notes, bonds=bonds, renumbering=renumbering),
        )


def _jumps(lattice: Lattice) -> tuple[tuple[int, int], ...]:
    """Where a path goes from one position to any but the next. It starts from -1."""
    before: list[set[int]] = [{-1}, *(set() for _ in range(lattice.final_state))]
    jumps = set()
    for source, target, token, _, _ in lattice.arcs:
        if token:
            jumps |= {(at, token.begin) for at in before[source] if not 0 <= token.begin - at <= 1}
            before[target].add(token.end - 1)
    return tuple(sorted(jumps))
