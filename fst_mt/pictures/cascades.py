"""The picture of a cascade: its steps in a row, and what each does to one input."""

from collections.abc import Sequence
from decimal import Decimal
from itertools import islice

from fst_mt.cascade import Cascade, Step, Transducer
from fst_mt.lattice import Lattice, Path, Token
from fst_mt.pictures.canvas import GAP, HEIGHT, LINE, Canvas, Cell, row_width
from fst_mt.pictures.picture import (
    BLUE,
    DARK,
    GREEN,
    INK,
    MAX_WORDS,
    PLAIN,
    PURPLE,
    Picture,
    legible,
    number,
)
from fst_mt.pictures.simplify import without_repeats
from fst_mt.rules import Grammar, Rule
from fst_mt.text import Sentence

_ARROW, _COSTS = 20, 44
_PATHS_SHOWN, _PATHS_TRIED = 3, 1000


def draw_cascade(cascade: Cascade, source: Sentence | Lattice | None) -> Picture:
    canvas, left = Canvas(), 0.0
    cells = [Cell("input", PLAIN, True), *map(_cell, cascade), Cell("lattice", PLAIN, True)]
    for cell in cells:
        if left:
            canvas.note("→", left - _ARROW / 2, (HEIGHT - LINE) / 2, "centre", INK)
        canvas.row([cell], left + cell.width / 2, 0)
        left += cell.width + _ARROW
    if source is not None:
        _draw_stages(canvas, cells[:-1], cascade.stages(source))
    return canvas.picture(f"a cascade of {len(cascade)} steps")


def _cell(step: Step) -> Cell:
    colour = BLUE if isinstance(step, Rule | Grammar) else DARK
    name = step.name if isinstance(step, Rule) else step.name.rpartition("/")[2]
    return Cell(
        legible(name.removeprefix("the "), 60), PURPLE if isinstance(step, Transducer) else colour
    )


def _draw_stages(canvas: Canvas, cells: Sequence[Cell], lattices: Sequence[Lattice]) -> None:
    top = 2.0 * HEIGHT
    for cell, before, after in zip(cells, [None, *lattices], lattices, strict=False):
        new = (
            path
            for path in islice(without_repeats(after), _PATHS_TRIED)
            if not (before and path in before)
        )
        paths = list(islice(new, _PATHS_SHOWN))
        canvas.row([cell], cell.width / 2, top)
        canvas.note(_summary(before, after, paths), cell.width + GAP, top + (HEIGHT - LINE) / 2)
        top += HEIGHT + GAP
        for path in paths:
            words = _words(path, set((before or after).tokens))
            canvas.note(number(path.cost), _COSTS - GAP, top + (HEIGHT - LINE) / 2, "right")
            canvas.row(words, _COSTS + row_width(words) / 2, top)
            top += HEIGHT + GAP
        top += GAP
    canvas.notes(["numbers are costs; blue words have moved, and green ones are new"], top)


def _summary(before: Lattice | None, after: Lattice, shown: Sequence[Path]) -> str:
    paths = after.count_paths()
    count = f"{paths:,}" if paths < 10**9 else f"{Decimal(paths):.2e}"
    size = f"{count} path{'s' * (paths != 1)} in {after.num_arcs:,} arcs"
    if before is None:
        return size
    if shown:
        return f"{size}; the cheapest new ones:"
    return f"{size}; no new path"


def _words(path: Path, earlier: set[Token]) -> list[Cell]:
    """A word has moved if one from further left comes after it."""
    tokens = path.tokens[:MAX_WORDS]
    cells = []
    for at, token in enumerate(tokens):
        has_moved = any(later.begin < token.begin for later in tokens[at:])
        colour = GREEN if token not in earlier else BLUE if has_moved else PLAIN
        cells.append(Cell.of(token, colour))
    return cells + [Cell("…", PLAIN, True)] * (len(tokens) < len(path.tokens))
