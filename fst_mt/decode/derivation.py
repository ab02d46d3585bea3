"""`ChartTranslation`, a result of the chart search, and `Derivation`, its tree of rules."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from copy import copy
from dataclasses import dataclass, replace
from functools import cache, partial
from itertools import count
from typing import TYPE_CHECKING, Self

from fst_mt.align.links import Link
from fst_mt.decode.translation import Step, Translation, first_states, shifted
from fst_mt.drawable import Drawable
from fst_mt.lattice import Arc, Lattice, Path
from fst_mt.models.boundaries import BOUNDARY, CHUNK
from fst_mt.storage import Floats
from fst_mt.text import Span

if TYPE_CHECKING:
    from fst_mt.pictures import Picture


@dataclass(frozen=True, eq=False, repr=False)
class Derivation(Drawable):
    """A rule. In the place of a non-terminal, both its sides have the derivation that fills it."""

    source: Sequence[Arc | Derivation]
    target: Sequence[str | Derivation]
    links: Sequence[Link]
    """Between places in `source` and in `target`."""
    features: dict[str, float]
    """Of this rule and its own words alone. The glue also has the end of the sentence."""
    score: float
    is_unknown: bool = False
    is_glue: bool = False
    """The root stands for all uses of the glue rule: it has any number of children, in order."""

    @classmethod
    def glue(cls, tops: Sequence[Derivation], features: dict[str, float], score: float) -> Self:
        return cls(tops, tops, [(at, at) for at in range(len(tops))], features, score, is_glue=True)

    @property
    def children(self) -> list[Derivation]:
        """In source order."""
        return [symbol for symbol in self.source if isinstance(symbol, Derivation)]

    @property
    def rule(self) -> str:
        """Such as `[X1] de [X2] => [X2] in [X1]`."""
        if self.is_glue:
            return "glue"
        names = {child: f"[X{number}]" for number, child in enumerate(self.children, 1)}
        source = (
            names[one] if isinstance(one, Derivation) else one.token.label if one.token else ""
            for one in self.source
        )
        target = (one if isinstance(one, str) else names[one] for one in self.target)
        return f"{' '.join(source)} => {' '.join(target)}"

    def walk(self, depth: int = 0) -> Iterator[tuple[Derivation, int]]:
        """Each rule with its depth, parents first."""
        yield self, depth
        for child in self.children:
            yield from child.walk(depth + 1)

    def arcs(self) -> Iterator[Arc]:
        """The stretch of the lattice that it translates."""
        for symbol in self.source:
            yield from symbol.arcs() if isinstance(symbol, Derivation) else [symbol]

    def aligned_words(self) -> Iterator[tuple[str, list[Arc]]]:
        """Each target word, and the arcs that it is linked to."""
        for place, symbol in enumerate(self.target):
            if isinstance(symbol, Derivation):
                yield from symbol.aligned_words()
            else:
                linked = (self.source[source] for source, target in self.links if target == place)
                yield symbol, [arc for arc in linked if isinstance(arc, Arc)]

    def step(self) -> Step:
        """The rule without its non-terminals."""
        arcs = {at: one for at, one in enumerate(self.source) if isinstance(one, Arc)}
        words = {at: one for at, one in enumerate(self.target) if isinstance(one, str)}
        sources, targets = dict(zip(arcs, count())), dict(zip(words, count()))
        links = [(sources[one], targets[other]) for one, other in self.links if one in sources]
        return Step(
            (*arcs.values(),), (*words.values(),), links, self.features, self.score, self.is_unknown
        )

    def draw(self) -> Picture:
        return self._picture()

    def _shifted(self, states: int) -> Derivation:
        new = {child: child._shifted(states) for child in self.children}
        source = [shifted(one, states) if isinstance(one, Arc) else new[one] for one in self.source]
        target = [one if isinstance(one, str) else new[one] for one in self.target]
        return replace(self, source=source, target=target)

    def __repr__(self) -> str:
        return f"<Derivation {self.rule}>"


FindTree = Callable[[], tuple[Derivation, list[range]]]
"""Gives a derivation, and its translation spans as places among its source tokens."""


@dataclass(frozen=True, eq=False, repr=False)
class ChartTranslation(Translation):
    """Its `steps` are the rules of `derivation`, parents first."""

    _find_tree: FindTree

    @classmethod
    def joined(cls, parts: Sequence[Self], lattice: Lattice) -> Translation:
        def find_tree() -> tuple[Derivation, list[range]]:
            tops: list[Derivation] = []
            spans: list[range] = []
            roots = [part.derivation for part in parts]
            for part, state in zip(parts, first_states(parts), strict=False):
                tops += part.derivation._shifted(state).children
                done = spans[-1].stop if spans else 0
                spans += [range(begin + done, end + done) for begin, end, _ in part.chunks]
            features = {name: sum(root.features[name] for root in roots) for name in plain.weights}
            return Derivation.glue(tops, features, sum(root.score for root in roots)), spans

        plain = super().joined(parts, lattice)
        whole = cls.of(plain.text, plain.score, plain.weights, lattice, plain._values, find_tree)
        return replace(whole, _parts=plain._parts)

    @classmethod
    def of(
        cls,
        text: str,
        score: float,
        weights: dict[str, float],
        lattice: Lattice,
        values: Floats,
        find_tree: FindTree,
    ) -> Self:
        def find_steps() -> tuple[Step, ...]:
            return tuple(node.step() for node, _ in tree()[0].walk())

        tree = cache(find_tree)
        return cls(text, tuple(text.split()), score, weights, lattice, values, find_steps, tree)

    @property
    def derivation(self) -> Derivation:
        return self._find_tree()[0]

    @property
    def path(self) -> Path:
        return Path(tuple(self.derivation.arcs()), self.lattice)

    @property
    def alignment(self) -> list[Link]:
        words = enumerate(self.derivation.aligned_words())
        return sorted({(a.token.begin, at) for at, (_, arcs) in words for a in arcs if a.token})

    @property
    def chunks(self) -> list[Span]:
        """The segmentation: the translation spans of this derivation, as places in `path`."""
        return [Span(span.start, span.stop, CHUNK) for span in self._find_tree()[1]]

    @property
    def segmentation(self) -> str:
        """The source, with `BOUNDARY` between its translation spans."""
        labels = [token.label for token in self.path.tokens]
        return f" {BOUNDARY} ".join(" ".join(labels[begin:end]) for begin, end, _ in self.chunks)

    def detached(self) -> Self:
        return replace(super().detached(), _find_tree=partial(copy, self._find_tree()))

    def draw(self) -> Picture:
        return self._picture()

    def _unit_lines(self) -> list[str]:
        lines = []
        for node, depth in self.derivation.walk():
            positions = ",".join(str(token.begin) for token in node.step().source)
            note = node.step().note
            lines.append(f"  {node.score:8.3f}  {positions:<9} {'  ' * depth}{node.rule}{note}")
        return [*lines, f"  segmentation: {self.segmentation}"]
