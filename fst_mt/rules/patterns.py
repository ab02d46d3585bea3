"""Patterns: the items of notation 2 that are more than one tag, word, chunk, subtree or gap.

A pattern is a regular expression over *tests*. A test looks at one word, chunk or subtree, and may
join conditions with `&`, `|` and `!`. `pattern_notation` reads and writes them.
"""

import math
from collections.abc import Callable, Container, Iterator
from dataclasses import dataclass, field
from enum import StrEnum
from functools import cached_property

from fst_mt.rules.items import Item, Kind

_ANY = Item(Kind.TAG)


class Operator(StrEnum):
    ATOM = ""
    EDGE = ".#."
    NOT = "!"
    AND = "&"
    OR = "|"
    ROW = " "
    OPTIONAL = "?"
    ANY_NUMBER = "*"
    REPEATED = "+"


@dataclass(frozen=True)
class Pattern:
    operator: Operator
    parts: tuple["Pattern", ...] = ()
    atom: Item = _ANY
    """Of an `ATOM`. Without a name it is any word, chunk or subtree."""

    @classmethod
    def of(cls, atom: Item) -> "Pattern":
        return cls(Operator.ATOM, (), atom)

    @cached_property
    def extent(self) -> Kind | None:
        """What a test looks at: a `WORD`, `CHUNK` or `SUBTREE`. None if this is no test."""
        extents = {part.extent for part in self.parts}
        if self.operator is Operator.ATOM:
            return Kind.WORD if self.atom.kind is Kind.TAG else self.atom.kind
        if self.operator is Operator.AND and extents == {Kind.SUBTREE, Kind.WORD}:
            return Kind.SUBTREE  # the conditions on a word are about its root
        is_logic = self.operator in (Operator.NOT, Operator.AND, Operator.OR)
        return extents.pop() if is_logic and len(extents) == 1 else None

    @cached_property
    def size(self) -> int:
        return 1 + sum(part.size for part in self.parts)

    @cached_property
    def depth(self) -> int:
        return 1 + max((part.depth for part in self.parts), default=0)

    @cached_property
    def lengths(self) -> tuple[int, float]:
        """The fewest and the most words that it matches."""
        if self.extent:
            return 1, 1 if self.extent is Kind.WORD else math.inf
        least, most = [one.lengths[0] for one in self.parts], [one.lengths[1] for one in self.parts]
        if self.operator is Operator.OR:
            return min(least), max(most)
        return 0 if self.may_be_left_out else sum(least), math.inf if self.repeats else sum(most)

    @property
    def may_be_left_out(self) -> bool:
        return self.operator in (Operator.OPTIONAL, Operator.ANY_NUMBER)

    @property
    def repeats(self) -> bool:
        return self.operator in (Operator.REPEATED, Operator.ANY_NUMBER)

    def walk(self) -> Iterator["Pattern"]:
        yield self
        for part in self.parts:
            yield from part.walk()

    def atoms(self) -> Iterator[Item]:
        """All that it names, but for "any word"."""
        return (one.atom for one in self.walk() if one.atom != _ANY)

    def holds(self, symbols: Container[str]) -> bool:
        """Of a test: whether something with these `Item.symbol`s passes it."""
        if self.operator is Operator.ATOM:
            return not self.atom.name or self.atom.symbol in symbols
        passed = (part.holds(symbols) for part in self.parts)
        if self.operator is Operator.NOT:
            return not any(passed)
        return all(passed) if self.operator is Operator.AND else any(passed)

    def lacking(self, is_there: Callable[[Item], bool]) -> list[Item]:
        """The atoms for want of which it cannot match. Empty if it may."""
        if self.operator is Operator.ATOM:
            return [] if self == ANY_WORD or is_there(self.atom) else [self.atom]
        if self.operator is Operator.NOT and self.extent is not Kind.WORD and self.extent:
            return Pattern.of(Item(self.extent)).lacking(is_there)
        if self.may_be_left_out or self.operator is Operator.NOT:
            return []
        found = [part.lacking(is_there) for part in self.parts]
        is_possible = self.operator is Operator.OR and not all(found)
        return [] if is_possible else [atom for atoms in found for atom in atoms]


ANY_WORD = Pattern(Operator.ATOM)
EDGE = Pattern(Operator.EDGE)


@dataclass
class Automaton:
    """The automata of several patterns, with a state for each test or edge in them (Glushkov, "The
    Abstract Theory of Automata"). Every arc into a state reads that state's label."""

    labels: list[Pattern | None] = field(default_factory=list)
    following: list[set[int]] = field(default_factory=list)
    finals: set[int] = field(default_factory=set)

    def add(self, pattern: Pattern) -> int:
        """Returns its start state."""
        start = self._state(None)
        self.following[start], last, may_be_empty = self._build(pattern)
        self.finals |= last | ({start} if may_be_empty else set())
        return start

    def _state(self, label: Pattern | None) -> int:
        self.labels.append(label)
        self.following.append(set())
        return len(self.labels) - 1

    def _build(self, pattern: Pattern) -> tuple[set[int], set[int], bool]:
        """The states that it may begin and end with, and whether it may have none."""
        if pattern.extent or pattern == EDGE:
            state = self._state(pattern)
            return {state}, {state}, False
        first, last, may_be_empty = self._build(pattern.parts[0])
        for begins, ends, is_optional in map(self._build, pattern.parts[1:]):
            if pattern.operator is Operator.OR:
                first, last, may_be_empty = first | begins, last | ends, may_be_empty or is_optional
                continue
            self._link(last, begins)
            first = first | begins if may_be_empty else first
            last = last | ends if is_optional else ends
            may_be_empty &= is_optional
        if pattern.repeats:
            self._link(last, first)
        return first, last, may_be_empty or pattern.may_be_left_out

    def _link(self, sources: set[int], targets: set[int]) -> None:
        for state in sources:
            self.following[state] |= targets
