"""The grammar notation: `parse_rule` and its inverse `format_rule`. See docs/grammars.md."""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from fst_mt import lazy
from fst_mt.errors import InputError
from fst_mt.rules.items import GAP, Item, Kind, Move
from fst_mt.text import split_tokens

MAX_ITEMS = 100

_CLOSERS = {Kind.WORD: '"', Kind.TAG: "'", Kind.CHUNK: "]", Kind.SUBTREE: ">"}
_BARE_TAG = r"""(?!->|\$\d|['*])(?:(?!->)[^\s"\[\]<>@\#^\\→])+"""
_ENCLOSED = "|".join(
    rf"{re.escape(opener)}(?:\\\S|[^\s\\{re.escape(closer)}])+{re.escape(closer)}"
    for opener, closer in _CLOSERS.items()
)
_LEXEME = lazy.pattern(
    rf"""(?P<arrow>->|→) | (?P<comment>\#.*) | @\s*(?P<probability>[^\s\#]*)
    | (?: (?P<enclosed>{_ENCLOSED}) | (?P<gap>\*) | \$(?P<number>\d{{1,9}})
        | (?P<tag>{_BARE_TAG}) )
      (?:\^(?P<part>\d{{1,9}}))? (?=\s|$|->|[→@\#])""",
    re.VERBOSE | re.DOTALL,
)
_IS_BARE = lazy.pattern(_BARE_TAG)
_NEXT = lazy.pattern(r"\S")
_CURLY_QUOTES = "“”„«»‘’"

# What people type by mistake. The caret goes where the pattern ends.
_SLIPS = (
    (r"(?==+>|[–—]>|>(\s|$))", "this is no arrow", "Write LEFT -> RIGHT."),
    (r"""(?=(""|''|\[\]|<>)(\s|$))""", "this item is empty", r"The tag '' is written '\'\''."),
    (
        rf"""(?:{_ENCLOSED}|\*|\$\d+)(?:\^\d+)?(?=[^\s\d^])|{_BARE_TAG}(?=["\[<])""",
        "a space is missing here",
        "Put one between items, and a backslash before a quote inside an item.",
    ),
    (
        rf"(?:{_ENCLOSED}|\$\d+|{_BARE_TAG})(?=\^)",
        "this is no part of a word",
        """Number the parts of a split word, as in "don't"^1.""",
    ),
    (
        r"""(?:"[^\s"]*|\[[^\s\]]*|<[^\s>]*)(?=\s|$)""",
        "the item is not closed",
        'An item holds no space: write "ne" "pas" for two words.',
    ),
)


class ParsedRule(NamedTuple):
    items: tuple[Item, ...]
    order: tuple[Move, ...]
    probability: float


def parse_rule(line: str) -> ParsedRule | None:
    """The rule on a line, or None if it is blank or a comment. Errors point with a caret."""
    lexemes = list(_scan(line))
    if not lexemes:
        return None
    probability = _probability(lexemes.pop()) if lexemes[-1]["probability"] is not None else 1.0
    for lexeme in lexemes:
        if lexeme["probability"] is not None:
            raise _error(lexeme, "the probability is not last", "Write LEFT -> RIGHT @ 0.5.")
    arrows = [index for index, lexeme in enumerate(lexemes) if lexeme["arrow"]]
    if len(arrows) != 1:
        column = lexemes[arrows[1]].start() if arrows else len(line.rstrip())
        raise _error_at(line, column, "a rule has one arrow", "Write LEFT -> RIGHT.")
    left, arrow, right = lexemes[: arrows[0]], lexemes[arrows[0]], lexemes[arrows[0] + 1 :]
    if not left or not right:
        raise _error(arrow, "one side of the rule is empty", "Write LEFT -> RIGHT.")
    if left[-1]["tag"] and left[-1]["tag"].endswith("-") and left[-1].end() == arrow.start():
        raise _error_at(line, arrow.start() - 1, "this is no arrow", "Write LEFT -> RIGHT.")
    for side in (left, right):
        if len(side) > MAX_ITEMS:
            raise _error(side[MAX_ITEMS], f"a side has over {MAX_ITEMS} items", "Use a gap, *.")
    for lexeme in left:
        if lexeme["number"] or lexeme["part"]:
            remedy = "Use $n and ^n on the right only; quote a tag that looks so, as in '$1'."
            raise _error(lexeme, "this cannot stand on the left", remedy)
    items = tuple(map(_item, left))
    order = _resolve(items, right)
    for index, lexeme in enumerate(left):
        parts = sorted(part for item, part in order if item == index)
        if not parts:
            remedy = "Rules only move and split: name every item on the right."
            raise _error(lexeme, "this item is missing on the right", remedy)
        if parts != [0] and (len(parts) < 2 or parts != list(range(1, len(parts) + 1))):
            remedy = "Use it once, or as each of its parts ^1, ^2 and so on."
            raise _error(lexeme, "this item is used wrongly on the right", remedy)
    if order == tuple(map(Move, range(len(items)))):
        raise _error(right[0], "the rule changes nothing", "To swap equal items, write $2 $1.")
    return ParsedRule(items, order, probability)


