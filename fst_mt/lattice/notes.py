"""`Notes`: what steps tell later ones about a lattice, beside its paths."""

from dataclasses import dataclass
from typing import NamedTuple

from fst_mt.text import Sentence


class Bond(NamedTuple):
    """Two runs of source positions. No word of one may change places with a word of the other."""

    begin: int
    end: int
    other_begin: int
    other_end: int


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


NO_NOTES = Notes()
