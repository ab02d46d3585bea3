"""Moses' phrase, rule and reordering tables, as text: `source ||| target ||| scores ||| links`."""

import math
from array import array
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, field
from itertools import chain, groupby
from operator import itemgetter

import numpy as np

from fst_mt.align.links import format_links, parse_links
from fst_mt.errors import InputError, located
from fst_mt.progress import track
from fst_mt.storage import Indices
from fst_mt.text import Ragged, Vocabulary, split_tokens
from fst_mt.text.files import PathArgument, read_lines
from fst_mt.text.output import open_text_output
from fst_mt.text.ragged import blocks
from fst_mt.units.layout import ORIENTATIONS
from fst_mt.units.table import GAPS, UnitTable

COLUMNS = ("backward", "lexical_backward", "forward", "lexical_forward")
"""What the usual four scores are called here."""

_FLOOR = -100.0  # Moses' log of 0
_ESCAPES = str.maketrans({"|": "&#124;", "[": "&#91;", "]": "&#93;"})


def column_names(count: int) -> tuple[str, ...]:
    return COLUMNS if count == len(COLUMNS) else tuple(f"score_{n}" for n in range(1, count + 1))


def read_table(
    path: PathArgument,
    columns: int,
    reordering: tuple[PathArgument, int] | None = None,
    target_words: Iterable[str] = (),
    encoding: str | None = None,
) -> UnitTable:
    """Read a table with so many scores, and a reordering table with its number of scores.

    The target vocabulary begins with `target_words`. A pair that the reordering table lacks gets 0.
    """
    sides = _Side({}), _Side({word: number for number, word in enumerate(target_words)})
    scores, units = array("f"), {}
    links: list[Sequence[int]] = []
    for number, pair, values, rest in _entries(path, columns, encoding):
        with located(path, number):
            own = parse_links(rest[0]) if rest else []
            if not pair[0] or any(s >= len(pair[0]) or t >= len(pair[1]) for s, t in own):
                problem = "a link is outside its phrase" if pair[0] else "the source is empty"
                raise InputError(problem, "Check the line.")
        if reordering:
            units[hash(pair)] = len(links)
        for side, words in zip(sides, pair, strict=True):
            side.add(words)
        scores.extend(values)
        links.append(array("i", chain(*sorted(own, key=lambda link: link[::-1]))))
    if not links:
        raise InputError("the phrase table is empty", "Check the file.", path)

    orientations = None
    if reordering:
        orientations = np.zeros((len(links), reordering[1]), np.float32)
        for _, pair, values, _ in _entries(*reordering, encoding):
            if (unit := units.get(hash(pair))) is not None:
                orientations[unit] = values
    by_name = dict(zip(column_names(columns), np.reshape(scores, (-1, columns)).T, strict=True))
    source, target = (side.finish() for side in sides)
    return UnitTable.build(source, target, by_name, Ragged.from_rows(links), None, orientations)


def write_table(
    table: UnitTable, path: PathArgument, reordering: PathArgument | None = None
) -> None:
    """Write the table, sorted as Moses' tools want it, and its orientations if there is a path.

    Hierarchical rules make a rule table: `[X][X] de [X][X] [X] ||| [X][X] of [X][X] [X] ||| ...`,
    in which the links say which non-terminal is which.
    """
    if reordering and not table.arrays["orientations"].size:
        raise InputError(
            "the model has no lexicalised reordering", "Ask for the phrase table alone."
        )
    lines = track(_lines(table, bool(reordering)), "Writing a table", len(table))
    with ExitStack() as stack:
        phrases = stack.enter_context(open_text_output(path))
        orientations = stack.enter_context(open_text_output(reordering)) if reordering else None
        for _, group in groupby(lines, itemgetter(0)):
            for _, line, orientation in sorted(group):
                print(line, file=phrases)
                if orientations:
                    print(orientation, file=orientations)


