"""`Translation`: one result of a search, and why it came out as it did."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from itertools import accumulate, count
from typing import TYPE_CHECKING, Self

import numpy as np

from fst_mt.align.links import Link, format_links
from fst_mt.drawable import Drawable
from fst_mt.lattice import Arc, Lattice, Path, Token
from fst_mt.lattice.paths import cut_words
from fst_mt.storage import Floats
from fst_mt.text import Span
from fst_mt.units.table import Origin

if TYPE_CHECKING:
    from fst_mt.pictures import Picture


@dataclass(frozen=True)
class Step:
    """One unit of a translation."""

    arcs: tuple[Arc, ...]
    target: tuple[str, ...]
    links: Sequence[Link]
    """Between `source` and `target`, counted within the unit."""
    features: dict[str, float]
    """What this step adds; the last one also has the end of the sentence."""
    score: float
    is_unknown: bool
    begins_chunk: str | None = None
    """With dynamic chunking: `rightward` or `leftward`, if a new chunk begins here."""
    origin: Origin | None = None
    """In an example-based system: the sentence pairs that it comes from."""
    units: tuple[Step, ...] = ()
    """If several units wrote the parts of a word, this step is their sum, and these are they."""

    @property
    def source(self) -> tuple[Token, ...]:
        return tuple(arc.token for arc in self.arcs if arc.token)

    @property
    def note(self) -> str:
        """What a trace adds to its line."""
        return "  (unknown)" * self.is_unknown + "  (glossary)" * bool(
            self.features.get("glossary")
        )


@dataclass(frozen=True, eq=False)
class Translation(Drawable):
    text: str
    """`words`, with case, spacing and tags restored if the model was trained on raw text."""
    words: tuple[str, ...]
    score: float
    """The sum of `features` times `weights`."""
    weights: dict[str, float]
    lattice: Lattice
    _values: Floats
    _find_steps: Callable[[], tuple[Step, ...]]
    _parts: tuple[Translation, ...] = field(default=(), kw_only=True)

    @classmethod
    def joined(cls, parts: Sequence[Self], lattice: Lattice) -> Translation:
        """One after the other. `lattice` is theirs in a row."""

        def find_steps() -> tuple[Step, ...]:
            return tuple(
                replace(step, arcs=tuple(shifted(arc, state) for arc in step.arcs))
                for part, state in zip(parts, first_states(parts), strict=False)
                for step in part.steps
            )

        words = tuple(word for part in parts for word in part.words)
        score, weights = sum(part.score for part in parts), parts[0].weights
        values = np.sum([part._values for part in parts], 0)
        return Translation(
            " ".join(words), words, score, weights, lattice, values, find_steps, _parts=(*parts,)
        )

    @property
    def sentences(self) -> tuple[Translation, ...]:
        """What the search found for each sentence of the line, before case and spacing."""
        return self._parts or (self,)

    @property
    def features(self) -> dict[str, float]:
        return dict(zip(self.weights, self._values.tolist(), strict=True))

    @cached_property
    def steps(self) -> tuple[Step, ...]:
        return self._find_steps()

    @property
    def path(self) -> Path:
        """The path of the lattice that was translated."""
        return Path(tuple(arc for step in self.steps for arc in step.arcs), self.lattice)

    @property
    def alignment(self) -> list[Link]:
        """Links from source positions to positions in `words`."""
        links, offset = set(), 0
        for step in self.steps:
            links |= {(step.source[source].begin, offset + target) for source, target in step.links}
            offset += len(step.target)
        return sorted(links)

    @property
    def source(self) -> list[str | None]:
        """The input's words, by the positions that `alignment` gives them.

        Of a lattice without a sentence, those of `path`, and None where that skips a position.
        """
        if self.lattice.sentence is not None:
            return list(self.lattice.sentence.words)
        words: dict[int, list[str]] = {}
        for token in self.path.tokens:
            if token.part < 2:
                words.setdefault(token.begin, []).append(token.word)
        positions = range(max(words, default=-1) + 1)
        return [" ".join(words[at]) if at in words else None for at in positions]

    @property
    def unknown(self) -> list[Token]:
        """The source words that no unit translates, and that were copied or respelled.

        In source order."""
        units = (unit for step in self.steps for unit in step.units or [step])
        return self._whole_words(
            token for unit in units if unit.is_unknown for token in unit.source
        )

    @property
    def dropped(self) -> list[Token]:
        """The words of `path` that no target word is linked to, in source order.

        A word that was split in two, or cut into parts, needs a link for only one of those.
        """
        linked = self._whole_words(step.source[at] for step in self.steps for at, _ in step.links)
        return sorted(
            {*self._whole_words(self.path.tokens)} - {*linked},
            key=lambda one: (one.begin, one.word),
        )

    @property
    def deleted(self) -> list[Token]:
        """The words of the sentence that a rule or transducer kept out of `path`."""
        kept = {at for token in self.path.tokens for at in range(token.begin, token.end)}
        words = enumerate(self.lattice.sentence or ())
        return [Token(word, at, at + 1) for at, word in words if at not in kept]

    @property
    def chunks(self) -> list[Span]:
        """With dynamic chunking: the chunks as translated, labelled with their direction."""
        chunks: list[Span] = []
        for step in filter(lambda step: step.source, self.steps):
            begin, end = step.source[0].begin, step.source[-1].end
            if step.begins_chunk:
                chunks.append(Span(begin, end, step.begins_chunk))
            elif chunks:
                last = chunks[-1]
                chunks[-1] = Span(min(begin, last.begin), max(end, last.end), last.label)
        return chunks

    def detached(self) -> Self:
        """A copy that holds on to no search, and so can be pickled."""
        parts = tuple(part.detached() for part in self._parts)
        return replace(self, _find_steps=partial(tuple, self.steps), _parts=parts)

    def with_lattices(self, change: Callable[[Lattice], Lattice]) -> Self:
        """A copy with that done to its lattice, and to those of its sentences."""
        parts = tuple(part.with_lattices(change) for part in self._parts)
        return replace(self, lattice=change(self.lattice), _parts=parts)

    def nbest_line(self, number: int | str) -> str:
        """In Moses' format. A word made of three or more bars is written with `&#124;`."""
        text = self.text.replace("|||", "&#124;" * 3)
        features = " ".join(f"{name}= {value:.6g}" for name, value in self.features.items())
        return f"{number} ||| {text} ||| {features} ||| {self.score:.6g}"

    def trace(self) -> str:
        """The units, rules, alignment, lost words and each feature's share of the score."""
        lines = [self.text, *self._unit_lines()]
        lines += [f"  rule: {rule}" for rule in self.path.rules]
        lines.append(f"  alignment: {format_links(self.alignment)}")
        return "\n".join([*lines, *self._outcome_lines()])

    def _outcome_lines(self) -> list[str]:
        lines = []
        for name, tokens in ("dropped", self.dropped), ("deleted", self.deleted):
            if tokens:
                lines.append(f"  {name}: {', '.join(f'{t.word} ({t.begin})' for t in tokens)}")
        for name, value in self.features.items():
            if value:
                weight = self.weights[name]
                lines.append(f"  {value * weight:8.3f}  {name} = {value:.4g} x {weight:.4g}")
        return [*lines, f"  {self.score:8.3f}  total"]

    def draw(self) -> Picture:
        """What `trace` tells, as a picture."""
        return self._picture()

    def _whole_words(self, tokens: Iterable[Token]) -> list[Token]:
        """In source order, with one token for all parts of a word."""
        cut = cut_words(self.path)
        whole = dict.fromkeys(
            one._replace(word=cut.get(one.begin, one.word), part=0) for one in tokens
        )
        return sorted(whole, key=lambda token: token.begin)

    def _unit_lines(self) -> list[str]:
        lines = []
        for step in self.steps:
            positions = ",".join(str(token.begin) for token in step.source)
            source = " ".join(token.label for token in step.source)
            note = step.note
            lines.append(
                f"  {step.score:8.3f}  {positions:<9} {source} => {' '.join(step.target)}{note}"
            )
            lines += [
                f"{'':26}{' '.join(t.label for t in one.source)} => {' '.join(one.target)}"
                for one in step.units
            ]
            if step.origin:
                kind = "chunks" if step.features.get("chunk") else "words"
                lines[-1] += f"  ({kind}, {step.origin.occurrences} found)"
                lines += [f"{'':24}{example}" for example in step.origin.examples]
        if chunks := self.chunks:
            lines.append(f"  chunks: {_numbered(chunks, self.path.tokens)}")
        return lines

    def __str__(self) -> str:
        return self.text

    def __repr__(self) -> str:
        return f"Translation({self.text!r}, score={self.score:.4g})"


def first_states(parts: Iterable[Translation]) -> Iterable[int]:
    """Where the lattice of each begins, when they are in a row."""
    return accumulate((part.lattice.final_state for part in parts), initial=0)


def shifted(arc: Arc, states: int) -> Arc:
    return arc._replace(source=arc.source + states, target=arc.target + states)


def _numbered(chunks: list[Span], tokens: Sequence[Token]) -> str:
    """The source in brackets, each with its turn, and < if it was translated from right to left."""
    words = sorted(tokens, key=lambda token: token.begin)
    return " ".join(
        f"[{' '.join(word.label for word in words if begin <= word.begin < end)}]{turn}"
        + ("<" if direction == "leftward" else "")
        for (begin, end, direction), turn in sorted(zip(chunks, count(1)))
    )
