"""A corpus in one file: `read_pairs` reads a `table`, `json_lines`, `tmx`, `xliff` or `po`.
`read_terms` reads a glossary from the same formats. `catalogue` and `elements` parse PO and XML.

Each reader logs what it took as source and target, and refuses to choose among more than two.
"""

import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import chain, islice
from pathlib import Path

from fst_mt.errors import InputError, display_name, located
from fst_mt.text.corpus import marked_format, parse_raw
from fst_mt.text.files import PathArgument, declared_encoding, decode_lines, open_bytes, read_lines
from fst_mt.text.languages import guess_pair
from fst_mt.text.pairs.json_lines import is_json_lines, read_json_lines
from fst_mt.text.pairs.po import read_po
from fst_mt.text.pairs.rows import SAMPLE, find_separator
from fst_mt.text.pairs.sides import Columns, Languages, Pairs
from fst_mt.text.pairs.table import pairs_in_rows, read_table
from fst_mt.text.pairs.terms import TermColumns, read_term_table, terms_in_rows
from fst_mt.text.pairs.tmx import read_tmx
from fst_mt.text.pairs.xliff import read_xliff

__all__ = [
    "Columns",
    "Languages",
    "Pairs",
    "holds_pairs",
    "is_one_file",
    "read_pairs",
    "read_terms",
]

_JSON = "JSON lines"
_READERS: dict[str, Callable[[Iterator[str], PathArgument, Languages], Pairs]] = {
    "TMX": read_tmx,
    "XLIFF": read_xliff,
    "PO": read_po,
}

_logger = logging.getLogger(__name__)


def read_pairs(
    path: PathArgument,
    encoding: str | None = None,
    languages: Languages = (None, None),
    columns: Columns = None,
) -> Pairs:
    """Read TSV, CSV, `source ||| target`, JSON lines, TMX, XLIFF or PO, by name or content.

    `languages` picks the source and target among those that the file names. `columns` picks them
    in a table or in JSON lines, by heading or by number from 1.
    """
    with _opened(path, encoding) as (marked, lines):
        if marked == _JSON:
            pairs = pairs_in_rows(*read_json_lines(lines), path, languages, columns)
        elif marked:
            pairs = _READERS[marked](lines, path, languages)
        else:
            pairs = read_table(list(lines), path, languages, columns)
        if not any(map(all, pairs.texts)):
            raise InputError("there is no sentence with a translation", "Check the file.")
    if pairs.languages == (None, None) and columns is None:
        pairs = pairs._replace(languages=guess_pair(path))
    source, target = (
        f"{origin} ({language})" if language and language != origin else origin
        for origin, language in zip(pairs.origins, pairs.languages, strict=True)
    )
    message = "%s: %d pairs; the source is %s, the target is %s"
    _logger.info(message, display_name(path), len(pairs.texts), source, target)
    return pairs


def read_terms(
    path: PathArgument, encoding: str | None = None, languages: Languages = (None, None)
) -> TermColumns:
    """The rows of a glossary. Only those of a table or JSON lines have a kind and a line."""
    with _opened(path, encoding) as (marked, lines):
        if marked == _JSON:
            return terms_in_rows(*read_json_lines(lines), languages)
        if marked:
            pairs = _READERS[marked](lines, path, languages).texts
            return TermColumns(
                [one for one, _ in pairs], [one for _, one in pairs], [""] * len(pairs)
            )
        return read_term_table(list(lines), path, languages)


def holds_pairs(path: PathArgument, encoding: str | None = None) -> bool:
    """Whether this looks like a file for `read_pairs`. A pipe is judged by its name alone."""
    if marked_format(path, ()):
        return True
    if not Path(path).is_file():
        return False
    head = list(islice(read_lines(path, encoding), SAMPLE))
    if marked_format(path, head) or is_json_lines(path, head):
        return True
    is_text = isinstance(next(parse_raw(iter(head), path), None), str)
    return is_text and find_separator(head, commas=False) is not None


def is_one_file(source: PathArgument, target: PathArgument, encoding: str | None = None) -> bool:
    """Whether a corpus of both languages was named as each of the two sides."""
    return Path(source).resolve() == Path(target).resolve() and holds_pairs(source, encoding)


@contextmanager
def _opened(path: PathArgument, encoding: str | None) -> Iterator[tuple[str | None, Iterator[str]]]:
    """The name of its format unless it is a table, and its lines."""
    with open_bytes(path) as stream, located(path):
        lines = decode_lines(stream, path, encoding or declared_encoding(stream.peek()))
        head = list(islice(lines, SAMPLE))
        marked = marked_format(path, head)
        if marked not in _READERS:
            marked = _JSON if is_json_lines(path, head) else None
        yield marked, chain(head, lines)
