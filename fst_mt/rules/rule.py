"""`Rule`: one reordering, split, rewrite or wall."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from copy import copy
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from itertools import chain, groupby
from typing import TYPE_CHECKING, Any, Self

from fst_mt.cascade import Step
from fst_mt.drawable import Drawable
from fst_mt.errors import InputError
from fst_mt.lattice import Arc, Lattice, Token
from fst_mt.rules.items import Item, Kind, Move
from fst_mt.rules.notation import ParsedRule, format_rule, parse_rule, without_comment
from fst_mt.rules.pattern_notation import Definitions, pattern_of
from fst_mt.rules.patterns import Pattern
from fst_mt.text import Sentence

if TYPE_CHECKING:
    import pynini

    from fst_mt.pictures import Picture
    from fst_mt.rules.grammar import Grammar


@dataclass(frozen=True, init=False, repr=False)
class Rule(Step, Drawable):
    """`Rule("NOUN ADJ -> ADJ NOUN @ 0.8")`. Apply it with `lattice @ rule`.

    The new path costs -log(probability) more than the one that it was made from, which stays.
    After `=>` it does not stay. With `notation=2`, items may be patterns such as `DET?`.
    """

    items: tuple[Item, ...]
    order: tuple[Move, ...]
    probability: float
    words: tuple[str, ...] = ()
    """The new words on its right side."""
    is_obligatory: bool = False
    head: int = -1
    """The item from which its subtrees must hang, if there is one."""
    wall: str = ""
    """If this is a wall: `around`, `before` or `after` its items."""

    notation: int = field(default=1, compare=False)
    written: str = field(default="", compare=False)
    """In notation 2, its text with the names of definitions."""
    section: str = field(default="", compare=False)
    file: str | None = field(default=None, compare=False)
    line: int | None = field(default=None, compare=False)

    def __init__(self, text: str, notation: int = 1) -> None:
        definitions: Definitions | None = None if notation == 1 else {}
        parsed = parse_rule(text, definitions) if "\n" not in text.strip() else None
        if parsed is None:
            raise InputError("expected one rule", "Write LEFT -> RIGHT; for several, use Grammar.")
        written = "" if notation == 1 else without_comment(text, definitions)
        vars(self).update(parsed._asdict(), notation=notation, written=written)

    @classmethod
    def from_parts(
        cls, items: Iterable[Item], order: Iterable[Move], probability: float = 1.0
    ) -> Self:
        """For learners. Precondition: `order` has each item once, or each of its parts once."""
        rule = cls.__new__(cls)
        vars(rule).update(items=tuple(items), order=tuple(order), probability=float(probability))
        return rule

    def changed(self, **fields: Any) -> Self:
        other = copy(self)
        vars(other).update(fields)
        return other

    @property
    def cost(self) -> float:
        return abs(math.log(self.probability))

    @property
    def is_split(self) -> bool:
        return any(move.part for move in self.order)

    @property
    def is_plain(self) -> bool:
        """Whether it only offers another order or a split, in notation 1 and in no section."""
        is_special = self.is_obligatory or self.wall or self.section or self.notation > 1
        return not (is_special or self.words)

    @property
    def kinds(self) -> frozenset[Kind]:
        return frozenset(item.kind for item in self.items)

    @property
    def patterns(self) -> list[Pattern]:
        return list(map(pattern_of, self.items))

    @cached_property
    def replaced(self) -> list[range]:
        """For each new word, the items that it stands for: the first run of new words replaces
        the first run of items that are left out, and so on."""
        count, kept = len(self.items), {move.item for move in self.order}
        gone = (
            list(run) for is_kept, run in groupby(range(count), kept.__contains__) if not is_kept
        )
        runs = (range(run[0], run[-1] + 1) for run in gone)
        found = []
        for is_new, moves in groupby(self.order, lambda move: move.item >= count):
            found += [next(runs, range(0))] * len(list(moves)) if is_new else []
        return found

    @cached_property
    def context(self) -> int:
        """The first of the items that keep their place at the end, which the next obligatory match
        may use. There are none unless a word must come before them."""
        item = len(self.items)
        for move in reversed(self.order):
            if move != (item - 1, 0):
                break
            item -= 1
        return item if any(one.lengths[0] for one in self.patterns[:item]) else len(self.items)

    def write(self, covered: Sequence[Sequence[Token]]) -> list[list[Token]]:
        """The tokens of each element of the right side, given those of each item."""
        written: list[list[Token]] = []
        for item, part in self.order:
            if (new := item - len(self.items)) < 0:
                written.append([one._replace(part=part) if part else one for one in covered[item]])
                continue
            old = [token for at in self.replaced[new] for token in covered[at]]
            old = old or [*chain(*written)][-1:] or [*chain(*covered)][:1]
            begin, end = min(one.begin for one in old), max(one.end for one in old)
            written.append([Token(self.words[new], begin, end)])
        return written

    def walls(self, matched: Sequence[Arc]) -> list[int]:
        """Of a wall: the source positions before which it stands."""
        begin = min(arc.token.begin for arc in matched if arc.token)
        end = max(arc.token.end for arc in matched if arc.token)
        return {"before": [begin], "after": [end], "around": [begin, end]}[self.wall]

    def text(self, notation: int) -> str:
        """In a notation that can say it, and without the names of definitions."""
        fields = (getattr(self, name) for name in ParsedRule._fields)
        return format_rule(ParsedRule(*fields), notation)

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
        return self.written or self.text(self.notation)

    def __repr__(self) -> str:
        return f"Rule({self.text(self.notation)!r}{', notation=2' * (self.notation == 2)})"


def _grammar_of(rule: Rule) -> Grammar:
    return _cached_grammar(rule, rule.written)


@lru_cache(1000)
def _cached_grammar(rule: Rule, written: str) -> Grammar:
    """Rules that are equal may still be `written` in other ways, or in another notation."""
    from fst_mt.rules.grammar import Grammar

    return Grammar([rule])
