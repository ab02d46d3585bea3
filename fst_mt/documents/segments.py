"""From a passage to the lines that a translator gets, and back.

Whatever comes back, the passage keeps each of its marks once, inside the same pair as before.
"""

import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import groupby

from fst_mt.documents.pieces import Kind, Mark, Pieces, has_words, joined
from fst_mt.text.verbatim import PRINTF

Translate = Callable[[str], str]

# These are shown as they are, since a model may have learned the words around them.
_FAMILIAR = re.compile(rf"{PRINTF} | \{{ \w*+ \}}", re.VERBOSE)
_SHOWN = re.compile(rf"( </?g\d+> | <x\d+/> | {_FAMILIAR.pattern} )", re.VERBOSE)
_SPACES = re.compile(r"(?:[^\S\xa0\u202f]|[\0-\x1f\ufdd0\ufdd1\ufffe\uffff\ud800-\udfff])+")
_IN_ORDER = (Kind.ORDERED, Kind.SILENT)


def segments_of(pieces: Pieces) -> list[str]:
    segments: list[str] = []

    def note(segment: str) -> str:
        segments.append(segment)
        return segment

    translate_pieces(pieces, note)
    return segments


def translate_pieces(pieces: Pieces, translate: Translate) -> Pieces:
    """`translate` is called for each segment, in an order that does not depend on its answers."""
    result: list[str | Mark] = []
    for is_break, run in groupby(range(len(pieces)), lambda at: _parts(pieces, at)):
        before, middle, after = _trimmed([pieces[at] for at in run])
        if is_break or not any(map(has_words, middle)) or _is_one_pair(middle):
            result += [_apart(one, translate) for one in (*before, *middle, *after)]
        else:
            result += [_apart(one, translate) for one in before]
            segment = _Segment(middle, translate)
            result += segment.restore(translate(segment.text))
            result += [_apart(one, translate) for one in after]
    return joined(result)


def _is(piece: str | Mark, *kinds: Kind) -> bool:
    return isinstance(piece, Mark) and piece.kind in kinds


def _parts(pieces: Pieces, at: int) -> bool:
    """A break does, and so does a silent mark that is written onto the end of a sentence."""
    before = pieces[at - 1] if at else ""
    is_at_end = isinstance(before, str) and before.endswith((*".!?。",))
    return _is(pieces[at], Kind.BREAK) or (is_at_end and _is(pieces[at], Kind.SILENT))


def _is_one_pair(pieces: Pieces) -> bool:
    """With at most punctuation around it."""
    rest = [one for one in pieces if isinstance(one, Mark) or has_words(one)]
    return len(rest) == 1 and _is(rest[0], Kind.PAIR)


def _apart(piece: str | Mark, translate: Translate) -> str | Mark:
    if isinstance(piece, str) or not piece.inside:
        return piece
    return replace(piece, inside=translate_pieces(piece.inside, translate))


def _trimmed(pieces: Pieces) -> tuple[Pieces, Pieces, Pieces]:
    """The spaces and silent marks at its start, the rest, and those at its end."""
    split = [
        part
        for one in pieces
        for part in (one.partition(one.strip() or one) if isinstance(one, str) and one else [one])
        if part
    ]
    kept = [
        at
        for at, one in enumerate(split)
        if not (one.isspace() if isinstance(one, str) else one.kind is Kind.SILENT)
    ]
    begin, end = (kept[0], kept[-1] + 1) if kept else (0, 0)
    return split[:begin], joined(split[begin:end]), split[end:]


