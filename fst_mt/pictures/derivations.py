"""The picture of a derivation: each rule above those that fill its non-terminals."""

from fst_mt.decode.derivation import ChartTranslation, Derivation
from fst_mt.lattice import Arc
from fst_mt.pictures.canvas import GAP, HEIGHT, LINE, Box, Canvas, Cell, row_width
from fst_mt.pictures.paths import rule_lines
from fst_mt.pictures.picture import (
    BLUE,
    DARK,
    GREEN,
    GREY,
    INK,
    MAX_WORDS,
    PURPLE,
    RED,
    Picture,
    legible,
    number,
)
from fst_mt.pictures.translations import draw_features

_PADDING, _LINKS, _BRANCHES = 5, 18, 44
_CARD = 2 * HEIGHT + _LINKS
_GAP_COLOURS = (GREEN, PURPLE)


def draw_derivation(derivation: Derivation) -> Picture:
    canvas = Canvas()
    _draw_tree(canvas, derivation)
    return canvas.picture("a derivation")


def draw_chart_translation(translation: ChartTranslation) -> Picture:
    canvas = Canvas()
    top = _draw_tree(canvas, translation.derivation)
    top = canvas.notes([legible(translation.text, 200)], top, INK)
    notes = [f"spans: {legible(translation.segmentation, 200)}", *rule_lines(translation.path)]
    draw_features(canvas, translation, canvas.notes(notes, top) + 10)
    return canvas.picture(f"the translation {translation.text}")


def _draw_tree(canvas: Canvas, root: Derivation) -> float:
    """Returns where it ends."""
    tops, shown, words = root.children if root.is_glue else [root], [], 0
    for node in tops:
        if words < MAX_WORDS:
            shown.append(node)
            words += len([*node.arcs()])
    top = HEIGHT + _BRANCHES if root.is_glue else 0
    cards = _draw_level(canvas, shown, (centre := _level_width(shown) / 2), top)
    if root.is_glue:
        (glue,) = canvas.row([Cell("S", DARK)], centre, 0)
        canvas.links([(glue, card) for card in cards])
    levels = max((depth + 1 for node in shown for _, depth in node.walk()), default=0)
    notes = []
    if any(one.is_unknown for node in shown for one, _ in node.walk()):
        notes.append("red words are unknown, and were copied")
    if len(shown) < len(tops):
        notes.append(f"showing the first {len(shown)} of {len(tops):,} glued parts")
    return canvas.notes(notes, top + levels * (_CARD + _BRANCHES) - LINE)


def _draw_level(canvas: Canvas, nodes: list[Derivation], centre: float, top: float) -> list[Box]:
    """Siblings side by side, with all that is below them. Returns their cards."""
    cards, left = [], centre - _level_width(nodes) / 2
    for node in nodes:
        middle, width = left + _width(node) / 2, _card_width(node)
        name = canvas.panel(middle - width / 2, top - _PADDING, width, _CARD + 2 * _PADDING, GREY)
        cards.append(Box(name, middle, top - _PADDING, Cell("")))
        source, target = _sides(node)
        upper = canvas.row(source, middle, top)
        lower = canvas.row(target, middle, top + HEIGHT + _LINKS)
        canvas.links([(upper[one], lower[other]) for one, other in node.links])
        canvas.note(number(node.score), middle + 4, top - _PADDING - LINE)
        below = _draw_level(canvas, node.children, middle, top + _CARD + _BRANCHES)
        gaps = [lower[node.target.index(child)] for child in node.children]
        canvas.links(list(zip(gaps, below, strict=True)))
        left += _width(node) + GAP
    return cards


def _sides(node: Derivation) -> tuple[list[Cell], list[Cell]]:
    def cell(symbol: Arc | str | Derivation) -> Cell:
        if isinstance(symbol, Derivation):
            gap = node.children.index(symbol)
            return Cell(f"X{gap + 1}", _GAP_COLOURS[gap], is_dashed=True)
        if isinstance(symbol, str):
            return Cell(legible(symbol), RED if node.is_unknown else BLUE)
        return Cell.of(symbol.token) if symbol.token else Cell("ε")

    return [*map(cell, node.source)], [*map(cell, node.target)]


def _card_width(node: Derivation) -> float:
    return max(3 * HEIGHT, *map(row_width, _sides(node))) + 2 * _PADDING


def _width(node: Derivation) -> float:
    return max(_card_width(node), _level_width(node.children))


def _level_width(nodes: list[Derivation]) -> float:
    return sum(_width(node) + GAP for node in nodes) - GAP
