"""A glossary's table: like a corpus', but its rows have a kind, and its cells are single words
that may look like headings."""

import logging
import re
from collections.abc import Sequence
from itertools import islice
from typing import NamedTuple

from fst_mt.errors import InputError, display_name
from fst_mt.text.files import PathArgument
from fst_mt.text.pairs.rows import SAMPLE, Row, find_separator, hinted_separator, read_columns
from fst_mt.text.pairs.sides import Languages
from fst_mt.text.pairs.table import columns_by_heading, names_both_sides

_KIND = re.compile(r"kind|mode", re.IGNORECASE)
_TERM = re.compile(r"(?:source )?(?:term|word)s?", re.IGNORECASE)

_logger = logging.getLogger(__name__)


class TermColumns(NamedTuple):
    """Columns, since to make an object of each of many rows takes longer than translating."""

    sources: list[str]
    targets: list[str]
    kinds: list[str]
    first_line: int | None = None
    """A table has a row for each line from this one on, which may be empty."""


def read_term_table(lines: Sequence[str], path: PathArgument, languages: Languages) -> TermColumns:
    lines = ["" if line[:2] == "# " else line for line in lines]
    if separator := hinted_separator(lines):
        lines[0] = ""
    if not (sample := list(islice(filter(str.strip, lines), SAMPLE))):
        return TermColumns([], [], [])
    if not (separator := separator or find_separator(sample, commas=True, sure=True)):
        remedy = "Put a tab between a term and its translation, or use another format of corpora."
        raise InputError("expected a table of two or three columns", remedy)
    columns, start = read_columns(lines, separator), 0
    rows = (Row(line, list(cells)) for line, cells in enumerate(zip(*columns, strict=True), 1))
    top = list(islice((row for row in rows if row.filled > 1), SAMPLE))
    if named := _named_columns(top, languages):
        start = top[0].line
        if top[0].cells != ["source", "target", "kind"]:  # which leaves no doubt
            _logger.info("%s: line %d has the headings", display_name(path), start)
    chosen = named or (0, 1, 2)
    for at, column in enumerate(columns):
        if at > max(chosen) and not (named and top[0].cells[at]) and any(column[start:]):
            line = next(line for line, cell in enumerate(column[start:], start + 1) if cell)
            remedy = "Quote a cell that holds the separator, or give each column a heading."
            raise InputError(f"this row has more than {at} cells", remedy, line=line)
    columns += [[""] * len(lines) for _ in range(len(columns), max(chosen) + 1)]
    sources, targets, kinds = (columns[at][start:] for at in chosen)
    return TermColumns(sources, targets, kinds, start + 1)


def terms_in_rows(header: list[str], rows: Sequence[Row], languages: Languages) -> TermColumns:
    """For rows whose header is sure, and is on no line."""
    chosen = _named_columns([Row(0, header), *rows[:SAMPLE]], languages)
    chosen = chosen or (*columns_by_heading(header, rows, languages), len(header))
    cells = {row.line: [*row.cells, ""] for row in rows}
    sources, targets, kinds = (
        [cells[line][at] if line in cells else "" for line in range(1, rows[-1].line + 1)]
        for at in chosen
    )
    return TermColumns(sources, targets, kinds, 1)


def _named_columns(rows: Sequence[Row], languages: Languages) -> tuple[int, int, int] | None:
    """Those of source, target and kind, if the first row has headings."""
    header = ["source" if _TERM.fullmatch(cell) else cell for cell in rows[0].cells] if rows else []
    kinds = [at for at, cell in enumerate(header) if _KIND.fullmatch(cell) and len(header) > 2]
    if not (names_both_sides(header) or (kinds and kinds[0] > 1)):
        return None
    while not header[-1]:
        header.pop()
    kind = kinds[0] if kinds else len(header)  # a last column needs no heading
    header = ["notes" if at == kind else cell for at, cell in enumerate(header)]
    return *columns_by_heading(header, rows[1:], languages), kind
