"""The items of notation 2, read and written. See docs/notation.md."""

import re
from collections.abc import Callable, Iterator, Mapping
from functools import lru_cache

from fst_mt import lazy
from fst_mt.errors import InputError
from fst_mt.rules import lexemes
from fst_mt.rules.items import GAP, Item, Kind
from fst_mt.rules.lexemes import ENCLOSED, ITEM_END, MARK, Lexeme, error_at, read_item
from fst_mt.rules.patterns import ANY_WORD, EDGE, Operator, Pattern

Definitions = Mapping[str, Pattern]

_MAX_SIZE, _MAX_DEPTH = 5000, 40
_BARE_TAG = r"""\$\(|(?!\$\d|')(?:(?![-=]>|\.\#\.)[^\s"\[\]<>@\#^\\→()|&!?*+])+"""
_MARK = rf"{MARK} | \$(?P<number>\d{{1,9}}) {ITEM_END}"
_FEATURE = lazy.pattern(r"[A-Z][^=]*=[^|]+")
_GAP = Pattern(Operator.REPEATED, (ANY_WORD,))
_WILD = {"?": ANY_WORD, "<>": Pattern.of(Item(Kind.SUBTREE)), "[]": Pattern.of(Item(Kind.CHUNK))}


def scan(line: str, definitions: Definitions, column: int = 0) -> Iterator[Lexeme]:
    """Like `lexemes.scan`. An edge is an item of its own here."""
    reader = _Reader(line, column, definitions)
    while reader.take(r"\s*(?=\S)"):
        if not (found := reader.take(_MARK)):
            yield reader.lexeme()
        elif not found["comment"]:
            yield Lexeme.of(found)


def read_pattern(line: str, column: int, definitions: Definitions) -> Pattern:
    """All of the line from this column on, as if it stood in parentheses."""
    reader = _Reader(line, column, definitions)
    pattern = reader.alternatives()
    if not reader.take(r"\s*(\#.*)?$"):
        raise reader.error("the pattern should end here", "Check its parentheses.")
    return pattern


def is_feature(tag: str) -> bool:
    """Whether it is written like one morphological feature, as `Case=Nom` is."""
    return bool(_FEATURE.fullmatch(tag))


def item_of(pattern: Pattern) -> Item:
    """A plain item where there is one."""
    kind, name = pattern.atom
    if name and not (kind is Kind.TAG and is_feature(name)):
        return pattern.atom
    return GAP if pattern == _GAP else Item(Kind.PATTERN, _format(pattern))


@lru_cache(10_000)
def pattern_of(item: Item) -> Pattern:
    if item.kind is Kind.PATTERN:
        return read_pattern(item.name, 0, {})
    return _GAP if item == GAP else Pattern.of(item)


def format_item(item: Item) -> str:
    return lexemes.format_item(item, re.compile(_BARE_TAG))


def joined(operator: Operator, parts: list[Pattern]) -> Pattern:
    return parts[0] if len(parts) == 1 else Pattern(operator, tuple(parts))


def _format(pattern: Pattern) -> str:
    if pattern.operator is Operator.ATOM:
        wild = (text for text, one in _WILD.items() if one == pattern)
        return next(wild, None) or format_item(pattern.atom)
    parts, operator = list(map(_format, pattern.parts)), pattern.operator
    if len(parts) == 1:
        return f"(!{parts[0]})" if operator is Operator.NOT else f"({parts[0]}{operator})"
    return f"({operator.join(parts)})" if parts else str(operator)


