"""`AlignedPair`: one sentence pair with its links, to unfold and to look at."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

from fst_mt.align.links import Link, format_links, parse_links
from fst_mt.align.unfold import Unfolding, unfold
from fst_mt.drawable import Drawable
from fst_mt.errors import InputError
from fst_mt.text import Sentence

if TYPE_CHECKING:
    from fst_mt.pictures import Picture


class AlignedPair(Drawable):
    """`AlignedPair("i don't want", "je ne veux pas", "0-0 1-1 1-3 2-2")`.

    Each side is text, a list of words or a `Sentence`. Links may also be pairs of positions.
    """

    def __init__(
        self,
        source: str | Sequence[str] | Sentence,
        target: str | Sequence[str] | Sentence,
        links: str | Iterable[Link],
    ) -> None:
        self.source, self.target = (
            (side if isinstance(side, Sentence) else Sentence(side)).words
            for side in (source, target)
        )
        self.links = sorted(set(parse_links(links) if isinstance(links, str) else links))
        sizes = len(self.source), len(self.target)
        for link in self.links:
            if not all(0 <= position < size for position, size in zip(link, sizes, strict=True)):
                raise InputError(
                    "link {}-{} is outside a pair of {} and {} words".format(*link, *sizes),
                    "Count from 0, and put the source position first.",
                )

    def unfold(self, split: bool = True) -> Unfolding:
        """`split` splits a word whose translations are apart; otherwise it makes a long tuple."""
        return unfold(self.links, len(self.source), len(self.target), split)

    def tuples(self, split: bool = True) -> list[tuple[str, str]]:
        """The source and target side of each minimal tuple."""
        return self.unfold(split).tuples(self.source, self.target)

    def draw(self, split: bool = True) -> Picture:
        """The source above, and below it the tuples with their links."""
        return self._picture(split)

    def __repr__(self) -> str:
        texts = (" ".join(self.source), " ".join(self.target), format_links(self.links))
        return f"AlignedPair{texts!r}"
