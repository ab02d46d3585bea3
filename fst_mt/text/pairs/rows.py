"""Lines to rows of cells: which separator a table has, and whether its quotes are syntax."""

import csv
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import repeat, zip_longest
from operator import add
from typing import NamedTuple

from fst_mt.errors import InputError
from fst_mt.text.pairs.sides import one_line

SAMPLE = 200
"""How many lines a file's format is judged by."""

_BARS = "|||"
_BARS_AS_A_WORD = re.compile(r"(?<!\S)\|\|\|(?!\S)")
_EXCEL_HINT = re.compile(r'"?sep=([,;|\t])"?\s*')


class Row(NamedTuple):
    line: int
    cells: list[str]

    @property
    def filled(self) -> int:
        return sum(map(bool, self.cells))


def read_rows(lines: Sequence[str], is_named_csv: bool) -> list[Row]:
    """The rows that are not empty."""
    if hint := hinted_separator(lines):
        return _split(["", *lines[1:]], hint)
    separator = find_separator(lines[:SAMPLE], commas=True, sure=is_named_csv)
    if separator is None:
        raise InputError(
            "expected sentence pairs as TSV, CSV, source ||| target, JSON lines, TMX, XLIFF or PO",
            "Give files of one language each with --src and --tgt.",
        )
    return _split(lines, separator)


def read_columns(lines: Sequence[str], separator: str) -> list[list[str]]:
    """For a long table, far faster than `read_rows`. A column has a cell for each line.

    A row of several lines is at its first one.
    """
    text = "\n".join(lines)
    if '"' in text:
        columns = [*map(list, zip_longest(*_cells_by_line(lines, separator), fillvalue=""))]
    else:
        counts = list(map(str.count, lines, repeat(separator)))
        if sum(counts) < (most := max(counts)) * len(lines):
            paddings = [separator * (most - count) for count in range(most + 1)]
            text = "\n".join(map(add, lines, map(paddings.__getitem__, counts)))
        cells = text.replace(separator, "\n").split("\n")
        columns = [cells[at :: most + 1] for at in range(most + 1)]
    return [column if _is_tidy(column) else list(map(one_line, column)) for column in columns]


def hinted_separator(lines: Sequence[str]) -> str | None:
    """The one that a spreadsheet names in the first line."""
    hint = _EXCEL_HINT.fullmatch(lines[0] if lines else "")
    return hint[1] if hint else None


def find_separator(lines: Sequence[str], commas: bool, sure: bool = False) -> str | None:
    """The separator that gives most rows one width, or None if this seems not to be a table.

    Sentences have commas and semicolons of their own, so unless it is `sure` that this is a
    table, those must divide nearly every row alike. Ties go to the rarer sign in running text.
    """

    def regularity(separator: str) -> float:
        if separator == _BARS:
            widths = [len(row.cells) for row in _plain(lines, separator)]
        else:
            widths = [len(row.cells) for row in _quoted(lines, separator, strict=False)]
        if separator in (_BARS, "\t"):
            plain = [len(row.cells) > 1 for row in _plain(lines, separator)]
            return max(_share(plain), _share([width > 1 for width in widths]))
        usual = Counter(width for width in widths if width > 1).most_common(1)
        if _share([width > 1 for width in widths]) <= 0.5:
            return 0
        return _share([width == usual[0][0] for width in widths])

    shares = {one: regularity(one) for one in ("\t", _BARS, *(";,|" if commas else ""))}
    for separator in "\t", _BARS:
        if shares[separator] > 0.5:
            return separator
    best = max(shares, key=shares.__getitem__)
    return best if shares[best] > (0 if sure else 0.9) else None


def usual_width(rows: Sequence[Row]) -> int:
    widths = Counter(len(row.cells) for row in rows if len(row.cells) > 1)
    return widths.most_common(1)[0][0] if widths else 0


def _cells_by_line(lines: Sequence[str], separator: str) -> list[list[str]]:
    if separator not in (_BARS, "\t"):
        with suppress(csv.Error):
            reader = csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True)
            if len(cells := list(reader)) == len(lines):
                return cells
    rows = dict(_split(lines, separator))
    return [rows.get(number, []) for number in range(1, len(lines) + 1)]


def _is_tidy(cells: Sequence[str]) -> bool:
    """Whether `one_line` would change none. No space but the plain one is printable."""
    text = " ".join(["", *filter(None, cells), ""])
    return text.isprintable() and "  " not in text


def _share(cases: Sequence[bool]) -> float:
    return sum(cases) / max(1, len(cases))


def _split(lines: Sequence[str], separator: str) -> list[Row]:
    if separator not in (_BARS, "\t"):
        return list(_quoted(lines, separator))
    plain = list(_plain(lines, separator))
    if separator == _BARS or not any('"' in line for line in lines):
        return plain
    # A spreadsheet's TSV is quoted as CSV is. In a script's, a quote is part of the sentence, and
    # one that is never closed would swallow the rows after it.
    try:
        quoted = list(_quoted(lines, separator))
    except InputError:
        return plain
    if len(quoted) == len(plain) and _irregular(quoted) == _irregular(plain):
        cells = (cell for row in plain for cell in row.cells if '"' in cell)
        return quoted if all(cell[0] == cell[-1] == '"' for cell in cells) else plain
    return quoted if _irregular(quoted) < _irregular(plain) else plain


def _irregular(rows: Sequence[Row]) -> int:
    width = usual_width(rows)
    return sum(len(row.cells) != width for row in rows)


def _plain(lines: Sequence[str], separator: str) -> Iterator[Row]:
    for number, line in enumerate(lines, 1):
        cells = _BARS_AS_A_WORD.split(line) if separator == _BARS else []
        row = Row(number, list(map(one_line, cells if cells[1:] else line.split(separator))))
        if row.filled:
            yield row


def _quoted(lines: Sequence[str], separator: str, strict: bool = True) -> Iterator[Row]:
    # People type spaces around separators, and the csv module allows none after a closing quote.
    padding = re.compile(rf'" +(?={re.escape(separator)}|$)')
    reader = csv.reader(
        (padding.sub(_unpadded, line.replace("\r", " ")) + "\n" for line in lines),
        delimiter=separator,
        skipinitialspace=True,
        strict=strict,
    )
    start = 1
    try:
        for cells in reader:
            if (row := Row(start, list(map(one_line, cells)))).filled:
                yield row
            start = reader.line_num + 1
    except csv.Error as error:
        if strict:
            remedy = 'Put the whole cell in quotes, and double each quote inside it: "a ""b"" c".'
            problem = f"a cell of this row is wrongly quoted, or too long ({error})"
            raise InputError(problem, remedy, line=start) from error


def _unpadded(found: re.Match[str]) -> str:
    """Two quotes in a row are one quote inside a cell, where the space is text."""
    return found[0] if found.string.endswith('"', 0, found.start()) else '"'
