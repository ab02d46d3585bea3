"""`Term`: what a glossary tells later steps and the decoder about a word of a lattice."""

from typing import NamedTuple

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
