"""XLIFF 1.2 and 2. Notes, suggestions and formatting codes are left out."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from fst_mt.errors import InputError
from fst_mt.text.files import PathArgument
from fst_mt.text.pairs.elements import Element, parse_tree
from fst_mt.text.pairs.sides import (
    Languages,
    Pairs,
    choose_languages,
    language_tag,
    matching,
    one_line,
    report_skipped,
)
from fst_mt.text.pairs.tmx import placeholder_or_space

WRAPPERS = ("g", "pc", "mrk")
"""The elements inside a source or a target that hold text."""

_UNFINISHED = ("new", "initial", "needs-")


class Unit(NamedTuple):
    element: Element
    """A `trans-unit`, or in version 2 a `segment`."""
    source: Element
    target: Element | None
    inherited: dict[str, str]
    """Its attributes, and those of the elements around it."""


def parse_xliff(text: str) -> Element:
    root = parse_tree(text)
    if root.name != "xliff":
        problem = f"expected <xliff>, not <{root.name[:40]}>"
        raise InputError(problem, "Export the file as XLIFF.", line=root.line)
    return root


def units(element: Element, inherited: dict[str, str] | None = None) -> Iterator[Unit]:
    inherited = (inherited or {}) | element.attributes
    if element.name in ("xliff", "file", "body", "group", "unit"):
        for child in element.elements:
            yield from units(child, inherited)
    elif element.name in ("trans-unit", "segment") and (source := element.find("source")):
        yield Unit(element, source, element.find("target"), inherited)


def languages_in(attributes: dict[str, str]) -> Languages:
    source, target = (
        language_tag(attributes.get(old) or attributes.get(new, "")) or None
        for old, new in (("source-language", "srcLang"), ("target-language", "trgLang"))
    )
    return source, target


def read_xliff(lines: Iterable[str], path: PathArgument, languages: Languages) -> Pairs:
    found: list[tuple[Languages, tuple[str, str]]] = []
    untranslated, unfinished = [], []
    for unit in units(parse_xliff("\n".join(lines))):
        if not (unit.target and (translation := one_line(_text(unit.target)))):
            untranslated.append(unit.element.line)
        elif _is_unfinished(unit.element) or _is_unfinished(unit.target):
            unfinished.append(unit.element.line)
        else:
            source, target = languages_in(unit.inherited)
            target = target or language_tag(unit.target.attributes.get("xml:lang", "")) or None
            found.append(((source, target), (one_line(_text(unit.source)), translation)))
    report_skipped(path, "untranslated units", untranslated)
    report_skipped(path, "units that are marked as unfinished", unfinished)

    tags = list(dict.fromkeys(tag for named, _ in found for tag in named if tag))
    if len(tags) < 2:
        source, target = found[0][0] if found else (None, None)
        if source and languages[1] and matching(languages[1], [source]):
            turned = [pair[::-1] for _, pair in found]
            return Pairs(turned, (languages[0], source), ("<target>", "<source>"))
        chosen = languages[0] or source, languages[1] or target
        return Pairs([pair for _, pair in found], chosen, ("<source>", "<target>"))
    wanted = choose_languages(tags, languages, tags[0])
    sources, targets = (matching(name, tags) for name in wanted)
    texts = []
    for (source, target), pair in found:
        if source in sources and target in targets:
            texts.append(pair)
        elif target in sources and source in targets:
            texts.append(pair[::-1])
    return Pairs(texts, wanted, wanted)


def _is_unfinished(element: Element) -> bool:
    states = element.attributes.get("state", ""), element.attributes.get("subState", "")
    return any(state.rpartition(":")[2].startswith(_UNFINISHED) for state in states)


def _text(piece: Element | str) -> str:
    if isinstance(piece, str):
        return piece
    if piece.name in ("source", "target", *WRAPPERS):
        return "".join(map(_text, piece.children))
    code = "".join(one for one in piece.children if isinstance(one, str))
    shown = code or piece.attributes.get("equiv-text") or piece.attributes.get("disp", "")
    return placeholder_or_space(shown) if piece.name in ("ph", "x") else ""
