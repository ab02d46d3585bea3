"""`Document`: a text in which some stretches are written anew, and all else stays."""

import logging
import re
from bisect import bisect_left
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from fst_mt.documents.pieces import Pieces
from fst_mt.documents.segments import segments_of, translate_pieces
from fst_mt.errors import InputError, display_name
from fst_mt.text.files import PathArgument
from fst_mt.text.languages import language_code
from fst_mt.text.output import open_text_output
from fst_mt.text.pairs import Languages

_logger = logging.getLogger(__name__)


class Slot(NamedTuple):
    """A stretch of the text."""

    begin: int
    end: int
    write: Callable[..., str | None]
    """From the translation of each passage, what takes its place; None if nothing safely can."""
    passages: Sequence[Pieces] = ()


def replacing(begin: int, end: int, text: str) -> Slot:
    return Slot(begin, end, lambda: text)


def check_languages(named: Languages, wanted: Languages) -> None:
    for side, one, other in zip(("source", "target"), named, wanted, strict=True):
        if one and other and language_code(one) != language_code(other):
            _logger.warning("the file's %s language is %s, but the model's is %s", side, one, other)


class Document:
    """From `read_document`."""

    segments: list[str]
    """What there is to translate, each as one line. Markup is `<g1>`...`</g1>` or `<x2/>`."""
    lines: list[int]
    """For each segment, the line at which its translation will begin, in the original's count."""

    def __init__(
        self, text: str, find_slots: Callable[[str], Iterable[Slot]], path: PathArgument
    ) -> None:
        """`find_slots` gets the text with LF for every line end, and no byte-order mark."""
        line_end = re.compile(r"(?<!\r)\r*\n" if "\n" in text else "\r")
        self._path, self._mark = path, "\ufeff" * text.startswith("\ufeff")
        self._ends: list[str] = line_end.findall(text)
        self._text = line_end.sub("\n", text.lstrip("\ufeff"))
        self._breaks = [found.start() for found in re.finditer("\n", self._text)]
        self._slots = sorted(find_slots(self._text), key=lambda slot: (slot.begin, slot.end))
        self.segments, self.lines = [], []
        for slot in self._slots:
            found = [segment for passage in slot.passages for segment in segments_of(passage)]
            self.segments += found
            self.lines += [self._row(slot.begin) + 1] * len(found)

    def translated(self, translations: Iterable[object]) -> str:
        """The whole text, given a string or a `Translation` for each segment."""
        texts = list(map(str, translations))
        if len(texts) != len(self.segments):
            problem = f"there are {len(self.segments)} segments, but {len(texts)} translations"
            raise InputError(problem, "Give one for each.", self._path)
        remaining, parts, done = iter(texts), [self._mark], 0
        for slot in self._slots:
            passages = [translate_pieces(one, lambda _: next(remaining)) for one in slot.passages]
            row = self._row(slot.begin)
            if (written := slot.write(*passages)) is None:
                message = "%s:%d: not translated, because that would change the markup"
                _logger.warning(message, display_name(self._path), row + 1)
            elif written != self._text[slot.begin : slot.end]:
                end = self._ends[min(row, len(self._ends) - 1)] if self._ends else "\n"
                parts += self._original(done, slot.begin), written.replace("\n", end)
                done = slot.end
        return "".join([*parts, self._original(done, len(self._text))])

    def write(self, translations: Iterable[object], path: PathArgument) -> None:
        """Write what `translated` gives, in UTF-8."""
        text = self.translated(translations)
        with open_text_output(path) as stream:
            stream.write(text)

    def _row(self, place: int) -> int:
        return bisect_left(self._breaks, place)

    def _original(self, begin: int, end: int) -> str:
        ends = iter(self._ends[self._row(begin) : self._row(end)])
        return re.sub("\n", lambda _: next(ends), self._text[begin:end])

    def __repr__(self) -> str:
        return f"<Document {display_name(self._path)}: {len(self.segments):,} segments>"
