"""Translation memories in TMX 1.1 to 1.4."""

import re
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple, NoReturn
from xml.parsers.expat import XMLParserType

from fst_mt.errors import InputError
from fst_mt.text.files import PathArgument
from fst_mt.text.pairs.elements import parsing
from fst_mt.text.pairs.sides import (
    Languages,
    Pairs,
    choose_languages,
    language_tag,
    listed,
    matching,
    one_line,
    report_skipped,
)

# These hold the original document's formatting codes, not text.
_CODES = frozenset({"bpt", "ept", "it", "ph", "ut"})
_PLACEHOLDER = re.compile(r"[%{$][^\s\\]+")
_DECLARATION = re.compile(r"\A(\s*)<\?xml [^>\n]*>")
# XML forbids control characters, but memories made from word processors' files have them.
_CONTROL = re.compile(
    r"[\x01-\x08\x0b-\x1f]|&#x0*(?:1?[0-9a-fA-F]);|&#0*(?:[12]?[0-9]|3[01]);", re.ASCII
)
_LINES_AT_ONCE = 10_000


class _Unit(NamedTuple):
    line: int
    segments: dict[str, str]


def read_tmx(lines: Iterator[str], path: PathArgument, languages: Languages) -> Pairs:
    with parsing() as parser:
        memory = _Memory(parser)
        memory.parse(lines)
    tags = list(dict.fromkeys(tag for unit in memory.units for tag in unit.segments))
    chosen = choose_languages(tags, languages, memory.source_language)
    source_tags, target_tags = (_varieties(name, tags) for name in chosen)
    source_tags, target_tags = (
        _without(source_tags, matching(chosen[1], tags)),
        _without(target_tags, matching(chosen[0], tags)),
    )
    texts, lacking = [], []
    for unit in memory.units:
        pair = _segment(unit, source_tags), _segment(unit, target_tags)
        if all(pair):
            texts.append(pair)
        else:
            lacking.append(unit.line)
    report_skipped(path, "units that lack one of the two languages", lacking)
    return Pairs(texts, chosen, (listed(source_tags), listed(target_tags)))


def placeholder_or_space(code: str) -> str:
    """A code that stands alone is a variable, or else a break, a tab or a picture."""
    return code if _PLACEHOLDER.fullmatch(code) else " "


def _varieties(name: str, tags: list[str]) -> list[str]:
    """A memory that grew over years has `en` in some units and `en-US` in others."""
    more = [tag for tag in tags if tag.startswith(f"{language_tag(name)}-")]
    return list(dict.fromkeys([*matching(name, tags), *more]))


def _without(tags: list[str], others: list[str]) -> list[str]:
    return [tag for tag in tags if tag not in others]


def _segment(unit: _Unit, tags: list[str]) -> str:
    found = [tag for tag in tags if tag in unit.segments]
    if len(found) > 1 and not found[1].startswith(f"{found[0]}-"):
        remedy = "Name one of them with --src-lang or --tgt-lang."
        raise InputError(f"this unit has text in {listed(found)}", remedy, line=unit.line)
    return unit.segments[found[0]] if found else ""


class _Memory:
    """Collects units from the parser's events, so no tree is built."""

    def __init__(self, parser: XMLParserType) -> None:
        self.units: list[_Unit] = []
        self.source_language: str | None = None
        self._open: list[str] = []
        self._language = ""
        self._text: list[str] | None = None
        self._code: list[str] = []
        self._code_depth = 0
        self._parser = parser
        parser.StartElementHandler = self._start
        parser.EndElementHandler = self._end
        parser.CharacterDataHandler = self._characters

    def parse(self, lines: Iterator[str]) -> None:
        while block := list(islice(lines, _LINES_AT_ONCE)):
            text = _DECLARATION.sub(r"\1", "\n".join([*block, ""]))
            self._parser.Parse(_CONTROL.sub(" ", text), False)
        self._parser.Parse("", True)

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        name = name.rpartition(":")[2].lower()
        if not self._open and name != "tmx":
            self._fail(f"expected <tmx>, not <{name[:40]}>", "Export the memory as TMX.")
        parent = self._open[-1] if self._open else ""
        self._open.append(name)
        if self._text is not None:
            self._code_depth += name in _CODES
        elif name == "header":
            self.source_language = attributes.get("srclang")
        elif name == "tu":
            self.units.append(_Unit(self._parser.CurrentLineNumber, {}))
        elif name == "tuv":
            self._language = language_tag(attributes.get("xml:lang") or attributes.get("lang", ""))
            if parent != "tu" or not self._language:
                remedy = 'Write <tuv xml:lang="en"> inside a <tu>.'
                self._fail("this <tuv> has no language or no unit", remedy)
        elif name == "seg" and parent == "tuv":
            self._text = []

    def _end(self, _: str) -> None:
        name = self._open.pop()
        if self._text is None:
            return
        if name in _CODES:
            self._code_depth -= 1
            if not self._code_depth:
                code = "".join(self._code)
                self._code.clear()
                if name == "ph":
                    self._text.append(placeholder_or_space(code))
        elif name == "seg" and self._open[-1] == "tuv":
            if text := one_line("".join(self._text)):
                self.units[-1].segments.setdefault(self._language, text)
            self._text = None

    def _characters(self, text: str) -> None:
        if self._text is not None:
            (self._code if self._code_depth else self._text).append(text)

    def _fail(self, problem: str, remedy: str) -> NoReturn:
        raise InputError(problem, remedy, line=self._parser.CurrentLineNumber)
