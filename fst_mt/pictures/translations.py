"""The picture of a translation: its units, its rules, and each feature's share of the score."""

from fst_mt.decode.translation import Translation
from fst_mt.pictures.canvas import LINE, Canvas, text_width
from fst_mt.pictures.paths import rule_lines, source_cells, source_notes
from fst_mt.pictures.picture import (
    BLUE,
    FAINT,
    GREEN,
    GREY,
    INK,
    MAX_WORDS,
    RED,
    Colour,
    Picture,
    legible,
    number,
)
from fst_mt.pictures.units import Card, draw_cards

_COLUMN, _BARS = 58, 170


def draw_translation(translation: Translation) -> Picture:
    canvas, steps = Canvas(), translation.steps[:MAX_WORDS]
    cards = [
        Card(
            step.source,
            step.target,
            step.links,
            number(step.score),
            RED if step.is_unknown else BLUE,
        )
        for step in steps
    ]
    tokens = [token for step in steps for token in step.source]
    source = source_cells(translation.path, tokens)
    end = draw_cards(canvas, source, cards, "units", "score")
    notes = [*rule_lines(translation.path), *source_notes(source)]
    if any(step.is_unknown for step in steps):
        notes.append("red words are unknown, and were copied or respelled")
    if len(steps) < len(translation.steps):
        notes.append(f"showing the first {len(steps)} of {len(translation.steps):,} units")
    top = canvas.notes([legible(translation.text, 200)], end + LINE + 10, INK)
    draw_features(canvas, translation, canvas.notes(notes, top) + 10)
    return canvas.picture(f"the translation {translation.text}")


def draw_features(canvas: Canvas, translation: Translation, top: float) -> None:
    """Those that are not 0, the weightiest first, each with a bar for its share."""
    weights, values = translation.weights, translation.features
    shares = {name: value * weights[name] for name, value in values.items() if value}
    names_end = max(text_width(legible(name)) for name in ("feature", *shares))
    table_end = names_end + 3 * _COLUMN
    lowest, highest = min([0, *shares.values()]), max([0, *shares.values()])
    scale = _BARS / (highest - lowest or 1)
    zero = table_end + 14 - lowest * scale

    def write(row: int, name: str, *cells: str, colour: str = INK) -> None:
        canvas.note(legible(name), 0, top + row * LINE, colour=colour)
        for column, cell in enumerate(cells, 4 - len(cells)):
            canvas.note(cell, names_end + column * _COLUMN, top + row * LINE, "right", colour)

    write(0, "feature", "value", "weight", "share", colour=FAINT)
    for row, name in enumerate(sorted(shares, key=lambda name: -abs(shares[name])), 1):
        write(row, name, *(number(one, 3) for one in (values[name], weights[name], shares[name])))
        length = shares[name] * scale
        colour = GREEN if length > 0 else RED
        canvas.panel(
            zero + min(0, length), top + row * LINE + 3, max(1, abs(length)), LINE - 7, colour
        )
    write(len(shares) + 1, "total", number(translation.score, 3))
    for row in (1, len(shares) + 1):
        canvas.panel(0, top + row * LINE, table_end, 0.8, Colour("none", GREY.line))
