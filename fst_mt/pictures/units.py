"""Pictures of source words over a row of bilingual units: tuples here, or a translation's."""

from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

from fst_mt.align.links import Link
from fst_mt.align.pair import AlignedPair
from fst_mt.lattice import Token
from fst_mt.pictures.canvas import GAP, HEIGHT, Box, Canvas, Cell, row_width, text_width
from fst_mt.pictures.paths import BETWEEN_ROWS, draw_source, rows_under, source_room
from fst_mt.pictures.picture import BLUE, GREY, MAX_WORDS, Colour, Picture, legible

_PADDING, _LINKS = 5, 22
_TARGET_TOP = HEIGHT + _LINKS
_CARD_END = _TARGET_TOP + HEIGHT + _PADDING


class Card(NamedTuple):
    """A unit, as it is drawn."""

    source: Sequence[Token]
    target: Sequence[str]
    links: Sequence[Link]
    """Counted within the unit."""
    note: str = ""
    colour: Colour = BLUE

    @property
    def sides(self) -> tuple[list[Cell], list[Cell]]:
        target = [Cell(legible(word), self.colour) for word in self.target]
        return [*map(Cell.of, self.source)], target

    @property
    def width(self) -> float:
        return max(*map(row_width, self.sides), text_width(self.note), HEIGHT) + 2 * _PADDING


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
    bottom = draw_cards(canvas, source, shown, "tuples")
    if len(shown) < len(cards):
        canvas.notes([f"showing the first {len(shown)} of {len(cards):,} tuples"], bottom + GAP)
    return canvas.picture(f"the tuples of {' '.join(pair.source)}")


def draw_cards(
    canvas: Canvas, source: Mapping[int, Cell], cards: Sequence[Card], name: str, notes: str = ""
) -> float:
    """The cards side by side under their sentence, in rows. Returns where they end.

    `name` and `notes` say in the margin what the cards and their notes are.
    """
    top = 0.0
    for row, above in rows_under(source, [c.source for c in cards], [c.width for c in cards]):
        tokens = [token for card in cards[row] for token in card.source]
        centre = max(_row_width(cards[row]), row_width([*above.values()])) / 2
        lower = top + source_room(above, centre, tokens, _draw_row(Canvas(), cards[row], centre, 0))
        boxes = _draw_row(canvas, cards[row], centre, lower)
        draw_source(canvas, above, centre, top, tokens, boxes)
        for label, height in (("source", top), (name, lower), ("target", lower + _TARGET_TOP)):
            canvas.note(label, -10, height + 3, "right")
        canvas.note(notes, -10, lower + _CARD_END + 1, "right")
        top = lower + _CARD_END + BETWEEN_ROWS
    return top - BETWEEN_ROWS


def _draw_row(canvas: Canvas, cards: Sequence[Card], centre: float, top: float) -> list[Box]:
    """Returns the boxes of their source words."""
    left, boxes = centre - _row_width(cards) / 2, []
    for card in cards:
        middle, (above, below) = left + card.width / 2, card.sides
        canvas.panel(left, top - _PADDING, card.width, _CARD_END + _PADDING, GREY)
        upper, lower = canvas.row(above, middle, top), canvas.row(below, middle, top + _TARGET_TOP)
        canvas.links([(upper[one], lower[other]) for one, other in card.links])
        if not below:
            canvas.note("∅", middle, top + _TARGET_TOP + 3, "centre")
        canvas.note(card.note, middle, top + _CARD_END + 1, "centre")
        boxes += upper
        left += card.width + GAP
    return boxes


def _row_width(cards: Sequence[Card]) -> float:
    return sum(card.width + GAP for card in cards) - GAP
