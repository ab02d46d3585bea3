"""The picture of a path: the source words above, linked to where they went."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import pairwise

from fst_mt.lattice.arcs import Token
from fst_mt.lattice.lattice import Lattice
from fst_mt.lattice.paths import Path
from fst_mt.pictures.canvas import GAP, HEIGHT, Box, Canvas, Cell, link_room, row_width
from fst_mt.pictures.picture import (
    BLUE,
    MAX_WORDS,
    PURPLE,
    Picture,
    legible,
    number,
)
from fst_mt.pictures.wrapping import WIDTH, split_rows
from fst_mt.text.verbatim import SPACE

BETWEEN_ROWS = 30
_MAX_RULES, _MARGINS = 12, 70


def draw_path(path: Path) -> Picture:
    canvas, tokens = Canvas(), path.tokens[:MAX_WORDS]
    cells = [Cell.of(token, PURPLE if is_new(token, path.lattice) else BLUE) for token in tokens]
    source, top = source_cells(path, tokens), 0.0
    for row, above in rows_under(source, [[token] for token in tokens], [c.width for c in cells]):
        centre = max(row_width(cells[row]), row_width([*above.values()])) / 2
        lower = top + source_room(above, centre, tokens[row], Canvas().row(cells[row], centre, 0))
        boxes = canvas.row(cells[row], centre, lower)
        draw_source(canvas, above, centre, top, tokens[row], boxes)
        top = lower + HEIGHT + BETWEEN_ROWS
    notes = [f"cost {number(path.cost)}", *rule_lines(path), *source_notes(source)]
    notes += ["purple words are new"] * any(cell.colour == PURPLE for cell in cells)
    if tokens != path.tokens:
        notes.append(f"showing the first {MAX_WORDS} of {len(path.tokens):,} words")
    canvas.notes(notes, top - BETWEEN_ROWS + 10)
    return canvas.picture(f"the path {path.text}")


def is_new(token: Token, lattice: Lattice) -> bool:
    """Whether a step wrote this word: the sentence has another in its place."""
    if lattice.sentence is None:
        return False
    own = lattice.sentence.words[token.begin : token.end]
    return token.word not in (*own, SPACE.join(own))  # a glossary joins the words of a term


def source_cells(path: Path, tokens: Sequence[Token]) -> dict[int, Cell]:
    """By position, the source words as far as these tokens of the path reach."""
    if sentence := path.lattice.sentence:
        end = len(sentence) if len(tokens) == len(path.tokens) else max(t.end for t in tokens)
        kept = {at for token in path.tokens for at in range(token.begin, token.end)}
        shown = enumerate(sentence.words[:end])
        return {at: Cell(legible(word), is_dashed=at not in kept) for at, word in shown}
    words: dict[int, dict[str, None]] = {}
    for token in tokens:
        words.setdefault(token.begin, {})[token.word] = None
    return {position: Cell(legible(" ".join(words[position]))) for position in sorted(words)}


def source_notes(source: Mapping[int, Cell]) -> list[str]:
    is_needed = any(cell.is_dashed for cell in source.values())
    return ["dashed words were deleted, or joined to another"] * is_needed


def rows_under(
    source: Mapping[int, Cell], columns: Sequence[Sequence[Token]], widths: Sequence[float]
) -> Iterator[tuple[slice, dict[int, Cell]]]:
    """Which columns each row has, and the source words above them. No link leaves its row."""
    cuts = [
        0 if _end(columns[:at]) <= min(later, default=-1) else math.inf
        for at in range(len(columns))
        for later in [[token.begin for column in columns[at:] for token in column]]
    ]
    rows = split_rows([width + GAP for width in widths], cuts, WIDTH - _MARGINS)
    borders = [-math.inf, *(_end(columns[: row.start]) for row in rows[1:]), math.inf]
    for row, (begin, end) in zip(rows, pairwise(borders), strict=True):
        yield row, {at: cell for at, cell in source.items() if begin <= at < end}


def source_room(
    source: Mapping[int, Cell], centre: float, tokens: Sequence[Token], boxes: Sequence[Box]
) -> float:
    """The height of the source words and their links, above the boxes of these tokens."""
    links = _links(source, Canvas().row([*source.values()], centre, 0), tokens, boxes)
    return HEIGHT + link_room(max((abs(upper.x - lower.x) for upper, lower in links), default=0))


def draw_source(
    canvas: Canvas,
    source: Mapping[int, Cell],
    centre: float,
    top: float,
    tokens: Sequence[Token],
    boxes: Sequence[Box],
) -> None:
    canvas.links(_links(source, canvas.row([*source.values()], centre, top), tokens, boxes))


def rule_lines(path: Path) -> list[str]:
    rules = path.rules
    more = [f"and {len(rules) - _MAX_RULES:,} more rules"] * (len(rules) > _MAX_RULES)
    return [*(f"rule: {legible(str(rule), 120)}" for rule in rules[:_MAX_RULES]), *more]


def _links(
    positions: Iterable[int], row: Sequence[Box], tokens: Sequence[Token], boxes: Sequence[Box]
) -> list[tuple[Box, Box]]:
    return [
        (upper, lower)
        for position, upper in zip(positions, row, strict=True)
        for token, lower in zip(tokens, boxes, strict=True)
        if token.begin <= position < token.end
    ]


def _end(columns: Sequence[Sequence[Token]]) -> int:
    return max((token.end for column in columns for token in column), default=0)
