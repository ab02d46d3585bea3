"""Markdown as markdown-it-py reads it: CommonMark, with tables, footnotes and mathematics.

Only the text of paragraphs, headings and cells is written anew. Each is then parsed again, to see
that it has the markup that it had.
"""

import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import cache, partial
from itertools import accumulate, pairwise
from math import inf
from typing import Any

from markdown_it import MarkdownIt
from markdown_it.rules_inline import StateInline
from markdown_it.token import Token
from mdit_py_plugins.dollarmath import dollarmath_plugin
from mdit_py_plugins.footnote import footnote_plugin

from fst_mt.documents.document import Slot
from fst_mt.documents.filling import breakable, columns, filled, unwrapped
from fst_mt.documents.pieces import (
    DEEPEST,
    Kind,
    Mark,
    Pieces,
    html_tag,
    joined,
    pair,
    paired,
    protect,
    written,
)
from fst_mt.errors import InputError
from fst_mt.text.pairs import Languages

_FRONT_MATTER = re.compile(r"(?s)(---|\+\+\+)[ \t]*\n(?!\s*\n).*?\n(?:\1|\.\.\.)[ \t]*(?=\n|\Z)")
# Other dialects' syntax, which is text to CommonMark: a task's box, an alert, the fence of a
# container or an admonition, a template's line, a definition's colon, an attribute list.
_OTHER_LINE = r"(?: :::+ | !!! | \?\?\?\+? | ===[ ] | \[!\w+\] | \{[{%] .* [}%]\} $ | \[TOC\] )"
_BREAKS = rf"""(?m: ^ {_OTHER_LINE} .* \n? | \n (?= {_OTHER_LINE} ) | \n:[ ]+ )
    | \A \[[ xX]\] [ ]"""
_WORDS = r"\[\[ [^\[\]\n]*+ \]\] | (?<!\w) :[a-z][\w+-]*+: (?!\w)"
_ATTRIBUTES = re.compile(r"[ ]*\{[ ]*[#.:][^{}]*\}$")
_OWN_LINE = re.compile(rf"{_OTHER_LINE} | :[ ]", re.VERBOSE)
_LAST_LINE = re.compile(r"(?:[.!?:。！？][*_)\"”]* ?|  |\\)$")

_SIGNS = re.compile(
    r"[*`]|\\(?!\w)|(?<![^\W_])_|_(?![^\W_])|<(?=[\w/!?])|&(?=#?\w+;)|~(?=~)|\](?=[(:])"
)
_ALL_SIGNS = re.compile(rf"{_SIGNS.pattern}|[\[\]$~!<]")
_BLOCK_START = re.compile(r"(?m)^(?:\d{1,9}(?=[.)](?:\s|$))|(?=[-+](?:\s|$)|#+(?:\s|$)|>|[-=]+$))")
_UNFIT = re.compile(r"[-+*_=#]+$|\d+[.)]$|[<>|:]|```|~~~|\$\$|!!!|\[\^")
_EMPHASIS = ("*", "**", "_", "__", "~~")


def find_slots(text: str, languages: Languages) -> Iterator[Slot]:
    lines = text.split("\n")
    starts = [0, *accumulate(len(line) + 1 for line in lines)]
    front = _FRONT_MATTER.match(text)
    body = "\n" * front[0].count("\n") + text[front.end() :] if front else text
    names: dict[str, Any] = {}  # of links and footnotes
    done = 0
    for opening, token in pairwise(_parser().parse(body.replace("\r", " "), names)):
        if token.type != "inline" or not token.content or not token.map:
            continue
        row, content = token.map[0], token.content.split("\n")
        if opening.tag in ("td", "th"):
            cell = token.content.replace("|", "\\|")
            begin = text.find(cell, max(done, starts[row]), starts[row + 1])
            end = begin + len(cell)
        else:
            last = row + len(content) - 1
            begin = text.rfind(content[0].strip(), starts[row], starts[row + 1])
            end = text.rfind(content[-1].strip(), starts[last], starts[last + 1])
            end += len(content[-1].strip())
        if 0 <= begin < end:
            margins = [
                line[: line.rfind(own.strip())]
                for line, own in zip(lines[row : row + 2], content, strict=False)
            ]
            block = _Block(opening, token, names, text[begin:end], margins)
            yield Slot(begin, end, block.write, [block.pieces])
            done = end


