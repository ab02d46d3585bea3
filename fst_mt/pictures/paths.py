"""The picture of a path: the source words above, linked to where they went."""

from collections.abc import Mapping, Sequence

from fst_mt.lattice.arcs import Token
from fst_mt.lattice.paths import Path
from fst_mt.pictures.canvas import HEIGHT, Box, Canvas, Cell, link_room, row_width
from fst_mt.pictures.picture import (
    BLUE,
    MAX_WORDS,
    Picture,
    legible,
    number,
)

_MAX_RULES = 12


def draw_path(path: Path) -> Picture:
    canvas, tokens = Canvas(), path.tokens[:MAX_WORDS]
    source = source_cells(path, tokens)
    cells = [Cell.of(token, BLUE) for token in tokens]
    centre = max(row_width(cells), row_width([*source.values()])) / 2
    row = canvas.row(cells, centre, 0)
    draw_source(canvas, source, centre, list(zip(tokens, row, strict=True)))
    cut = [f"showing the first {MAX_WORDS} of {len(path.tokens):,} words"] * (tokens != path.tokens)
    canvas.notes([f"cost {number(path.cost)}", *rule_lines(path), *cut], HEIGHT + 10)
    return canvas.picture(f"the path {path.text}")


def source_cells(path: Path, tokens: Sequence[Token]) -> dict[int, Cell]:
    """By position, the source words as far as these tokens of the path reach."""
    if sentence := path.lattice.sentence:
        end = len(sentence) if len(tokens) == len(path.tokens) else max(t.end for t in tokens)
        return dict(enumerate(Cell(legible(word)) for word in sentence.words[:end]))
    words: dict[int, dict[str, None]] = {}
    for token in tokens:
        words.setdefault(token.begin, {})[token.word] = None
    return {position: Cell(legible(" ".join(words[position]))) for position in sorted(words)}


def draw_source(
    canvas: Canvas, source: Mapping[int, Cell], centre: float, placed: Sequence[tuple[Token, Box]]
) -> float:
    """Put the source words above a row at height 0, linked to their tokens. Returns their top."""
    links = [
        (index, box)
        for index, position in enumerate(source)
        for token, box in placed
        if token.begin <= position < token.end
    ]
    cells = list(source.values())
    trial = Canvas().row(cells, centre, 0)
    top = -HEIGHT - link_room(max((abs(trial[at].x - box.x) for at, box in links), default=0))
    row = canvas.row(cells, centre, top)
    canvas.links([(row[index], box) for index, box in links])
    return top


def rule_lines(path: Path) -> list[str]:
    rules = path.rules
    more = [f"and {len(rules) - _MAX_RULES:,} more rules"] * (len(rules) > _MAX_RULES)
    return [*(f"rule: {legible(str(rule), 120)}" for rule in rules[:_MAX_RULES]), *more]
