"""XML, read by expat. No entity is expanded, and no other file is opened."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import NoReturn
from xml.parsers import expat

from fst_mt.errors import InputError

_TAG = re.compile(r"""<(?:[^>"']++|"[^"]*+"|'[^']*+')*+>""")
_DEEPEST = 100


@dataclass(slots=True)
class Element:
    name: str
    """Without a prefix."""
    attributes: dict[str, str]
    line: int
    begin: int
    """In the text. What it holds is from `inner_begin` to `inner_end`."""
    inner_begin: int
    inner_end: int = 0
    end: int = 0
    children: list["Element | str"] = field(default_factory=list)

    @property
    def elements(self) -> list["Element"]:
        return [one for one in self.children if isinstance(one, Element)]

    def find(self, name: str) -> "Element | None":
        return next((one for one in self.elements if one.name == name), None)


@contextmanager
def parsing() -> Iterator[expat.XMLParserType]:
    """A parser whose failures are `InputError`s. It ignores any declared encoding."""
    parser = expat.ParserCreate("utf-8")

    def refuse_entity(name: str, *_: object) -> NoReturn:
        remedy = "Write the text itself: only XML's own five entities and &#233; are read."
        problem = f"the entity {name[:40]!r} is not expanded"
        raise InputError(problem, remedy, line=parser.CurrentLineNumber)

    parser.buffer_text = True
    parser.EntityDeclHandler = parser.SkippedEntityHandler = refuse_entity
    try:
        yield parser
    except expat.ExpatError as error:
        problem = f"this is not well-formed XML ({expat.ErrorString(error.code)})"
        raise InputError(problem, "Export the file again.", line=error.lineno) from error


def parse_tree(text: str) -> Element:
    """The root. Blank lines may come before the declaration."""
    data, opened = text.lstrip().encode(), [Element("", {}, 0, 0, 0)]
    byte, place = 0, len(text) - len(text.lstrip())
    skipped = text.count("\n", 0, place)

    def tag_here() -> tuple[int, int]:
        nonlocal byte, place
        place += len(data[byte : parser.CurrentByteIndex].decode())
        byte, tag = parser.CurrentByteIndex, _TAG.match(text, place)
        return place, tag.end() if tag else place

    def start(name: str, attributes: dict[str, str]) -> None:
        line = parser.CurrentLineNumber + skipped
        if len(opened) > _DEEPEST:
            raise InputError(f"elements are over {_DEEPEST} deep", "Check the file.", line=line)
        element = Element(name.rpartition(":")[2], attributes, line, *tag_here())
        opened[-1].children.append(element)
        opened.append(element)

    def end(_: str) -> None:
        element = opened.pop()
        is_empty = text.endswith("/>", 0, element.inner_begin)
        element.inner_end, element.end = (element.inner_begin,) * 2 if is_empty else tag_here()

    def characters(piece: str) -> None:
        children = opened[-1].children
        if children and isinstance(children[-1], str):
            children[-1] += piece
        else:
            children.append(piece)

    with parsing() as parser:
        parser.StartElementHandler, parser.EndElementHandler = start, end
        parser.CharacterDataHandler = characters
        parser.Parse(data, True)
    return opened[0].elements[0]