@dataclass
class _Side:
    numbers: dict[str, int]
    values: "array[int]" = field(default_factory=lambda: array("i"))
    lengths: "array[int]" = field(default_factory=lambda: array("i"))

    def add(self, words: Sequence[str]) -> None:
        self.values.extend([self.numbers.setdefault(word, len(self.numbers)) for word in words])
        self.lengths.append(len(words))

    def finish(self) -> tuple[Vocabulary, Ragged]:
        rows = Ragged.from_lengths(np.array(self.values), np.array(self.lengths))
        return Vocabulary(self.numbers), rows


def _entries(
    path: PathArgument, count: int, encoding: str | None
) -> Iterator[tuple[int, tuple[tuple[str, ...], ...], list[float], list[str]]]:
    """Each line's number, its two sides, its log scores, and its further fields."""
    for number, line in enumerate(track(read_lines(path, encoding), "Reading a table"), 1):
        if not line.strip():
            continue
        fields = line.split("|||")
        try:
            scores = [float(score) for score in fields[2].split()]
        except (IndexError, ValueError):
            scores = []
        if len(scores) != count or not all(0 <= score < math.inf for score in scores):
            problem = f"expected `source ||| target ||| scores`, with {count} probabilities"
            raise InputError(
                problem, "Check the line, and num-features in moses.ini.", path, number
            )
        logs = [max(_FLOOR, math.log(score)) if score else _FLOOR for score in scores]
        yield number, tuple(tuple(split_tokens(side)) for side in fields[:2]), logs, fields[3:]


def _lines(table: UnitTable, with_orientations: bool) -> Iterator[tuple[str, str, str]]:
    """Each unit's source side and its lines in the two tables, sorted by the first.

    Only a block of them is text at any time, since there may be tens of millions.
    """
    names = COLUMNS if set(COLUMNS) <= set(table.columns) else table.columns
    columns = [table.columns.index(name) for name in names]
    end = "[X] |||" if GAPS[0] in table.source_words else "|||"
    source_labels, target_labels = _labels(table.source_words), _labels(table.target_words)
    sources = table.sources()
    order = _sorted_rows(sources, [*source_labels, end])
    for units in (order[block] for block in blocks(len(table))):
        numbers = table.arrays["units"][units, ORIENTATIONS]
        for source, target, scores, links, orientations in zip(
            sources.take(units),
            table.targets.take(units),
            table.scores[units][:, columns].tolist(),
            table.links.take(units),
            table.arrays["orientations"].take(numbers, 0, mode="clip").tolist(),
            strict=True,
        ):
            side = "".join(source_labels[word] for word in source)
            pair = f"{side}{end} {''.join(target_labels[word] for word in target) or ' '}{end}"
            pairs = format_links(zip(links[::2], links[1::2], strict=True))
            second = f"{pair} {_probabilities(orientations)}" if with_orientations else ""
            yield side, f"{pair} {_probabilities(scores)} ||| {pairs}", second


def _labels(words: Vocabulary) -> list[str]:
    """Each with a space after it. Moses reads a bar as a separator, and a word in square brackets
    as a non-terminal."""
    return [
        "[X][X] " if word in GAPS else f"{word.replace(' ', '^').translate(_ESCAPES)} "
        for word in words
    ]


def _sorted_rows(rows: Ragged, labels: Sequence[str]) -> Indices:
    """The order of the rows as text, with the last of `labels` after each."""
    places = {label: place for place, label in enumerate(sorted(labels))}
    ranks = np.array([places[label] for label in labels], np.int32)
    keys = np.full((rows.lengths.max(initial=0) + 1, len(rows)), ranks[-1])
    for at, key in enumerate(keys):
        longer = np.flatnonzero(rows.lengths > at)
        key[longer] = ranks[rows.values[rows.offsets[longer] + at]]
    return np.lexsort(keys[::-1])


def _probabilities(logs: Iterable[float]) -> str:
    return " ".join(f"{math.exp(value):.7g}" for value in logs)
