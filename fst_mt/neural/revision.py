"""`Revision`: a translation after a second pass, and what that changed."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from difflib import SequenceMatcher
from itertools import accumulate
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from fst_mt.align.links import Link, format_links
from fst_mt.decode import Translation
from fst_mt.lattice import Lattice, Token
from fst_mt.text.parts import SPELLED_AS, joined


@dataclass(frozen=True, eq=False, repr=False)
class Revision(Translation):
    """Its `steps` and `path` are those of the `first` pass. Its score is the second pass' own."""

    first: Translation = field(kw_only=True)
    links: Sequence[Link] = field(kw_only=True)

    @classmethod
    def of(
        cls,
        first: Translation,
        words: Sequence[str],
        links: Iterable[Link],
        weights: Mapping[str, float],
        features: NDArray[Any],
    ) -> Self:
        score = float(features @ list(weights.values()))
        return cls(
            " ".join(words),
            tuple(words),
            score,
            dict(weights),
            first.lattice,
            features.astype(np.float32),
            first._find_steps,
            first=first,
            links=sorted(set(links)),
        )

    @classmethod
    def joined(cls, parts: Sequence[Self], lattice: Lattice) -> Translation:
        first = type(parts[0].first).joined([one.first for one in parts], lattice)
        starts = accumulate((len(one.words) for one in parts), initial=0)
        links = [
            (source, start + target)
            for one, start in zip(parts, starts, strict=False)
            for source, target in one.links
        ]
        words, values = (
            [word for one in parts for word in one.words],
            np.sum([one._values for one in parts], 0),
        )
        whole = cls.of(first, words, links, parts[0].weights, values)
        return replace(whole, score=sum(one.score for one in parts), _parts=(*parts,))

    @property
    def alignment(self) -> list[Link]:
        return list(self.links)

    @property
    def changes(self) -> list[tuple[str, str]]:
        """The runs of words that the first pass had, each with what took its place."""
        before, after = self.first.words, self.words
        found = SequenceMatcher(None, before, after, autojunk=False).get_opcodes()
        return [
            (" ".join(before[a:b]), " ".join(after[c:d]))
            for kind, a, b, c, d in found
            if kind != "equal"
        ]

    @property
    def unknown(self) -> list[Token]:
        """Those of the first pass whose copy or spelling is still there."""
        copies = {token.begin: step.target for step in self.steps for token in step.source}
        return [one for one in self.first.unknown if {*copies[one.begin]} & {*self.words}]

    @property
    def dropped(self) -> list[Token]:
        linked = {source for source, _ in self.links}
        return [one for one in self._whole_words(self.path.tokens) if one.begin not in linked]

    def detached(self) -> Self:
        return replace(super().detached(), first=self.first.detached())

    def with_lattices(self, change: Callable[[Lattice], Lattice]) -> Self:
        return replace(super().with_lattices(change), first=self.first.with_lattices(change))

    def change_lines(self) -> list[str]:
        lines = [f"changed: {old or '∅'} => {new or '∅'}" for old, new in self.changes]
        return lines or ["changed: nothing"]

    def trace(self) -> str:
        """What the second pass changed, its alignment and features, and the first pass' trace."""
        lines = [
            f"  {one}" for one in (*self.change_lines(), f"alignment: {format_links(self.links)}")
        ]
        return "\n".join(
            [self.text, *lines, *self._outcome_lines(), f"first pass: {self.first.trace()}"]
        )


def rewritten(translation: Translation) -> set[int]:
    """The positions of its sentence at which no path of the lattice has the sentence's word."""
    lattice = translation.lattice
    offered = {
        one
        for word, begin, end, _ in lattice.native.tokens()
        for one in zip(range(begin, end), word.split(), strict=False)
    }
    words = () if lattice.sentence is None else lattice.sentence.words
    return {
        at for at in _positions(translation) if at < len(words) and (at, words[at]) not in offered
    }


def source_words(translation: Translation) -> dict[int, str]:
    """By position, those of the sentence that it translates, which may be one of a line.

    Where a step has `rewritten` them, it gives what was translated instead: any number of words.
    """
    words, changed = dict(enumerate(translation.source)), rewritten(translation)
    for at in changed:
        own = (one.word for one in translation.path.tokens if one.begin == at and one.part < 2)
        words[at] = " ".join(joined(word.partition(SPELLED_AS)[0] or word for word in own))
    return {at: word for at in _positions(translation) if (word := words.get(at))}


def with_first_links(first: Translation, words: Sequence[str], links: Iterable[Link]) -> list[Link]:
    """A word that stayed keeps the links that it had, as does the only one of a kind that moved."""
    blocks = SequenceMatcher(None, first.words, words, autojunk=False).get_matching_blocks()
    places = {
        old: words.index(word)
        for old, word in enumerate(first.words)
        if first.words.count(word) == words.count(word) == 1
    }
    places |= {old + at: new + at for old, new, size in blocks for at in range(size)}
    kept = [(source, places[target]) for source, target in first.alignment if target in places]
    linked = {target for _, target in kept}
    return kept + [link for link in links if link[1] not in linked]


def _positions(translation: Translation) -> range:
    tokens = translation.lattice.native.tokens()
    return range(
        min((one[1] for one in tokens), default=0), max((one[2] for one in tokens), default=0)
    )
