"""`Rule`: one optional, weighted reordering or split."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import TYPE_CHECKING, Self

from fst_mt.cascade import Step
from fst_mt.drawable import Drawable
from fst_mt.errors import InputError
from fst_mt.lattice import Lattice
from fst_mt.rules.items import Item, Kind, Move
from fst_mt.rules.notation import format_rule, parse_rule
from fst_mt.text import Sentence

if TYPE_CHECKING:
    import pynini

    from fst_mt.pictures import Picture
    from fst_mt.rules.grammar import Grammar


@dataclass(frozen=True, init=False, repr=False)
class Rule(Step, Drawable):
    """`Rule("NOUN ADJ -> ADJ NOUN @ 0.8")`. Apply it with `lattice @ rule`.

    The new path costs -log(probability) more than the one that it was made from, which stays.
    """

    items: tuple[Item, ...]
    order: tuple[Move, ...]
    probability: float

    def __init__(self, text: str) -> None:
        parsed = parse_rule(text) if "\n" not in text.strip() else None
        if parsed is None:
            raise InputError("expected one rule", "Write LEFT -> RIGHT; for several, use Grammar.")
        vars(self).update(parsed._asdict())

    @classmethod
    def from_parts(
        cls, items: Iterable[Item], order: Iterable[Move], probability: float = 1.0
    ) -> Self:
        """For learners. Precondition: `order` has each item once, or each of its parts once."""
        rule = cls.__new__(cls)
        vars(rule).update(items=tuple(items), order=tuple(order), probability=float(probability))
        return rule

    @property
    def cost(self) -> float:
        return abs(math.log(self.probability))

    @property
    def is_split(self) -> bool:
        return any(move.part for move in self.order)

    @property
    def kinds(self) -> frozenset[Kind]:
        return frozenset(item.kind for item in self.items)

    @property
    def name(self) -> str:
        return str(self)

    def apply(self, lattice: Lattice) -> Lattice:
        return _grammar_of(self).apply(lattice)

    def check(self, sample: Sequence[Lattice]) -> None:
        _grammar_of(self).check(sample)

    def transducer(self, source: Sentence | Lattice) -> pynini.Fst:
        """The rule bound to the words of `source`: it copies them, or rewrites where it matches."""
        from fst_mt.rules.transducers import bind_rule

        return bind_rule(self, Lattice.of(source))

    def draw(self) -> Picture:
        return self._picture()

    def __str__(self) -> str:
        return format_rule(self.items, self.order, self.probability)

    def __repr__(self) -> str:
        return f"Rule({str(self)!r})"


@lru_cache(1000)
def _grammar_of(rule: Rule) -> Grammar:
    from fst_mt.rules.grammar import Grammar

    return Grammar([rule])
