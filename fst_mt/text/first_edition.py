"""The tokeniser of models that were stored before spelling was learned. It must never change."""

from collections.abc import Iterable
from dataclasses import replace

from fst_mt import lazy
from fst_mt.text.characters import QUOTES, Table
from fst_mt.text.spelling import Spelling
from fst_mt.text.tokenizer import Tokenizer
from fst_mt.text.tokens import split_tokens

_INVISIBLE = lazy.pattern("[\xad\u200b\u2060\ufeff]")
_CURLY_APOSTROPHE = lazy.pattern(r"(?<=\w)’(?=\w)")
_WORD_BOUNDARY = lazy.pattern("中 [中。.,!?]")
_MARKS = {
    "¡": "¡¿",
    "،": "،؛؟۔।॥։።፣",
    "。": "、。〈〉《》「」『』【】〔〕・！（），．：；？［］｡｢｣､",
    "\u200d": "\u200d\ufe0f",
}
_RANGES = {
    "中": [
        *((0x3005, 0x3007), (0x3041, 0x30FA), (0x30FC, 0x30FF), (0x3400, 0x9FFF)),
        *((0xF900, 0xFAFF), (0xFF66, 0xFF9F), (0x20000, 0x3FFFF)),
    ],
    "☀": [(0x2600, 0x27BF), (0x1F000, 0x1FAFF)],
}


class FirstTokenizer(Tokenizer):
    """It knows the characters listed here, and leaves `#` and `*` on their words."""

    _is_first_edition = True

    def _follow(self, spelling: Spelling, habits: Iterable[tuple[str, str]] = ()) -> None:
        super()._follow(spelling, habits)
        self._join = replace(self._join, shape=_shape, has_markdown=False)

    def _read(self, line: str) -> tuple[str, str]:
        text = " ".join(split_tokens(_INVISIBLE.sub("", line).replace("&nbsp;", " ")))
        text = _CURLY_APOSTROPHE.sub("'", text)
        return text, _shape(text)

    def _lacks_spaces(self, text: str) -> bool:
        return not _WORD_BOUNDARY.search(_shape(text))


def _shape(text: str) -> str:
    return text if text.isascii() else text.translate(_SHAPES)


def _shape_of(character: str) -> str:
    if character.isascii() or character in QUOTES + "…–—":
        return character
    for shape, marks in _MARKS.items():
        if character in marks:
            return shape
    for shape, ranges in _RANGES.items():
        if any(first <= ord(character) <= last for first, last in ranges):
            return shape
    return "٠" if character.isdecimal() else "é" if character.isalnum() else "¤"


_SHAPES = Table(_shape_of)
