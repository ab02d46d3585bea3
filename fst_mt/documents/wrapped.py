"""Plain text whose paragraphs are broken into lines. Margins, list markers and rules stay."""

import re
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import pairwise
from typing import NamedTuple

from fst_mt.documents.document import Slot
from fst_mt.documents.filling import breakable, columns, filled, unwrapped
from fst_mt.documents.pieces import Pieces, has_words, paired, protect, written
from fst_mt.text.pairs import Languages

_MARKER = r"(?:[-*+•‣◦▪–]|\#+|\(?(?:\d{1,3}(?:\.\d+)*|[a-z])[.)]|\[\d+\])"
_LINE = re.compile(
    rf"(?m)^(?P<margin>(?:[^\S\n]|>)*+)(?P<marker>{_MARKER}[^\S\n]+)?(?P<text>.*\S)?"
)
_UNFIT = re.compile(f"{_MARKER}$|>")
_GUTTER = r"[ ]*+\t\s*|[ ]{3,}"
_USUAL_WIDTH = 72
_FULL = 0.7
"""A paragraph ends at a line that, with the next word, would be less than this of the width."""


class _Line(NamedTuple):
    margin: str
    marker: str
    text: str
    end: int

    @property
    def width(self) -> int:
        return columns(self.margin + self.marker + self.text)

    @property
    def is_prose(self) -> bool:
        return has_words(self.text) and not re.search(_GUTTER, self.text)


def find_slots(text: str, languages: Languages) -> Iterator[Slot]:
    lines = [
        _Line(one["margin"], one["marker"] or "", one["text"] or "", one.end())
        for one in _LINE.finditer(text)
    ]
    continued = sorted(
        one.width for one, other in pairwise(lines) if one.is_prose and other.is_prose
    )
    # A few lines are too long for any width, such as those with an address.
    width = continued[(len(continued) - 1) * 9 // 10] if continued else _USUAL_WIDTH
    paragraphs: list[list[_Line]] = []
    for line in lines:
        if paragraphs and _continues(paragraphs[-1], line, width):
            paragraphs[-1].append(line)
        else:
            paragraphs.append([line])
    if not any(paragraph[1:] for paragraph in paragraphs):
        width = max(width, _USUAL_WIDTH)
    for paragraph in paragraphs:
        first, last = paragraph[0], paragraph[-1]
        if has_words(first.text):
            content = "\n".join([first.text, *(one.marker + one.text for one in paragraph[1:])])
            pieces = paired(protect(unwrapped(content), _GUTTER))
            begin = first.end - len(first.text)
            write = partial(_write, paragraph, width, pieces, text[begin : last.end])
            yield Slot(begin, last.end, write, [pieces])


def _continues(paragraph: Sequence[_Line], line: _Line, width: int) -> bool:
    first, last = paragraph[0], paragraph[-1]
    if not (last.is_prose and line.is_prose) or last.margin.count(">") != line.margin.count(">"):
        return False
    # In running text, a number or a dash may happen to begin a line: `am\n3. Mai`.
    is_item = first.marker or last.text[-1] in ".:!?" or line.marker[:1] in "-*+•‣◦▪#"
    if (line.marker and is_item) or (len(paragraph) > 1 and line.margin != last.margin):
        return False
    following = 2 if columns(line.text[0]) > 1 else 1 + columns(line.text.split()[0])
    runs_on = line.text[0].islower() and last.text[-1] not in ".:!?"
    is_full = last.width + following >= max(_FULL * width, 25)
    return is_full or runs_on


def _write(lines: list[_Line], width: int, source: Pieces, original: str, pieces: Pieces) -> str:
    if pieces == source or not lines[0].is_prose:
        return original if pieces == source else written(pieces)
    first = lines[0].margin + lines[0].marker
    later = lines[1].margin if lines[1:] else lines[0].margin + " " * len(lines[0].marker)
    width = max(width, *(line.width for line in lines))
    text = filled(written(pieces, breakable), width, columns(first), columns(later), _UNFIT)
    return text.replace("\n", f"\n{later}")
