"""`Notes`: what steps tell later ones about a lattice, beside its paths."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from fst_mt.lattice.terms import Term
from fst_mt.text import Sentence


class Bond(NamedTuple):
    """Two runs of source positions. No word of one may change places with a word of the other."""

    begin: int
    end: int
    other_begin: int
    other_end: int
    rule: int
    """The wall or the obligatory rule that says so, as a number for `Lattice.rule`."""
    is_wall: bool = False
    """A wall holds for every later step, and any other bond only for a model's own."""

    def shifted(self, by: int, limit: int) -> "Bond":
        return self.moved(lambda at: max(0, min(at + by, limit)))

    def moved(self, place_of: Callable[[int], int]) -> "Bond":
        begin, end, other_begin, other_end = map(place_of, self[:4])
        return Bond(begin, end, other_begin, other_end, self.rule, self.is_wall)


class Renumbering(NamedTuple):
    """Where the words of a lattice's sentence were before obligatory rules moved them."""

    sentence: Sentence | None
    spans: tuple[tuple[int, int], ...]
    """For each position now, the begin and end of the source words that it stands for."""


@dataclass(frozen=True)
class Notes:
    """They pass through every step, but not through a lattice file."""

    bonds: tuple[Bond, ...] = ()
    """From walls and obligatory rules."""
    jumps: tuple[tuple[int, int], ...] = ()
    """Positions that optional rules put next to each other, for the next-word model."""
    renumbering: Renumbering | None = None
    terms: Mapping[str, Term] = field(default_factory=dict)
    """From a glossary, by the lattice's words."""


NO_NOTES = Notes()


def runs_of(positions: Iterable[int]) -> list[tuple[int, int]]:
    """The begin and end of each run of adjacent positions."""
    runs: list[tuple[int, int]] = []
    for position in sorted(set(positions)):
        begin = runs.pop()[0] if runs and runs[-1][1] == position else position
        runs.append((begin, position + 1))
    return runs
