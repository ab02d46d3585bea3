"""Pictures of rules and grammars: the left side above, the right side below."""

import heapq

from fst_mt.pictures.canvas import HEIGHT, LINE, Canvas, Cell, row_width, text_width
from fst_mt.pictures.picture import (
    BLUE,
    GREEN,
    GREY,
    ORANGE,
    PLAIN,
    PURPLE,
    Picture,
    with_part,
)
from fst_mt.rules.grammar import Grammar
from fst_mt.rules.items import GAP, Item, Kind
from fst_mt.rules.lexemes import format_item
from fst_mt.rules.options import GrammarOptions
from fst_mt.rules.rule import Rule
from fst_mt.settings import describe_settings

_COLOURS = {
    Kind.WORD: PLAIN,
    Kind.TAG: BLUE,
    Kind.GAP: BLUE,  # a pattern
    Kind.CHUNK: GREEN,
    Kind.SUBTREE: PURPLE,
}
_PAGE_WIDTH, _PADDING, _LINKS = 680, 10, 38
_CARD_HEIGHT = 2 * HEIGHT + _LINKS + LINE + _PADDING + 4


def draw_rule(rule: Rule) -> Picture:
    canvas = Canvas()
    _draw(canvas, rule, 0, 0)
    return canvas.picture(f"the rule {rule}")


def draw_grammar(grammar: Grammar, max_rules: int) -> Picture:
    best = heapq.nlargest(max_rules, enumerate(grammar), key=lambda entry: entry[1].probability)
    canvas, left, top = Canvas(), 0.0, 0.0
    for _, rule in sorted(best):
        width = max(*map(row_width, _sides(rule)), text_width(_caption(rule))) + 2 * _PADDING
        if left and left + width > _PAGE_WIDTH:
            left, top = 0, top + _CARD_HEIGHT + _PADDING
        canvas.panel(left, top, width, _CARD_HEIGHT, GREY)
        _draw(canvas, rule, left + width / 2, top + _PADDING)
        left += width + _PADDING
    size = f"{len(grammar):,} rule{'s' * (len(grammar) != 1)}"
    shown = f"showing the likeliest {len(best):,} of {size}" if len(best) < len(grammar) else size
    options = describe_settings(grammar.options, unless=GrammarOptions())
    canvas.notes([", ".join([shown, *options])], top + _CARD_HEIGHT + 6 if best else 0)
    return canvas.picture(f"a grammar of {size}")


def _draw(canvas: Canvas, rule: Rule, centre: float, top: float) -> None:
    left, right = _sides(rule)
    upper, lower = canvas.row(left, centre, top), canvas.row(right, centre, top + HEIGHT + _LINKS)
    kept = len(rule.items)
    canvas.links(
        [
            (upper[source], box)
            for (item, _), box in zip(rule.order, lower, strict=True)
            for source in ([item] if item < kept else rule.replaced[item - kept])
        ]
    )
    canvas.note(_caption(rule), centre, top + 2 * HEIGHT + _LINKS + 2, "centre")


def _caption(rule: Rule) -> str:
    if rule.wall:
        return f"wall {rule.wall}"
    return "obligatory" if rule.is_obligatory else f"@ {rule.probability:.3g}"


def _sides(rule: Rule) -> tuple[list[Cell], list[Cell]]:
    new = [_cell(Item(Kind.WORD, word), 0)._replace(colour=PURPLE) for word in rule.words]
    right = [
        _cell(rule.items[item], part) if item < len(rule.items) else new[item - len(rule.items)]
        for item, part in rule.order
    ]
    return [_cell(item, 0) for item in rule.items], right


def _cell(item: Item, part: int) -> Cell:
    if item == GAP:
        return Cell("   *   ", PLAIN, is_dashed=True)
    return Cell(with_part(format_item(item), part), ORANGE if part else _COLOURS[item.kind])
