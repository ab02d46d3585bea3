"""A passage as a tree: its text, and marks for all that must come through as it is."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from enum import Enum, auto
from itertools import groupby

from fst_mt.text.markup import tag_pairs
from fst_mt.text.verbatim import PRINTF, STATEMENT, TAG, TEMPLATE, unnumbered_placeholders

DEEPEST = 30
"""Pairs inside more pairs than this are two marks that keep their order."""

_CODE = re.compile(r"<(?:code|command|kbd|samp|tt|var|script|style)\b|<[^<>]*translate=.no", re.I)
_BREAK = re.compile(r"</?(?:br|hr|p|div|li|[ou]l|t[dhr]|h\d)\b", re.IGNORECASE)
_PROTECTED = rf"""(?P<tag> {TAG} )
    | (?: (?: https? | s?ftp | file ) :// | \bwww\. ) [!#-;=?-~]+ (?<! [.,;:!?')\]] )
    | [$%]? {TEMPLATE} | {STATEMENT} | (?<![\d%]) {PRINTF} | %L?\d\d?%?(?!\w)"""


class Kind(Enum):
    WORD = auto()
    """It stands for a word, and moves as one."""
    ORDERED = auto()
    """A word that may not pass another of its kind, such as `%s`."""
    SILENT = auto()
    """No word. It keeps its order too, and at the edge of a segment it stays there."""
    PAIR = auto()
    """It goes around the translation of the words that it holds."""
    BREAK = auto()
    """It parts two segments."""


@dataclass(frozen=True)
class Mark:
    opening: str
    """As it is written in the file."""
    kind: Kind = Kind.WORD
    inside: "Pieces" = ()
    """Unless it is a pair, this is translated apart from the text around it."""
    closing: str = ""
    tag: str = ""
    """For half of a pair: `<name>` or `</name>`."""


Pieces = Sequence[str | Mark]


def written(pieces: Pieces, spell: Callable[[str], str] = str) -> str:
    """`spell` writes text, so that it is not taken for markup."""
    return "".join(
        spell(one)
        if isinstance(one, str)
        else one.opening + written(one.inside, spell) + one.closing
        for one in pieces
    )


def marks_in(pieces: Pieces) -> Iterator[Mark]:
    """At any depth, in the order in which they open."""
    for one in pieces:
        if isinstance(one, Mark):
            yield one
            yield from marks_in(one.inside)


def has_words(piece: str | Mark) -> bool:
    if isinstance(piece, str):
        return any(map(str.isalpha, piece))
    return piece.kind is Kind.PAIR  # or else `pair` would have made it a word


def pair(opening: str, inside: Pieces, closing: str) -> Mark:
    """Around a break it is one itself, and around no text it is a word."""
    if any(isinstance(one, Mark) and one.kind is Kind.BREAK for one in inside):
        return Mark(opening, Kind.BREAK, inside, closing)
    if any(map(has_words, inside)):
        return Mark(opening, Kind.PAIR, inside, closing)
    is_ordered = any(one.kind is Kind.ORDERED for one in marks_in(inside))
    return Mark(opening, Kind.ORDERED if is_ordered else Kind.WORD, inside, closing)


def html_tag(tag: str, spell: Callable[[str], str] = str) -> Mark:
    if _BREAK.match(tag):
        return Mark(spell(tag), Kind.BREAK)
    is_word = tag.count("<") > 1 or re.fullmatch(r"<[^/!?][^\s/]*>", tag)  # <file>, if never closed
    return Mark(
        spell(tag),
        Kind.WORD if is_word else Kind.SILENT,
        tag=re.sub(r"(?i)^(</?)s>", r"\1del>", tag),
    )


def protect(
    text: str, breaks: str = "(?!)", own: str = "(?!)", spell: Callable[[str], str] = str
) -> list[str | Mark]:
    """Text with marks for its tags, addresses and placeholders, which `spell` writes.

    `breaks` and `own` are verbose patterns for what parts segments, and for more placeholders. In
    `own`, the group `plain` matches what is text after all, and `ordered` what keeps its order.
    Their names may end in a number.
    """
    pieces: list[str | Mark] = []
    done = 0
    for found in re.finditer(f"(?x) {own} | {_PROTECTED} | (?P<break> {breaks} )", text):
        group, code = (found.lastgroup or "").rstrip("0123456789"), found[0]
        if group == "plain":
            continue
        if group == "break":
            mark = Mark(spell(code), Kind.BREAK)
        elif group == "tag":
            mark = html_tag(code, spell)
        else:
            is_ordered = group == "ordered" or unnumbered_placeholders(code)
            mark = Mark(spell(code), Kind.ORDERED if is_ordered else Kind.WORD)
        pieces += text[done : found.start()], mark
        done = found.end()
    return list(filter(None, [*pieces, text[done:]]))


def paired(pieces: Pieces, spell: Callable[[str], str] = str) -> Pieces:
    """With one mark for each two tags that open and close. Code between them is not translated."""
    ends = tag_pairs([one.tag if isinstance(one, Mark) else "" for one in pieces])
    levels: list[list[str | Mark]] = [[]]
    opened: list[tuple[int, Mark]] = []
    for at, one in enumerate(pieces):
        if isinstance(one, Mark) and opened and opened[-1][0] == at:
            first, inside = opened.pop()[1], levels.pop()
            if _CODE.match(first.tag):
                levels[-1].append(Mark(first.opening + written(inside, spell) + one.opening))
            else:
                levels[-1].append(pair(first.opening, inside, one.opening))
        elif isinstance(one, Mark) and at in ends and len(opened) < DEEPEST:
            opened.append((ends[at], one))
            levels.append([])
        elif isinstance(one, Mark) and at in ends:
            levels[-1].append(replace(one, kind=Kind.SILENT))
        else:
            levels[-1].append(one)
    return levels[0]


def joined(pieces: Iterable[str | Mark]) -> list[str | Mark]:
    """With one string for each run of them."""
    runs = groupby(filter(None, pieces), lambda one: isinstance(one, str))
    return [one for is_text, run in runs for one in (["".join(map(str, run))] if is_text else run)]