class _Segment:
    """Marks are known by their numbers, from 1. The segment itself is the pair 0."""

    def __init__(self, pieces: Pieces, translate: Translate) -> None:
        self._marks, self._parents = [Mark("", Kind.PAIR, pieces)], [0]
        self._numbers: dict[str, list[int]] = {}
        self._clinging: dict[int, tuple[bool, bool]] = {}
        self.text = _SPACES.sub(" ", "".join(self._show(pieces, 0, translate)))

    def _show(self, pieces: Pieces, parent: int, translate: Translate) -> Iterator[str]:
        for at, one in enumerate(pieces):
            if isinstance(one, str):
                yield one
                continue
            number, is_pair = len(self._marks), one.kind is Kind.PAIR
            inside = one.inside if is_pair else translate_pieces(one.inside, translate)
            self._marks.append(replace(one, inside=inside))
            self._parents.append(parent)
            shown = f"<g{number}>" if is_pair else f"<x{number}/>"
            if _FAMILIAR.fullmatch(one.opening) and not one.closing:
                shown = one.opening
            elif not is_pair:
                self._clinging[number] = _clings(pieces, at)
            self._numbers.setdefault(shown, []).append(number)
            yield shown
            if is_pair:
                yield from self._show(one.inside, number, translate)
                yield f"</g{number}>"

    def restore(self, translation: str) -> Pieces:
        held: list[list[str | int]] = [[] for _ in self._marks]
        waiting = {shown: iter(numbers) for shown, numbers in self._numbers.items()}
        opened = [0]
        for part in _SHOWN.split(translation):
            if number := next(waiting.get(part, iter(())), 0):
                parent = self._parents[number]
                held[parent] += [number] if parent == opened[-1] else [" ", number, " "]
                opened += [number] * (self._marks[number].kind is Kind.PAIR)
            elif part[:3] == "</g" and (numbers := self._numbers.get(part.replace("/", ""))):
                opened = [one for one in opened if one != numbers[0]]
            elif part not in waiting:
                held[opened[-1]].append(part)
        for number in sorted(number for numbers in waiting.values() for number in numbers):
            held[self._parents[number]] += " ", number
        pieces = self._content(0, held)[1]
        for kind in _IN_ORDER:
            in_order = (one for one in self._marks if one.kind is kind)
            pieces = _refilled(pieces, kind, in_order)
        return pieces

    def _content(self, pair: int, held: list[list[str | int]]) -> tuple[str, Pieces, str]:
        """What a pair holds, between the spaces that belong outside it."""
        parts: list[str | Mark] = []
        clinging = []
        for one in held[pair]:
            if isinstance(one, str):
                parts.append(one)
                continue
            clinging.append(self._clinging.get(one, (False, False)))
            if self._marks[one].kind is Kind.PAIR:
                before, inside, after = self._content(one, held)
                parts += before, replace(self._marks[one], inside=inside), after
            else:
                parts.append(self._marks[one])
        parts = [_SPACES.sub(" ", one) if isinstance(one, str) else one for one in joined(parts)]
        parts = ["", *parts, ""]
        places = (at for at, one in enumerate(parts) if isinstance(one, Mark))
        for at, (left, right) in zip(list(places), clinging, strict=True):
            if left and isinstance(text := parts[at - 1], str):
                parts[at - 1] = text.rstrip()
            if right and isinstance(text := parts[at + 1], str):
                parts[at + 1] = text.lstrip()
        parts = joined(parts)
        if not any(isinstance(one, Mark) or one.strip() for one in parts):
            return " ", self._marks[pair].inside, ""  # better untranslated than lost
        before = after = ""
        if isinstance(text := parts[0], str) and text[0].isspace():
            before, parts[0] = " ", text.lstrip()
        if isinstance(text := parts[-1], str) and text[-1:].isspace():
            after, parts[-1] = " ", text.rstrip()
        return before, joined(parts), after


def _clings(pieces: Pieces, at: int) -> tuple[bool, bool]:
    """Whether a mark has no space on its left, as a footnote's, and none on its right either.

    Between letters of a script without spaces, that says nothing.
    """
    before, after = (
        one if isinstance(one, str) else ""
        for one in (pieces[at - 1] if at else "", pieces[at + 1] if at + 1 < len(pieces) else "")
    )
    left = _is(pieces[at], Kind.SILENT) and before[-1:].strip() not in ("", *"([{")
    return left, left and after[:1].isalnum() and after[0].lower() != after[0].upper()


def _refilled(pieces: Pieces, kind: Kind, marks: Iterator[Mark]) -> Pieces:
    """With these marks, one after the other, in the places of those of their kind."""

    def refill(piece: str | Mark) -> str | Mark:
        if isinstance(piece, Mark) and piece.kind is Kind.PAIR:
            return replace(piece, inside=_refilled(piece.inside, kind, marks))
        return next(marks) if _is(piece, kind) else piece

    return list(map(refill, pieces))