class _Block:
    """A paragraph, a heading or a cell. `margins` stand before its first and its other lines."""

    def __init__(
        self, opening: Token, token: Token, names: dict[str, Any], original: str, margins: list[str]
    ) -> None:
        self._token, self._names, self._original, self._margins = token, names, original, margins
        self._is_cell, self._has_hashes = opening.tag in ("td", "th"), "#" in opening.markup
        children = token.children or []
        self._spellings = {
            ord(one.content): one.markup
            for one in children
            if one.type == "text_special" and len(one.content) == 1
            if not re.match(r"[-+.)\\\w \t\n]", one.content)
        }
        if opening.markup == "-":  # above a line of dashes, a bar would make a table
            self._spellings[ord("|")] = "&#124;"
        lines = token.content.split("\n")
        # Some writers give each sentence a line.
        self._is_wrapped = not all(
            _LAST_LINE.search(line) or _OWN_LINE.match(line) or _OWN_LINE.match(following)
            for line, following in pairwise(lines)
        )
        self._width = columns(margins[-1]) + max(map(columns, lines)) if self._is_wrapped else inf
        self.pieces = self._read(iter(children), 0)

    def _read(self, tokens: Iterator[Token], depth: int) -> Pieces:
        """Up to the token that closes the one before them."""
        if depth > DEEPEST:
            line = (self._token.map or [0])[0] + 1
            raise InputError(f"markup is over {DEEPEST} deep", "Check the file.", line=line)
        found: list[str | Mark] = []
        for token in tokens:
            source = token.meta.get("source", "")
            if token.nesting < 0:
                break
            if token.type in ("text", "text_special", "softbreak"):
                found.append("\n" if token.type == "softbreak" else token.content)
            elif token.markup == "autolink":
                self._read(tokens, depth + 1)
                found.append(Mark(source))
            elif token.type == "link_open":
                found.append(pair("[", self._read(tokens, depth + 1), token.meta["closing"]))
            elif token.nesting:
                found.append(pair(token.markup, self._read(tokens, depth + 1), token.markup))
            elif token.type == "image":
                inside = self._read(iter(token.children or ()), depth + 1)
                found.append(Mark("![", Kind.WORD, inside, token.meta["closing"]))
            elif token.type == "hardbreak":
                found.append(Mark("\\\n" if "\\" in source else "  \n", Kind.BREAK))
            elif token.type == "html_inline":
                found.append(html_tag(source))
            else:
                found.append(Mark(source, Kind.SILENT if "footnote" in token.type else Kind.WORD))
        pieces = [
            part
            for one in joined(found)
            for part in (self._split(one) if isinstance(one, str) else [one])
        ]
        return paired(pieces, partial(self._spelled, _SIGNS))

    def _split(self, text: str) -> Iterator[str | Mark]:
        attributes = _ATTRIBUTES.search(text) if text.endswith("}") else None
        breaks = _BREAKS if self._is_wrapped else rf"{_BREAKS} | \n"
        text = text[: attributes.start()] if attributes else text
        for one in protect(text, breaks, _WORDS, lambda code: code.translate(self._spellings)):
            yield unwrapped(one) if isinstance(one, str) else one
        if attributes:
            yield Mark(attributes[0], Kind.SILENT)

    def _spelled(self, signs: re.Pattern[str], text: str) -> str:
        def escaped(sign: re.Match[str]) -> str:
            return sign[0] if ord(sign[0]) in self._spellings else f"\\{sign[0]}"

        return signs.sub(escaped, text).translate(self._spellings)

    def write(self, pieces: Pieces) -> str | None:
        """With as few backslashes and spaces as will do."""
        if pieces == self.pieces:
            return self._original
        wanted = _outline(self._token.children or ())
        for attempt, signs in (pieces, _SIGNS), (pieces, _ALL_SIGNS), (_spaced(pieces), _ALL_SIGNS):
            text = self._laid_out(attempt, signs)
            if self._is_cell or self._has_hashes:
                tokens = _parser().parseInline(text, self._names)
            else:
                tokens = _parser().parse(text, self._names)
                tokens = tokens[1:-1] if tokens and tokens[0].type == "paragraph_open" else []
            if len(tokens) == 1 and _outline(tokens[0].children or ()) == wanted:
                text = text.replace("|", "\\|") if self._is_cell else text
                return f"\n{self._margins[-1]}".join(
                    line.lstrip(" \t") for line in text.split("\n")
                )
        return None

    def _laid_out(self, pieces: Pieces, signs: re.Pattern[str]) -> str:
        text = written(pieces, lambda text: breakable(self._spelled(signs, text)))
        first, later = columns(self._margins[0]), columns(self._margins[-1])
        text = filled(text, self._width, first, later, _UNFIT)
        if self._is_cell:
            return text
        if self._has_hashes:
            return re.sub(r"(?<!\S)(?=#+$)", r"\\", text)
        if isinstance(pieces[0], str) and re.match(r"\[[ xX]\]|\[[!^]", text):
            text = f"\\{text}"
        return _BLOCK_START.sub(r"\g<0>\\", text)


