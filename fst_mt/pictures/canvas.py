"""`Canvas`: rows of boxed words with links between them, placed by us and rendered by Graphviz."""

import textwrap
import unicodedata
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from fst_mt.lattice.arcs import Token
from fst_mt.pictures.picture import (
    BLUE,
    FAINT,
    ORANGE,
    PLAIN,
    Colour,
    Dot,
    Picture,
    escape,
    statement,
    with_part,
)

# All lengths are in points, and y grows downwards.
HEIGHT, GAP, LINE = 24, 6, 16
_WORD_SIZE, _NOTE_SIZE = 12, 10
_LONGEST_NOTE = 130


class Cell(NamedTuple):
    """A box that has no place yet. Its text has been through `legible`."""

    text: str
    colour: Colour = PLAIN
    is_dashed: bool = False

    @classmethod
    def of(cls, token: Token, colour: Colour = PLAIN) -> "Cell":
        return cls(with_part(token.word, token.part), ORANGE if token.part else colour)

    @property
    def width(self) -> float:
        return max(HEIGHT, text_width(self.text, _WORD_SIZE) + 14)


class Box(NamedTuple):
    name: str
    x: float
    """Of its centre."""
    top: float
    cell: Cell


class Canvas:
    """What is added later lies on top."""

    def __init__(self) -> None:
        self._nodes: list[str] = []
        self._edges: list[str] = []

    def row(self, cells: Sequence[Cell], centre: float, top: float) -> list[Box]:
        boxes, left = [], centre - row_width(cells) / 2
        for cell in cells:
            name = self.panel(left, top, cell.width, HEIGHT, cell.colour, cell.text, cell.is_dashed)
            boxes.append(Box(name, left + cell.width / 2, top, cell))
            left += cell.width + GAP
        return boxes

    def panel(
        self,
        left: float,
        top: float,
        width: float,
        height: float,
        colour: Colour,
        text: str = "",
        is_dashed: bool = False,
    ) -> str:
        style = "filled" + ",rounded" * (height >= HEIGHT) + ",dashed" * is_dashed
        colours = {"color": colour.line, "fillcolor": colour.fill}
        return self._node(left, top, width, height, label=text, style=style, **colours)

    def note(
        self, text: str, x: float, top: float, align: str = "left", colour: str = FAINT
    ) -> None:
        """A line of small text that has its `left`, `centre` or `right` at `x`."""
        if not text:  # Graphviz crashes on an aligned line that is empty
            return
        width = text_width(text) + 2
        share, ending = {"left": (0, r"\l"), "centre": (0.5, ""), "right": (1, r"\r")}[align]
        label = Dot(f'"{escape(text)}{ending}"')
        looks = {"color": "none", "fontsize": _NOTE_SIZE, "fontcolor": colour}
        self._node(x - width * share, top, width, LINE, label=label, **looks)

    def notes(self, lines: Iterable[str], top: float, colour: str = FAINT) -> float:
        """One under the other at the left edge. Returns where they end."""
        for line in (part for whole in lines for part in textwrap.wrap(whole, _LONGEST_NOTE)):
            self.note(line, 0, top, colour=colour)
            top += LINE
        return top

    def links(self, pairs: Sequence[tuple[Box, Box]]) -> None:
        """Curves from upper boxes to lower ones. Splits and crossings are coloured."""
        for upper, lower in pairs:
            crosses = any((upper.x - above.x) * (lower.x - below.x) < 0 for above, below in pairs)
            colour = ORANGE if lower.cell.colour == ORANGE else BLUE if crosses else PLAIN
            begin, end = upper.top + HEIGHT, lower.top
            middle = (begin + end) / 2
            points = ((upper.x, begin), (upper.x, middle), (lower.x, middle), (lower.x, end))
            curve = " ".join(f"{x:.1f},{-y:.1f}" for x, y in points)
            self._edges.append(
                statement(f"{upper.name} -> {lower.name}", pos=curve, color=colour.line)
            )

    def picture(self, description: str) -> Picture:
        settings = [
            statement("graph", layout="nop2", outputorder="nodesfirst"),
            statement("node", shape="box", fixedsize="shape", margin=0),
            statement("edge", dir="none", penwidth=1.3),
        ]
        return Picture(description, [*settings, *self._nodes, *self._edges])

    def _node(self, left: float, top: float, width: float, height: float, **looks: object) -> str:
        name = f"n{len(self._nodes)}"
        place = f"{left + width / 2:.1f},{-top - height / 2:.1f}"
        inches = {"width": f"{width / 72:.3f}", "height": f"{height / 72:.3f}"}
        self._nodes.append(statement(name, pos=place, **inches, **looks))
        return name


def row_width(cells: Sequence[Cell]) -> float:
    return max(0, sum(cell.width + GAP for cell in cells) - GAP)


def link_room(shift: float) -> float:
    """The height that links need to cross legibly, if the longest goes this far sideways."""
    return min(110, 30 + shift / 6)


def text_width(text: str, size: float = _NOTE_SIZE) -> float:
    """An estimate on the wide side: the viewer's font is not known."""

    def ems(char: str) -> float:
        if unicodedata.combining(char):
            return 0
        if unicodedata.east_asian_width(char) in "WF" or char in "mwMW@%&…—жшщмю":
            return 1
        return 0.36 if char in "fijlrtI .,:;'!|()[]" else 0.74 if char.isupper() else 0.64

    return size * sum(map(ems, text))
