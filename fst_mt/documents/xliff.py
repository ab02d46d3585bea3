"""XLIFF 1.2 and 2. Targets that are missing or empty are filled, and marked for review."""

import re
from collections.abc import Iterator
from html import escape

from fst_mt.documents.document import Slot, check_languages, replacing
from fst_mt.documents.messages import message_pieces
from fst_mt.documents.pieces import Kind, Mark, Pieces, pair, paired, written
from fst_mt.text.pairs import Languages
from fst_mt.text.pairs.elements import Element
from fst_mt.text.pairs.xliff import WRAPPERS, Unit, languages_in, parse_xliff, units

_ENCODING = re.compile(r"""\s*<\?xml[^>]*?encoding\s*=\s*["']([^"']*)""")
_ATTRIBUTE = re.compile(r"""\s+([^\s=]+)\s*=\s*(?:"[^"]*"|'[^']*')""")
_OPENING, _CLOSING = ("bpt", "bx", "sc", "sm"), ("ept", "ex", "ec", "em")
_REVIEW_IN_1 = {"state": "needs-review-translation", "state-qualifier": "mt-suggestion"}
_REVIEW_IN_2 = {"state": "translated", "subState": "fst-mt:needs-review"}


def find_slots(text: str, languages: Languages) -> Iterator[Slot]:
    root = parse_xliff(text)
    if (declared := _ENCODING.match(text)) and declared[1].lower() != "utf-8":
        yield replacing(*declared.span(1), "UTF-8")
    is_new = not root.attributes.get("version", "1").startswith("1")
    for part in [root] if is_new else root.elements:
        if not (empty := list(filter(_is_wanted, units(part)))):
            continue
        named = languages_in(part.attributes)
        check_languages(named, languages)
        if not named[1] and (is_new or languages[1]):  # version 2 must name one
            name = "trgLang" if is_new else "target-language"
            yield _changing(text, part, {name: languages[1] or "und"})
        for unit in empty:
            if is_new:
                yield _changing(text, unit.element, _REVIEW_IN_2)
            elif unit.element.attributes.get("approved") == "yes":
                yield _changing(text, unit.element, {"approved": "no"})
            yield _target(text, unit, {} if is_new else _REVIEW_IN_1)


def _is_wanted(unit: Unit) -> bool:
    is_open = unit.target is None or _is_empty(unit.target)
    return is_open and unit.inherited.get("translate") != "no" and not _is_empty(unit.source)


def _is_empty(element: Element) -> bool:
    return all(
        one.isspace() if isinstance(one, str) else one.name == "mrk" and _is_empty(one)
        for one in element.children
    )


def _target(text: str, unit: Unit, attributes: dict[str, str]) -> Slot:
    source = unit.element.find("seg-source") or unit.source
    name = re.split(r"[\s>]", text[unit.source.begin + 1 : unit.source.inner_begin])[0]
    name = name.removesuffix("source") + "target"
    if space := source.attributes.get("xml:space"):
        attributes = {"xml:space": space, **attributes}
    if target := unit.target:
        begin, end = target.begin, target.end
        opening = _with(re.sub("/>$", ">", text[begin : target.inner_begin]), attributes)
        name = re.split(r"[\s>]", opening[1:])[0]
    else:
        begin = end = source.end
        before = text[unit.element.inner_begin : source.begin]
        opening = before[len(before.rstrip()) :] + _with(f"<{name}>", attributes)
    pieces = _read(text, source, (space or unit.inherited.get("xml:space")) == "preserve")
    return Slot(begin, end, lambda one: f"{opening}{written(one, _spelled)}</{name}>", [pieces])


def _read(text: str, element: Element, keeps_spaces: bool) -> Pieces:
    pieces: list[str | Mark] = []
    for one in element.children:
        if isinstance(one, Element):
            pieces.append(_mark(text, one, keeps_spaces))
        else:
            flowing = one if keeps_spaces else re.sub(r"(?<!\n)\n[ \t]+", " ", one)
            pieces += message_pieces(flowing, spell=_spelled)
    return paired(pieces, _spelled)


def _mark(text: str, element: Element, keeps_spaces: bool) -> Mark:
    get, whole = element.attributes.get, text[element.begin : element.end]
    is_protected = get("mtype") == "protected" or get("translate") == "no"
    if element.name in WRAPPERS and element.children and not is_protected:
        opening = text[element.begin : element.inner_begin]
        inside, closing = _read(text, element, keeps_spaces), text[element.inner_end : element.end]
        if get("mtype") == "seg":
            return Mark(opening, Kind.BREAK, inside, closing)
        return pair(opening, inside, closing)
    if get("ctype") == "lb" or get("subType") == "xlf:lb":
        return Mark(whole, Kind.BREAK)
    # Angular writes the two tags of an element as placeholders, such as START_LINK and CLOSE_LINK.
    angular = re.fullmatch(r"(START|CLOSE)_(\w+?)(?:_\d+)?", get("equiv") or get("id", ""))
    if angular or element.name in (*_OPENING, *_CLOSING, "it"):
        key = angular[2] if angular else get("rid") or get("startRef") or get("id", "")
        closes = angular[1] == "CLOSE" if angular else element.name in _CLOSING
        protection = ' translate="no"' * is_protected
        tag = f"<{'/' * closes}x{key.encode().hex()}{protection}>"
        return Mark(whole, Kind.SILENT, tag=tag)
    return Mark(whole)


def _spelled(text: str) -> str:
    return escape(text, quote=False).replace("\r", "&#13;")


def _changing(text: str, element: Element, attributes: dict[str, str]) -> Slot:
    begin, end = element.begin, element.inner_begin
    return replacing(begin, end, _with(text[begin:end], attributes))


def _with(tag: str, attributes: dict[str, str]) -> str:
    """An opening tag with these attributes, in place of any of the same names."""
    kept = _ATTRIBUTE.sub(lambda found: "" if found[1] in attributes else found[0], tag)
    added = "".join(f' {name}="{escape(value)}"' for name, value in attributes.items())
    return f"{kept[:-1].rstrip()}{added}>"