def _spaced(pieces: Pieces) -> Pieces:
    """With spaces around emphasis and between marks, where a neighbour could undo them."""
    result: list[str | Mark] = []
    for before, one in pairwise(["", *pieces]):
        marks = [mark for mark in (before, one) if isinstance(mark, Mark)]
        touching = (before[-1:] if isinstance(before, str) else "") + (
            one[:1] if isinstance(one, str) else ""
        )
        is_near = len(marks) == 2 or (
            touching.isalnum() and any(m.opening in _EMPHASIS for m in marks)
        )
        if is_near and all(mark.kind is not Kind.BREAK for mark in marks):
            result.append(" ")
        result.append(one if isinstance(one, str) else replace(one, inside=_spaced(one.inside)))
    return result


def _outline(tokens: Sequence[Token]) -> Counter[tuple[object, ...]]:
    """All but the text, each with its depth, in any order."""
    outline: Counter[tuple[object, ...]] = Counter()
    for one in tokens:
        if one.type not in ("text", "text_special", "softbreak"):
            content = "" if one.type == "image" else " ".join(one.content.split())
            outline[one.type, one.level, content, *one.attrs.values()] += 1
            outline.update(_outline(one.children or ()))
    return outline


@cache
def _parser() -> MarkdownIt:
    parser = MarkdownIt("commonmark", {"maxNesting": 100}).enable(["table", "strikethrough"])
    parser.use(footnote_plugin).disable(["footnote_tail", "footnote_inline", "text_join"])
    parser.use(dollarmath_plugin, allow_space=False, allow_digits=False, double_inline=True)
    rules = parser.inline.ruler
    for name, rule in zip(rules.get_active_rules(), rules.getRules(""), strict=True):
        if name not in ("text", "emphasis", "strikethrough", "entity"):
            rules.at(name, partial(_noting_source, name, rule))
    return parser


def _noting_source(
    name: str, rule: Callable[[StateInline, bool], bool], state: StateInline, silent: bool
) -> bool:
    """Run a rule of the parser, and keep what it read in the first token that it made."""
    begin, count = state.pos, len(state.tokens)
    if not rule(state, silent):
        return False
    if token := next((one for one in state.tokens[count:] if one.type != "text"), None):
        token.meta["source"] = state.src[begin : state.pos]
        if name in ("link", "image"):
            begin += name == "image"
            end = state.md.helpers.parseLinkLabel(state, begin)
            closing = state.src[end : state.pos]
            # In `[text]` and `[text][]` the text is also the address's name, which must stay.
            is_short = closing in ("]", "][]")
            token.meta["closing"] = f"]{state.src[begin : end + 1]}" if is_short else closing
    return True