class _Reader:
    """By recursive descent. From the tightest: `!`, `&`, `? * +`, `A|B`, a space, `A | B`."""

    def __init__(self, line: str, column: int, definitions: Definitions) -> None:
        self.line, self.column, self.definitions = line, column, definitions
        self._open = 0

    def take(self, expression: str) -> re.Match[str] | None:
        if found := re.compile(expression, re.VERBOSE | re.DOTALL).match(self.line, self.column):
            self.column = found.end()
        return found

    def error(self, problem: str, remedy: str, column: int | None = None) -> InputError:
        return error_at(self.line, self.column if column is None else column, problem, remedy)

    def lexeme(self) -> Lexeme:
        start, is_head = self.column, bool(self.take(r"\^"))
        stem = _Reader(self.line, self.column, self.definitions)._negated()
        stem = _GAP if self.line.startswith("*", start) else stem
        pattern = self._choice()
        if self.take(r"\s*(?=\|)"):
            remedy = "Write A|B without spaces, or (A B | C) in parentheses."
            raise self.error("it is not clear how far these alternatives reach", remedy)
        if not (end := self.take(ITEM_END)):
            if self.take(r"(?=\))"):
                raise self.error("this parenthesis closes nothing", "As a tag, write it ')'.")
            remedy = "Put one between items, and an odd tag in single quotes."
            raise self.error("a space is missing here", remedy)
        is_choice = pattern.operator is Operator.OR
        return Lexeme(self.line, start, self.column)._replace(
            item=item_of(pattern),
            part=int(end["part"] or 0),
            names=() if is_choice else (item_of(stem),),
            is_head=is_head,
        )

    def alternatives(self) -> Pattern:
        self.take(r"\s*")
        return self._list(Operator.OR, self._row, r"\s*\|\s*")

    def _row(self) -> Pattern:
        return self._list(Operator.ROW, self._choice, r"\s+(?=[^\s|)\#→@])(?![-=]>)")

    def _choice(self) -> Pattern:
        return self._list(Operator.OR, self._repeated, r"\|(?=\S)")

    def _repeated(self) -> Pattern:
        start = self.column
        pattern = self._list(Operator.AND, self._negated, r"\s*&\s*")
        if pattern.operator is Operator.AND and not pattern.extent:
            remedy = "Join conditions on one word, as in VERB&lemma=go, or on one subtree."
            raise self.error("these conditions are not about the same thing", remedy, start)
        if found := self.take(r"[?*+]"):
            pattern = self._checked(Pattern(Operator(found[0]), (pattern,)))
            if pattern.repeats and EDGE in pattern.walk():
                raise self.error("an edge cannot be repeated", "Put it outside.", start)
        return pattern

    def _negated(self) -> Pattern:
        start = self.column
        if not self.take("!"):
            return self._atom()
        if not (pattern := self._atom()).extent:
            remedy = 'Exclude single words, as in !PUNCT or *!(","|VERB).'
            raise self.error("only conditions can be negated", remedy, start)
        return self._checked(Pattern(Operator.NOT, (pattern,)))

    def _atom(self) -> Pattern:
        start = self.column
        if self.take(r"\("):
            return self._group(start)
        if self.take(r"\.\#\."):
            return EDGE
        if self.take(r"\*"):
            is_limited = self.line.startswith("!", self.column)
            return Pattern(Operator.REPEATED, (self._negated(),)) if is_limited else _GAP
        if found := self.take(r"\?|<>|\[\]"):
            return _WILD[found[0]]
        if found := self.take(r'(\w+=)("(?:\\\S|[^\s\\"])+")'):
            return Pattern.of(read_item("'" + found[1] + found[2][1:]))
        if start == len(self.line) or self.line[start] in ")|&+!#":
            raise self.error("an item is missing here", "Quote a tag that looks so, as in '+'.")
        is_curly = self.line[start] in lexemes.CURLY_QUOTES
        if is_curly or not (found := self.take(f"{ENCLOSED}|{_BARE_TAG}")):
            raise lexemes.unreadable(self.line, start)
        return self.definitions.get(found[0]) or Pattern.of(read_item(found[0]))

    def _group(self, start: int) -> Pattern:
        self._open += 1
        if self._open > _MAX_DEPTH:
            raise self.error("the parentheses are too deep", "Simplify the pattern.", start)
        pattern = self.alternatives()
        if not self.take(r"\s*\)"):
            raise self.error("this parenthesis is not closed", "As a tag, write it '('.", start)
        self._open -= 1
        return pattern

    def _list(self, operator: Operator, read: Callable[[], Pattern], separator: str) -> Pattern:
        parts = [read()]
        while self.take(separator):
            parts.append(read())
        return self._checked(joined(operator, parts))

    def _checked(self, pattern: Pattern) -> Pattern:
        if pattern.size > _MAX_SIZE or pattern.depth > _MAX_DEPTH:
            raise self.error("the pattern is too large", "Share it out among several rules.")
        return pattern
