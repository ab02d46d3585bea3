"""What a lattice is made of, and the origin labels that carry all of it through OpenFst."""

import math
import re
from typing import NamedTuple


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

    @property
    def cost(self) -> float:
        return self.input + self.rules + self.next_word + self.compounds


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
        origin = "@"
        if self.token and self.token.begin >= 0:
            _, begin, end, part = self.token
            origin += f"{begin}" if end == begin + 1 else f"{begin}-{end}"
            origin += f"^{part}" if part else ""
        if self.scores == _NO_SCORES:
            return origin
        # Nine digits bring a 32-bit float back exactly.
        named = zip(Scores._fields, self.scores, strict=True)
        return origin + "".join(f";{name}={score:.9g}" for name, score in named if score)


_NO_SCORES = Scores()
_ORIGIN = re.compile(r"@(?:(\d{1,9})(?:-(\d{1,9}))?(?:\^(\d{1,4}))?)?((?:;\w+=[^;]+)*)")


def parse_origin(origin: str) -> tuple[int, int, int, Scores] | None:
    """The begin, end, part and scores in an `Arc.origin`, or None if this is not one."""
    found = _ORIGIN.fullmatch(origin)
    if not found:
        return None
    scores = _NO_SCORES
    if found[4]:
        try:
            pairs = (entry.split("=") for entry in found[4][1:].split(";"))
            scores = Scores(**{name: float(value) for name, value in pairs})
        except (TypeError, ValueError):
            return None
        if not math.isfinite(sum(scores)):
            return None
    if found[1] is None:
        return -1, -1, 0, scores
    begin = int(found[1])
    return begin, int(found[2] or begin + 1), int(found[3] or 0), scores


def make_arc(
    source: int, target: int, label: str | None, cost: float = 0.0, origin: str = ""
) -> Arc:
    """An arc as formats store it. Whatever `origin` does not explain of `cost` is input cost."""
    begin, end, part, scores = parse_origin(origin) or (-1, -1, 0, _NO_SCORES)
    rest = cost - scores.cost
    if abs(rest) > _ROUNDING * max(1.0, abs(scores.cost)) or scores == _NO_SCORES:
        scores = scores._replace(input=scores.input + rest)
    if label is None:
        return Arc(source, target, None, scores)
    if part and label.endswith(f"^{part}"):
        return Arc(source, target, Token(label.rpartition("^")[0], begin, end, part), scores)
    return Arc(source, target, Token(label, begin, end), scores)


_ROUNDING = 1e-5  # other tools write weights with six digits
