"""What a lattice is made of, and the origin labels that carry all of it through OpenFst."""

import re
from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import NamedTuple

from fst_mt import lazy
from fst_mt._native import core


class Token(NamedTuple):
    """A word, and the source words from `begin` up to `end` that it stands for."""

    word: str
    begin: int = -1
    end: int = -1
    part: int = 0
    """1, 2, ... for the parts of a split word."""

    @property
    def label(self) -> str:
        """The word as people see it: `don't^1` for a part."""
        return f"{self.word}^{self.part}" if self.part else self.word


class Scores(NamedTuple):
    """Each source of weight is a decoder feature of its own. Costs are negative natural logs."""

    input: float = 0.0
    """The cost that came with the lattice, or from a user's transducer."""
    rules: float = 0.0
    next_word: float = 0.0
    compounds: float = 0.0
    rules_applied: float = 0.0
    """A count, and so no part of the cost."""
    acoustic: float = 0.0
    """How much of `input` a speech recogniser's acoustic model gave. The cost has it only once."""
    parts: float = 0.0
    spelling: float = 0.0

    @property
    def cost(self) -> float:
        return (
            self.input + self.rules + self.next_word + self.compounds + self.parts + self.spelling
        )


class Arc(NamedTuple):
    source: int
    target: int
    token: Token | None
    """None is epsilon."""
    scores: Scores = Scores()
    rules: tuple[int, ...] = ()
    """The rules that made the path which begins here, as numbers for `Lattice.rule`."""

    @property
    def cost(self) -> float:
        return self.scores.cost

    @property
    def origin(self) -> str:
        """The arc's source position and scores as one symbol: `@3`, `@3^1;rules=0.22`, `@3-5`."""
        return _write_position(self.token) + _write_scores(*self.scores)[0]


class StandInArc(NamedTuple):
    """An arc of a small lattice that takes the place of a token. 0 is its start, and -1 its end."""

    source: int
    target: int
    word: str
    begin: int = 0
    end: int = 0
    """Positions, counted from the token's first. An end of 0 is the token's own."""
    cost: float = 0.0


def chains(paths: Iterable[tuple[Sequence[str], float]]) -> list[StandInArc]:
    """A path of its own for each row of words, with its cost. All begin where the token does."""
    arcs: list[StandInArc] = []
    for words, cost in paths:
        states = [0, *range(len(arcs) + 1, len(arcs) + len(words)), -1]
        arcs += [
            StandInArc(
                states[at], states[at + 1], word, 0, at + 1 < len(words), 0.0 if at else cost
            )
            for at, word in enumerate(words)
        ]
    return arcs


_NO_SCORES = Scores()
_NO_ORIGIN = (-1, -1, 0, _NO_SCORES)
_ORIGIN = lazy.pattern(r"@(?:(\d{1,9})(?:-(\d{1,9}))?(?:\^(\d{1,4}))?)?((?:;\w+=[^;]+)*)")
_SCORE_NUMBERS = {name: number for number, name in enumerate(Scores._fields)}
# Nine digits bring a 32-bit float back exactly.
_SCORE_FORMATS = [f";{name}=%.9g" for name in Scores._fields]
_MAX_SCORE = 1e30  # well inside a 32-bit float
_ROUNDING = 1e-5  # other tools write weights with six digits
_CACHED = 1 << 12  # the arcs of a lattice share few scores and origins


def stored_arcs(native: core.Lattice) -> list[tuple[int, int, int, str, float]]:
    """Arcs as formats store them: source, target, token number (epsilon is -1), origin, cost.

    Making no `Arc`s on the way saves much of the time that writing takes.
    """
    positions = [*map(_write_position, native.tokens()), _write_position(None)]
    return [
        (source, target, token, positions[token] + named, cost)
        for source, target, token, scores, _ in native.arcs()
        for named, cost in [_write_scores(*scores)]
    ]


def _write_position(token: tuple[str, int, int, int] | None) -> str:
    if not token or token[1] < 0:
        return "@"
    word, begin, end, part = token
    position = f"@{begin}" if end == begin + 1 else f"@{begin}-{end}"
    if word[:1] == "@" and re.split("[;^]", word)[0] == position:
        # An arc that read what it writes would pass for an acceptor's, which has no origins.
        position = position.replace("@", "@0")
    return f"{position}^{part}" if part else position


@lru_cache(_CACHED)
def _write_scores(*scores: float) -> tuple[str, float]:
    """The scores' part of an origin, and their cost."""
    named = [_SCORE_FORMATS[number] % score for number, score in enumerate(scores) if score]
    return "".join(named), Scores(*scores).cost


@lru_cache(_CACHED)
def parse_origin(origin: str) -> tuple[int, int, int, Scores] | None:
    """The begin, end, part and scores in an `Arc.origin`, or None if this is not one."""
    found = _ORIGIN.fullmatch(origin)
    if not found:
        return None
    begin, end, part, named = found.groups()
    values = list(_NO_SCORES)
    for entry in named.split(";")[1:]:
        name, _, value = entry.partition("=")
        try:
            values[_SCORE_NUMBERS[name]] = score = float(value)
        except (KeyError, ValueError):
            return None
        if not abs(score) < _MAX_SCORE:
            return None
    if begin is None:
        return -1, -1, 0, Scores._make(values)
    return int(begin), int(end or int(begin) + 1), int(part or 0), Scores._make(values)


def make_arc(
    source: int, target: int, label: str | None, cost: float = 0.0, origin: str = ""
) -> Arc:
    """An arc as formats store it. Whatever `origin` does not explain of `cost` is input cost."""
    begin, end, part, scores = parse_origin(origin) or _NO_ORIGIN
    if scores == _NO_SCORES:
        scores = Scores(cost) if cost else _NO_SCORES
    elif not abs(rest := cost - scores.cost) <= _ROUNDING * max(1.0, sum(map(abs, scores))):
        scores = scores._replace(input=scores.input + rest)
    if label is None:
        return Arc(source, target, None, scores)
    if part and label.endswith(f"^{part}"):
        return Arc(source, target, Token(label.rpartition("^")[0], begin, end, part), scores)
    return Arc(source, target, Token(label, begin, end), scores)
