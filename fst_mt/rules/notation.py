"""A rule's two sides: `parse_rule` and its inverse `format_rule`. See docs/notation.md."""

import re
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from fst_mt.errors import InputError
from fst_mt.rules import lexemes, pattern_notation
from fst_mt.rules.items import Item, Kind, Move
from fst_mt.rules.lexemes import Lexeme, error_at, format_item
from fst_mt.rules.pattern_notation import Definitions, item_of, joined, pattern_of
from fst_mt.rules.patterns import EDGE, Operator, Pattern

MAX_ITEMS = 100
WALLS = ("around", "before", "after")

_NOTHING = Item(Kind.TAG, "0")
_EDGE = item_of(EDGE)
_SHAPE = "Write LEFT -> RIGHT."


class ParsedRule(NamedTuple):
    """The fields of a `Rule`."""

    items: tuple[Item, ...]
    order: tuple[Move, ...]
    probability: float = 1.0
    words: tuple[str, ...] = ()
    is_obligatory: bool = False
    head: int = -1
    wall: str = ""


def scan(line: str, definitions: Definitions | None, column: int = 0) -> list[Lexeme]:
    """With `definitions`, even if there are none, the line is in notation 2."""
    if definitions is None:
        return list(lexemes.scan(line, column))
    return list(_scan_patterns(line, tuple(definitions.items()), column))


@lru_cache(2000)
def _scan_patterns(
    line: str, definitions: tuple[tuple[str, Pattern], ...], column: int
) -> tuple[Lexeme, ...]:
    """Remembered, since the workbench reads a grammar again at each key."""
    return tuple(pattern_notation.scan(line, dict(definitions), column))


def parse_rule(line: str, definitions: Definitions | None = None) -> ParsedRule | None:
    """The rule on a line, or None if it is blank or a comment. Errors point with a caret."""
    found = scan(line, definitions)
    if not found:
        return None
    weight = found.pop() if found[-1].probability is not None else None
    left, arrow, right = _sides(line, found)
    is_obligatory = arrow.arrow == "=>"
    if weight and is_obligatory:
        raise weight.error("an obligatory rule has no probability", "Leave it out, or write ->.")
    left = _left_side(left)
    order, words = _resolve(left, [one for one in right if one.item != _EDGE])
    if order == tuple(map(Move, range(len(left)))) and not is_obligatory:
        raise right[0].error("the rule changes nothing", "To swap equal items, write $2 $1.")
    probability = _probability(weight) if weight else 1.0
    return ParsedRule(_items(left), order, probability, words, is_obligatory, _head(left))


def parse_wall(line: str, column: int, side: str, definitions: Definitions | None) -> ParsedRule:
    """The items from this column on, as a wall on that `side` of them."""
    if not (found := scan(line, definitions, column)):
        raise error_at(line, len(line), "the wall has no place", 'Write wall "," or the like.')
    left = _left_side(found)
    return ParsedRule(_items(left), tuple(map(Move, range(len(left)))), head=_head(left), wall=side)


def without_comment(line: str, definitions: Definitions | None, column: int = 0) -> str:
    return line[: scan(line, definitions, column)[-1].end].strip()


def format_rule(rule: ParsedRule, notation: int = 1) -> str:
    write = format_item if notation == 1 else pattern_notation.format_item
    names = list(map(write, rule.items))
    left = ["^" * (at == rule.head) + name for at, name in enumerate(names)]
    if rule.wall:
        return " ".join(["wall", rule.wall, *left])
    if len(set(rule.items)) < len(names) or _NOTHING in rule.items:
        names = [f"${at + 1}" for at in range(len(names))]
    names += [write(Item(Kind.WORD, word)) for word in rule.words]
    right = [names[item] + (f"^{part}" if part else "") for item, part in rule.order]
    right += ["0"] * _unexplained(rule.items, rule.order, len(rule.words))
    weight = [] if rule.probability == 1 else ["@", repr(rule.probability)]
    return " ".join([*left, "=>" if rule.is_obligatory else "->", *right, *weight])


def _sides(line: str, found: list[Lexeme]) -> tuple[list[Lexeme], Lexeme, list[Lexeme]]:
    for lexeme in found:
        if lexeme.probability is not None:
            raise lexeme.error("the probability is not last", "Write LEFT -> RIGHT @ 0.5.")
    arrows = [index for index, lexeme in enumerate(found) if lexeme.arrow]
    if len(arrows) != 1:
        column = found[arrows[1]].start if arrows else len(line.rstrip())
        raise error_at(line, column, "a rule has one arrow", _SHAPE)
    left, arrow, right = found[: arrows[0]], found[arrows[0]], found[arrows[0] + 1 :]
    if not left or not right:
        raise arrow.error("one side of the rule is empty", f"{_SHAPE} For nothing, write 0.")
    if left[-1].text.endswith(("-", "=")) and left[-1].end == arrow.start:
        raise error_at(line, arrow.start - 1, "this is no arrow", _SHAPE)
    for side in (left, right):
        if len(side) > MAX_ITEMS:
            raise side[MAX_ITEMS].error(f"a side has over {MAX_ITEMS} items", "Use a gap, *.")
    return left, arrow, right


