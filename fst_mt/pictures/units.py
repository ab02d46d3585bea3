"""Pictures of source words over a row of bilingual units: tuples here, or a translation's."""

from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

from fst_mt.align.links import Link
from fst_mt.align.pair import AlignedPair
from fst_mt.lattice import Token
from fst_mt.pictures.canvas import GAP, HEIGHT, Box, Canvas, Cell, row_width, text_width
from fst_mt.pictures.paths import draw_source
from fst_mt.pictures.picture import BLUE, GREY, MAX_WORDS, Colour, Picture, legible

_PADDING, _LINKS = 5, 22
_TARGET_TOP = HEIGHT + _LINKS
UNITS_END = _TARGET_TOP + HEIGHT + _PADDING
"""The height at which the cards end."""


class Card(NamedTuple):
    """A unit, as it is drawn."""

    source: Sequence[Token]
    target: Sequence[str]
    links: Sequence[Link]
    """Counted within the unit."""
    note: str = ""
    colour: Colour = BLUE


def draw_pair(pair: AlignedPair, split: bool) -> Picture:
    order, cuts = pair.unfold(split)
    links, cards = set(pair.links), []
    for (first, begin), (last, end) in pairwise([(0, 0), *cuts]):
        tokens = [Token(pair.source[at], at, at + 1, part) for at, part in order[first:last]]
        inside = [
            (index, target - begin)
            for index, token in enumerate(tokens)
            for target in range(begin, end)
            if (token.begin, target) in links
        ]
        cards.append(Card(tokens, pair.target[begin:end], inside))
    canvas, shown = Canvas(), cards[:MAX_WORDS]
    reach = max((token.end for card in shown for token in card.source), default=0)
    source = dict(enumerate(Cell(legible(word)) for word in pair.source[:reach]))
    draw_cards(canvas, source, shown, "tuples")
    if len(shown) < len(cards):
        canvas.notes([f"showing the first {len(shown)} of {len(cards):,} tuples"], UNITS_END + GAP)
    return canvas.picture(f"the tuples of {' '.join(pair.source)}")


def draw_cards(
    canvas: Canvas, source: Mapping[int, Cell], cards: Sequence[Card], name: str
) -> None:
    """The cards side by side with their source words at height 0, and the sentence above them."""
    sides = [
        (
            [Cell.of(token) for token in card.source],
            [Cell(legible(word), card.colour) for word in card.target],
        )
        for card in cards
    ]
    widths = [
        max(*map(row_width, rows), text_width(card.note), HEIGHT) + 2 * _PADDING
        for card, rows in zip(cards, sides, strict=True)
    ]
    total = sum(widths) + GAP * (len(cards) - 1)
    centre = max(total, row_width([*source.values()])) / 2
    left = centre - total / 2
    placed: list[tuple[Token, Box]] = []
    for card, (above, below), width in zip(cards, sides, widths, strict=True):
        middle = left + width / 2
        canvas.panel(left, -_PADDING, width, UNITS_END + _PADDING, GREY)
        upper, lower = canvas.row(above, middle, 0), canvas.row(below, middle, _TARGET_TOP)
        canvas.links([(upper[one], lower[other]) for one, other in card.links])
        if not below:
            canvas.note("∅", middle, _TARGET_TOP + 3, "centre")
        if card.note:
            canvas.note(card.note, middle, UNITS_END + 1, "centre")
        placed += zip(card.source, upper, strict=True)
        left += width + GAP
    top = draw_source(canvas, source, centre, placed)
    for label, height in (("source", top), (name, 0), ("target", _TARGET_TOP)):
        canvas.note(label, -10, height + 3, "right")
