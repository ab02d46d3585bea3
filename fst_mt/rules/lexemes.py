"""A rule's line cut into `Lexeme`s, as notation 1 does it, and errors that point into the line."""

import re
import unicodedata
from collections.abc import Iterator
from typing import NamedTuple

from fst_mt import lazy
from fst_mt.errors import InputError
from fst_mt.rules.items import GAP, Item, Kind
from fst_mt.text import split_tokens

_CLOSERS = {Kind.WORD: '"', Kind.TAG: "'", Kind.CHUNK: "]", Kind.SUBTREE: ">"}
_BARE_TAG = r"""(?!\$\d|['*])(?:(?![-=]>)[^\s"\[\]<>@\#^\\→])+"""
ENCLOSED = "|".join(
    rf"{re.escape(opener)}(?:\\\S|[^\s\\{re.escape(closer)}])+{re.escape(closer)}"
    for opener, closer in _CLOSERS.items()
)
MARK = r"(?P<arrow>->|=>|→) | (?P<comment>\#.*) | @\s*(?P<probability>[^\s\#]*)"
"""What is no item."""
ITEM_END = r"(?:\^(?P<part>\d{1,9}))? (?=\s|$|->|=>|[→@\#])"
_LEXEME = lazy.pattern(
    rf"""{MARK} | (?: (?P<enclosed>{ENCLOSED}) | (?P<gap>\*) | \$(?P<number>\d{{1,9}})
        | (?P<tag>{_BARE_TAG}) ) {ITEM_END}""",
    re.VERBOSE | re.DOTALL,
)
_IS_BARE = lazy.pattern(_BARE_TAG)
_NEXT = lazy.pattern(r"\S")
CURLY_QUOTES = "“”„«»‘’"

# What people type by mistake. The caret goes where the pattern ends.
_SLIPS = (
    (r"(?==+>|[–—]>|>(\s|$))", "this is no arrow", "Write LEFT -> RIGHT."),
    (r"""(?=(""|''|\[\]|<>)(\s|$))""", "this item is empty", r"The tag '' is written '\'\''."),
    (
        rf"""(?:{ENCLOSED}|\*|\$\d+)(?:\^\d+)?(?=[^\s\d^])|{_BARE_TAG}(?=["\[<])""",
        "a space is missing here",
        "Put one between items, and a backslash before a quote inside an item.",
    ),
    (
        rf"(?:{ENCLOSED}|\$\d+|{_BARE_TAG})(?=\^)",
        "this is no part of a word",
        """Number the parts of a split word, as in "don't"^1.""",
    ),
    (
        r"""(?:"[^\s"]*|\[[^\s\]]*|<[^\s>]*)(?=\s|$)""",
        "the item is not closed",
        'An item holds no space: write "ne" "pas" for two words.',
    ),
)


class Lexeme(NamedTuple):
    line: str
    start: int
    end: int
    arrow: str | None = None
    probability: str | None = None
    item: Item | None = None
    number: int | None = None
    """Of `$2`."""
    part: int = 0
    names: tuple[Item, ...] = ()
    """Shorter ones for the item: `ADJ` for `ADJ*`."""
    is_head: bool = False

    @classmethod
    def of(cls, found: re.Match[str], item: Item | None = None) -> "Lexeme":
        groups = found.groupdict()
        number, part = groups.get("number"), int(groups.get("part") or 0)
        marks = groups["arrow"], groups["probability"]
        return cls(found.string, *found.span(), *marks, item, int(number) if number else None, part)

    @property
    def text(self) -> str:
        return self.line[self.start : self.end]

    def error(self, problem: str, remedy: str) -> InputError:
        return error_at(self.line, self.start, problem, remedy)


def scan(line: str, column: int = 0) -> Iterator[Lexeme]:
    while start := _NEXT.search(line, column):
        found = _LEXEME.match(line, start.start())
        if not found or start[0] in CURLY_QUOTES:
            raise unreadable(line, start.start())
        if found["comment"]:
            return
        text = found["enclosed"] or found["tag"]
        yield Lexeme.of(found, GAP if found["gap"] else read_item(text) if text else None)
        column = found.end()


def read_item(text: str) -> Item:
    """A bare tag, or anything in quotes or brackets."""
    if text[0] in _CLOSERS:
        return Item(Kind(text[0]), *split_tokens(re.sub(r"\\(.)", r"\1", text[1:-1])))
    return Item(Kind.TAG, *split_tokens(text))


def format_item(item: Item, is_bare: re.Pattern[str] | None = None) -> str:
    """`is_bare` matches the tags that need no quotes; by default, those of notation 1."""
    kind, name = item
    if kind in (Kind.GAP, Kind.PATTERN):
        return name or "*"
    is_plain = name.isprintable() and name[:1] not in CURLY_QUOTES
    if kind is Kind.TAG and is_plain and (is_bare or _IS_BARE).fullmatch(name):
        return name
    closer = _CLOSERS[kind]
    return kind + name.replace("\\", "\\\\").replace(closer, "\\" + closer) + closer


def unreadable(line: str, column: int) -> InputError:
    if line[column] in CURLY_QUOTES:
        return error_at(line, column, "this is a curly quote", 'Use straight ones: "word".')
    for slip, problem, remedy in _SLIPS:
        if found := re.compile(slip).match(line, column):
            return error_at(line, found.end(), problem, remedy)
    remedy = (
        'Write TAG, "word", [CHUNK], <subtree> or *; '
        "put an odd tag in single quotes, and a backslash before a quote inside."
    )
    return error_at(line, column, "cannot read this item", remedy)


def error_at(line: str, column: int, problem: str, remedy: str) -> InputError:
    before, after = line[max(0, column - 100) : column], line[column : column + 100]
    width = sum(
        0 if unicodedata.combining(char) else 1 + (unicodedata.east_asian_width(char) in "WF")
        for char in before
    )
    shown = "".join(char if char.isprintable() else " " for char in before + after)
    return InputError(problem, f"{remedy}\n    {shown}\n    {' ' * width}^")