def _left_side(left: list[Lexeme]) -> list[Lexeme]:
    """Checked, and with each edge made a part of the item next to it."""
    for lexeme in left:
        if not lexeme.item or lexeme.part:
            remedy = "Use $n and ^n on the right only; quote a tag that looks so, as in '$1'."
            raise lexeme.error("this cannot stand on the left", remedy)
    if not any(pattern_of(item).lengths[0] for item in _items(left)):
        raise left[0].error("this side needs no word at all", "Add an item that must be there.")
    for at, neighbour in (0, 1), (-1, -2):
        if left[at].item == _EDGE:
            both = _items(left[:2] if at == 0 else left[-2:])
            item = item_of(joined(Operator.ROW, list(map(pattern_of, both))))
            kept = left[neighbour]
            left[neighbour] = kept._replace(item=item, names=(*kept.names, *_items([kept])))
            del left[at]
    for lexeme in left:
        if lexeme.item == _EDGE:
            raise lexeme.error("an edge cannot be between words", "Put .#. first or last.")
    return left


def _items(side: Sequence[Lexeme]) -> tuple[Item, ...]:
    return tuple(lexeme.item for lexeme in side if lexeme.item)


def _is_one_word(item: Item) -> bool:
    return item.is_one_word or pattern_of(item).lengths == (1, 1)


def _can_be_split(item: Item) -> bool:
    """Not `?` or `!NOUN`, which also match a part."""
    tests = (one for one in pattern_of(item).walk() if one.extent)
    return _is_one_word(item) and not any(test.holds(()) for test in tests)


def _head(left: list[Lexeme]) -> int:
    heads = [at for at, lexeme in enumerate(left) if lexeme.is_head]
    for at in heads:
        if at != heads[0] or not _is_one_word(_items(left)[at]):
            raise left[at].error("a rule's head is one word", "Put ^ before one tag or word.")
    return heads[0] if heads else -1


def _resolve(left: list[Lexeme], right: list[Lexeme]) -> tuple[tuple[Move, ...], tuple[str, ...]]:
    """The order and the new words. A name that stands several times on the left means the first
    that is still free."""
    items = _items(left)
    taken = {Move(one.number - 1, one.part) for one in right if one.number is not None}
    order, words, zeros = list[Move](), list[str](), 0
    for lexeme in right:
        part = lexeme.part
        if not lexeme.item:
            index = (lexeme.number or 0) - 1
            if not 0 <= index < len(items):
                raise lexeme.error("there is no such item", f"Use $1 to ${len(items)}.")
        else:
            named = [at for at, item in enumerate(items) if item == lexeme.item]
            named += [at for at, one in enumerate(left) if lexeme.item in one.names]
            clashes = (0, part) if part else (0, 1, 2)
            free = [at for at in named if not any(Move(at, p) in taken for p in clashes)]
            if not (free or part) and lexeme.item == _NOTHING:
                zeros += 1
                continue
            if not (free or part) and lexeme.item.kind is Kind.WORD:
                order.append(Move(len(items) + len(words)))
                words.append(lexeme.item.name)
                continue
            if not named:
                raise _not_on_the_left(lexeme)
            index = (free or named)[0]
            taken.add(Move(index, part))
        if part and not _can_be_split(items[index]):
            raise lexeme.error("only a single word can be split", "Split a word or a tag.")
        order.append(Move(index, part))
    for index, lexeme in enumerate(left):
        parts = sorted(part for item, part in order if item == index)
        if not parts and _unexplained(items, order, len(words)) > zeros:
            remedy = "Name every item on the right. To delete one, write 0 in its place."
            raise lexeme.error("this item is missing on the right", remedy)
        if parts not in ([], [0]) and (len(parts) < 2 or parts != list(range(1, len(parts) + 1))):
            remedy = "Use it once, or as each of its parts ^1, ^2 and so on."
            raise lexeme.error("this item is used wrongly on the right", remedy)
    return tuple(order), tuple(words)


def _unexplained(items: Sequence[Item], order: Sequence[Move], new_words: int) -> int:
    """How many zeros it takes to show that the items which are left out were not forgotten."""
    gone = [items[at] for at in set(range(len(items))) - {move.item for move in order}]
    unspelled = sum(item.kind is not Kind.WORD for item in gone)
    return max(max(unspelled, bool(gone)) - new_words, 0)


def _not_on_the_left(lexeme: Lexeme) -> InputError:
    if re.fullmatch(r"[\d.,]*\d%?", lexeme.text):
        remedy = "Write @ 0.8 for a probability, or $2 for the second item."
        return lexeme.error("this number has no sign before it", remedy)
    remedy = "Use the items of the left side. A new word goes in double quotes."
    return lexeme.error("this item is not on the left", remedy)


def _probability(lexeme: Lexeme) -> float:
    text = lexeme.probability or ""
    try:
        if 0 < (probability := float(text)) <= 1:
            return probability
    except ValueError:
        pass
    if re.fullmatch(r"0?,\d+", text):
        raise lexeme.error("this has a decimal comma", f"Write @ {text.replace(',', '.')}.")
    raise lexeme.error("this is no probability", "Write a number above 0 and up to 1, as @ 0.8.")
