"""Word alignments, and their files: one line of `source-target` links for each sentence pair."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain
from pathlib import Path
from typing import Self

import numpy as np

from fst_mt import lazy
from fst_mt.errors import InputError
from fst_mt.text import Ragged
from fst_mt.text.files import PathArgument, read_lines
from fst_mt.text.output import open_text_output

Link = tuple[int, int]
"""A source and a target position, counted from 0."""

# Possible links are written 1p2, 1?2 or 1-2-P, and count like sure ones.
_LINK = lazy.pattern(r"(\d{1,9})[-pP?](\d{1,9})(?:-?[pPsS])?")


@dataclass(frozen=True, eq=False)
class Alignments:
    """The links of each sentence pair, sorted."""

    rows: Ragged
    """Source, target, source, target..."""

    @classmethod
    def from_links(cls, sentences: Iterable[Iterable[Link]]) -> Self:
        return cls(Ragged.from_rows([*chain(*sorted(set(links)))] for links in sentences))

    def check(self, lengths: Sequence[tuple[int, int | None]], path: PathArgument) -> None:
        """Refuse links that lie outside their sentences, and name the likely cause.

        `lengths` has those of each source and target. None is a target that is not at hand.
        """
        sizes = np.array([(one, math.inf if other is None else other) for one, other in lengths])
        rows = np.repeat(np.arange(len(self)), self.rows.lengths // 2)
        links, bounds = self.rows.values.reshape(-1, 2), sizes.reshape(-1, 2)[rows]
        outside = ((links < 0) | (links >= bounds)).any(axis=1)
        if not outside.any():
            return
        if ((links > 0) & (links <= bounds)).all():
            remedy = "The links seem to count from 1: make them count from 0."
        elif ((links >= 0) & (links[:, ::-1] < bounds)).all():
            remedy = "The links seem to be target-source: put the source position first."
        else:
            remedy = "Align these very files, in which a word is what stands between spaces."
        (source, target), row = links[outside.argmax()], int(rows[outside.argmax()])
        sources, targets = lengths[row]
        size = f"sentence of {sources}" if targets is None else f"pair of {sources} and {targets}"
        raise InputError(f"link {source}-{target} is outside a {size} words", remedy, path, row + 1)

    def save(self, folder: Path) -> None:
        self.rows.save(folder)

    @classmethod
    def load(cls, folder: Path) -> Self:
        return cls(Ragged.load(folder))

    def __len__(self) -> int:
        return len(self.rows)

    def __getitem__(self, number: int) -> list[Link]:
        return self.rows.pairs(number)

    def __iter__(self) -> Iterator[list[Link]]:
        return (self[number] for number in range(len(self)))


def read_alignments(path: PathArgument, encoding: str | None = None) -> Alignments:
    lines = enumerate(read_lines(path, encoding), 1)
    return Alignments.from_links(parse_links(line, path, number) for number, line in lines)


def parse_links(text: str, path: PathArgument | None = None, line: int | None = None) -> list[Link]:
    """The inverse of `format_links`. `path` and `line` are for the error message."""

    def parse(link: str) -> Link:
        if found := _LINK.fullmatch(link):
            return int(found[1]), int(found[2])
        remedy = "Write links such as 0-0 1-2, with the source position first."
        raise InputError(f"{link[:40]!r} is no link", remedy, path, line)

    return [parse(link) for link in text.split()]


def format_links(links: Iterable[Link]) -> str:
    return " ".join(f"{source}-{target}" for source, target in links)


def write_alignments(path: PathArgument, alignments: Iterable[Iterable[Link]]) -> None:
    with open_text_output(path) as file:
        file.writelines(f"{format_links(links)}\n" for links in alignments)
