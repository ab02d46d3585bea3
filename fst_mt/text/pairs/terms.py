"""A glossary's table: like a corpus', but its rows have a kind, and its cells are single words
that may look like headings."""

import logging
import re
from collections.abc import Sequence

from fst_mt.errors import InputError, display_name
from fst_mt.text.files import PathArgument
from fst_mt.text.pairs.rows import SAMPLE, Row, find_separator, read_rows
from fst_mt.text.pairs.sides import Languages
from fst_mt.text.pairs.table import columns_by_heading, names_both_sides

TermRow = tuple[str, str, str, int | None]
"""Source, target, kind and line."""

_KIND = re.compile(r"kind|mode", re.IGNORECASE)
_TERM = re.compile(r"(?:source )?(?:term|word)s?", re.IGNORECASE)

_logger = logging.getLogger(__name__)


def read_term_table(
    lines: Sequence[str], path: PathArgument, languages: Languages
) -> list[TermRow]:
    lines = ["" if line.startswith("# ") else line for line in lines]
    if not any(map(str.strip, lines)):
        return []
    if not find_separator(list(filter(None, lines))[:SAMPLE], commas=True, sure=True):
        remedy = "Put a tab between a term and its translation, or use CSV, |||, TMX or PO."
        raise InputError("expected a table of two or three columns", remedy)
    rows = read_rows(lines, is_named_csv=True)
    start = next((at for at, row in enumerate(rows) if row.filled > 1), 0)
    if columns := _named_columns(rows[start:], languages):
        _logger.info("%s: line %d has the headings", display_name(path), rows[start].line)
        rows = rows[start + 1 :]
    elif wide := next((row for row in rows if any(row.cells[3:])), None):
        remedy = "Quote a cell that holds the separator, or add the headings source, target, kind."
        raise InputError("this row has more than three cells", remedy, line=wide.line)
    source, target, kind = columns or (0, 1, 2)
    padding = [""] * (max(source, target, kind) + 1)
    return [
        (cells[source], cells[target], cells[kind], line)
        for line, some in rows
        for cells in [some + padding]
    ]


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