def format_rule(items: Sequence[Item], order: Sequence[Move], probability: float = 1.0) -> str:
    left = [format_item(item) for item in items]
    by_name = len(set(items)) == len(items)
    right = [
        (left[item] if by_name else f"${item + 1}") + (f"^{part}" if part else "")
        for item, part in order
    ]
    weight = [] if probability == 1 else ["@", repr(probability)]
    return " ".join([*left, "->", *right, *weight])


def format_item(item: Item) -> str:
    kind, name = item
    if kind is Kind.GAP:
        return "*"
    if kind is Kind.TAG and _IS_BARE.fullmatch(name) and _is_plain(name):
        return name
    closer = _CLOSERS[kind]
    return kind + name.replace("\\", "\\\\").replace(closer, "\\" + closer) + closer


def _is_plain(tag: str) -> bool:
    return tag.isprintable() and tag[0] not in _CURLY_QUOTES


def _scan(line: str) -> Iterator[re.Match[str]]:
    column = 0
    while start := _NEXT.search(line, column):
        column = start.start()
        lexeme = _LEXEME.match(line, column)
        if start[0] in _CURLY_QUOTES:
            raise _error_at(line, column, "this is a curly quote", 'Use straight ones: "word".')
        if not lexeme:
            raise _unreadable(line, column)
        if lexeme["comment"]:
            return
        yield lexeme
        column = lexeme.end()


def _unreadable(line: str, column: int) -> InputError:
    for slip, problem, remedy in _SLIPS:
        if found := re.compile(slip).match(line, column):
            return _error_at(line, found.end(), problem, remedy)
    remedy = (
        'Write TAG, "word", [CHUNK], <subtree> or *; '
        "put an odd tag in single quotes, and a backslash before a quote inside."
    )
    return _error_at(line, column, "cannot read this item", remedy)


def _item(lexeme: re.Match[str]) -> Item:
    if lexeme["gap"]:
        return GAP
    if text := lexeme["enclosed"]:
        return Item(Kind(text[0]), *split_tokens(re.sub(r"\\(.)", r"\1", text[1:-1])))
    return Item(Kind.TAG, *split_tokens(lexeme["tag"]))


def _resolve(items: tuple[Item, ...], right: list[re.Match[str]]) -> tuple[Move, ...]:
    """A name that stands several times on the left means the first that is still free."""
    taken = {Move(int(m["number"]) - 1, int(m["part"] or 0)) for m in right if m["number"]}
    order = []
    for lexeme in right:
        part = int(lexeme["part"] or 0)
        if lexeme["number"]:
            index = int(lexeme["number"]) - 1
            if not 0 <= index < len(items):
                raise _error(lexeme, "there is no such item", f"Use $1 to ${len(items)}.")
        else:
            named = [index for index, item in enumerate(items) if item == _item(lexeme)]
            if not named and re.fullmatch(r"[\d.,]*\d%?", lexeme[0]):
                remedy = "Write @ 0.8 for a probability, or $2 for the second item."
                raise _error(lexeme, "this number has no sign before it", remedy)
            if not named:
                remedy = "Rules only move and split: use the items of the left side."
                raise _error(lexeme, "this item is not on the left", remedy)
            clashes = (0, part) if part else (0, 1, 2)
            free = [at for at in named if not any(Move(at, p) in taken for p in clashes)]
            index = (free or named)[0]
            taken.add(Move(index, part))
        if part and not items[index].is_one_word:
            raise _error(lexeme, "only a single word can be split", "Split a word or a tag.")
        order.append(Move(index, part))
    return tuple(order)


def _probability(lexeme: re.Match[str]) -> float:
    try:
        if 0 < (probability := float(lexeme["probability"])) <= 1:
            return probability
    except ValueError:
        pass
    if re.fullmatch(r"0?,\d+", text := lexeme["probability"]):
        raise _error(lexeme, "this has a decimal comma", f"Write @ {text.replace(',', '.')}.")
    raise _error(lexeme, "this is no probability", "Write a number above 0 and up to 1, as @ 0.8.")


def _error(lexeme: re.Match[str], problem: str, remedy: str) -> InputError:
    return _error_at(lexeme.string, lexeme.start(), problem, remedy)


def _error_at(line: str, column: int, problem: str, remedy: str) -> InputError:
    before, after = line[max(0, column - 100) : column], line[column : column + 100]
    width = sum(
        0 if unicodedata.combining(char) else 1 + (unicodedata.east_asian_width(char) in "WF")
        for char in before
    )
    shown = "".join(char if char.isprintable() else " " for char in before + after)
    return InputError(problem, f"{remedy}\n    {shown}\n    {' ' * width}^")
