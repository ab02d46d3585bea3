"""The picture of a translation after a second pass: both passes' words, with the source between."""

from collections.abc import Iterable, Sequence

from fst_mt.align import Link
from fst_mt.neural.revision import Revision, source_words
from fst_mt.pictures.canvas import HEIGHT, LINE, Canvas, Cell, row_width
from fst_mt.pictures.picture import BLUE, INK, MAX_WORDS, PURPLE, Picture, legible
from fst_mt.pictures.translations import draw_features

_BETWEEN = HEIGHT + 50


def draw_revision(revision: Revision) -> Picture:
    canvas, first = Canvas(), revision.first
    source = dict(list(source_words(revision).items())[:MAX_WORDS])
    rows = {
        "first pass": _cells(first.words, revision.words),
        "source": [Cell(legible(word)) for word in source.values()],
        "revised": _cells(revision.words, first.words),
    }
    centre, boxes = max(map(row_width, rows.values())) / 2, []
    for number, (name, cells) in enumerate(rows.items()):
        boxes.append(canvas.row(cells, centre, number * _BETWEEN))
        canvas.note(name, -10, number * _BETWEEN + 3, "right")
    above, middle, below = boxes[0], dict(zip(source, boxes[1], strict=True)), boxes[2]

    def shown(links: Iterable[Link], count: int) -> list[Link]:
        return [(one, other) for one, other in links if one in middle and other < count]

    canvas.links([(above[other], middle[one]) for one, other in shown(first.alignment, len(above))])
    canvas.links([(middle[one], below[other]) for one, other in shown(revision.links, len(below))])
    top = canvas.notes([legible(revision.text, 200)], 2 * _BETWEEN + HEIGHT + LINE, INK)
    notes = [legible(line, 120) for line in revision.change_lines()[:MAX_WORDS]]
    draw_features(canvas, revision, canvas.notes(notes, top) + 10)
    return canvas.picture(f"the translation {revision.text}")


def _cells(words: Sequence[str], others: Sequence[str]) -> list[Cell]:
    return [Cell(legible(word), BLUE if word in others else PURPLE) for word in words[:MAX_WORDS]]
