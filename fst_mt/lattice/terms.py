"""`Term`: what a glossary tells later steps and the decoder about a word of a lattice."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from fst_mt.lattice.lattice import Lattice
from fst_mt.lattice.notes import Notes

Phrase = tuple[str, ...]


class Term(NamedTuple):
    source: Phrase
    """Several words are one token of the lattice, so that no step can part them."""
    targets: tuple[Phrase, ...] = ()
    is_forced: bool = False
    """Whether one of `targets` must be used."""
    forbidden: tuple[Phrase, ...] = ()
    is_needed: bool = False
    """Whether it may not be dropped."""
    fixed_case: tuple[str, ...] = ()
    """Words of `targets` that take no capital at the start of a sentence."""

    @property
    def is_binding(self) -> bool:
        return self.is_forced or self.is_needed or bool(self.forbidden)


@dataclass(frozen=True)
class _TermNotes(Notes):
    terms: Mapping[str, Term] = field(default_factory=dict)


def with_terms(lattice: Lattice, terms: Mapping[str, Term]) -> Lattice:
    """`terms` are by the lattice's words. Those that it has already stay."""
    notes: dict[str, Any] = vars(lattice.notes) | {
        "terms": {**terms, **getattr(lattice.notes, "terms", {})}
    }
    return Lattice(lattice.native, lattice.sentence, lattice.grammars, _TermNotes(**notes))
