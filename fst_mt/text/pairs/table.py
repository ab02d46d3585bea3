"""Sentence pairs in a table: where its header is, and which columns are source and target."""

import logging
import re
from collections.abc import Sequence

from fst_mt.errors import InputError, display_name
from fst_mt.text.files import PathArgument, suffix
from fst_mt.text.languages import language_code, named_language
from fst_mt.text.pairs.rows import SAMPLE, Row, read_rows, usual_width
from fst_mt.text.pairs.sides import (
    Columns,
    Languages,
    Pairs,
    choose_languages,
    language_tag,
    listed,
    matching,
    report_skipped,
)

_SOURCE = re.compile(r"source|src|original|input|msgid", re.IGNORECASE)
_TARGET = re.compile(r"target|tgt|trg|translation|translated|reference|ref|output|msgstr", re.I)
_LANGUAGE = re.compile(r"lang|language|locale", re.IGNORECASE)
_FILLER = re.compile(r"text|sentence|segment|string", re.IGNORECASE)
# `id` and `no` are also the codes of Indonesian and Norwegian.
_EXTRA = re.compile(
    r"#|id|no|nr|key|index|number|notes?|comments?|context|status|date|score|url|author|domain"
    r"|lang|language|licen[cs]e",
    re.IGNORECASE,
)
_WORD = re.compile(r"#|[^\W_]+?(?:(?<=[a-z]{3})(?=[A-Z])|(?![^\W_]))")  # two in sourceLang
_CODE = re.compile(r"[a-z]{2,3}(?:[-_][a-z\d]{2,4}){0,2}", re.IGNORECASE)
_TAG = re.compile(r"[a-z]{2,3}[-_](?:[a-z]{2}|hans|hant|latn|cyrl|\d{3})", re.IGNORECASE)
_NO_TEXT = re.compile(r"[\W\d_]*|\S*\d\S*")
_MOST_TITLE_ROWS = 10
_MOST_TOO_WIDE = 0.1
_USE_COLUMNS = "Name the source and target with --columns, by heading or number"

_logger = logging.getLogger(__name__)


def read_table(
    lines: Sequence[str],
    path: PathArgument,
    languages: Languages,
    columns: Columns,
) -> Pairs:
    rows = read_rows(lines, is_named_csv=suffix(path) == ".csv")
    start, has_header = _find_start(rows, _names(columns))
    if start:
        message = "%s: skipped the title above line %d"
        _logger.info(message, display_name(path), rows[start].line)
    header, rows = rows[start].cells if has_header else [], rows[start + has_header :]
    return pairs_in_rows(header, rows, path, languages, columns)


def pairs_in_rows(
    header: list[str], rows: list[Row], path: PathArgument, languages: Languages, columns: Columns
) -> Pairs:
    width = max(len(header), usual_width(rows))
    header = header + [""] * (width - len(header))
    tags = [_language_of(heading) for heading in header]
    if names := _names(columns):
        source, target = (_find_column(name, header, rows) for name in names)
    else:
        source, target = _choose_columns(header, tags, rows, languages)
    if source == target:
        raise InputError(
            "the source and the target are the same column", _use_columns(header, rows)
        )
    codes = _code_columns(header, rows)
    if len(codes) == 2 and not (tags[source] or tags[target]):
        for at, code in zip(sorted([source, target]), codes, strict=True):
            named = {language_tag(_cell(row, code)) for row in rows if _cell(row, code)}
            tags[at] = named.pop() if len(named) == 1 else None
        if not names and _is_backwards(["", ""], tags, [source, target], languages):
            source, target = target, source

    # A separator in a sentence shifts the cells after it, so such a row cannot be trusted.
    too_wide = [row.line for row in rows if any(row.cells[width:])]
    if len(too_wide) > _MOST_TOO_WIDE * len(rows):
        remedy = "Put quotes around a cell that holds the separator, or give each column a heading."
        raise InputError(f"this row has more than {width} cells", remedy, line=too_wide[0])
    report_skipped(path, f"rows of more than {width} cells", too_wide)
    texts = [
        ("", "") if any(row.cells[width:]) else (_cell(row, source), _cell(row, target))
        for row in rows
    ]
    chosen = languages[0] or tags[source], languages[1] or tags[target]
    return Pairs(texts, chosen, (_describe(source, header), _describe(target, header)))


def names_both_sides(cells: Sequence[str]) -> bool:
    """Whether these are the headings of two languages, or of a source and a target."""
    headings = list(filter(_is_heading, cells))
    roles = ({one for one in headings if _has([role], one)} for role in (_SOURCE, _TARGET))
    return len(set(filter(None, map(_language_of, headings)))) > 1 or all(roles)


def columns_by_heading(
    header: Sequence[str], rows: Sequence[Row], languages: Languages
) -> tuple[int, int]:
    try:
        return _choose_columns(header, list(map(_language_of, header)), rows, languages)
    except InputError as error:
        raise InputError(error.problem, "Head the two columns source and target.") from None


def _names(columns: Columns) -> list[str]:
    if columns is None:
        return []
    names = [
        str(one).strip() for one in (columns.split(",") if isinstance(columns, str) else columns)
    ]
    if len(names) != 2 or not all(names):
        raise InputError(f"expected two columns, not {','.join(names)!r}", f"{_USE_COLUMNS}.")
    return names


def _use_columns(header: Sequence[str], rows: Sequence[Row]) -> str:
    """The remedy. Its example is the two columns with the most text."""
    codes = _code_columns(header, rows)
    texts = [at for at in range(len(header)) if at not in codes and _has_text(rows, at)]
    texts.sort(key=lambda at: -sum(len(_cell(row, at)) for row in rows[:SAMPLE]))
    example = ",".join(str(at + 1) for at in sorted(texts[:2]))
    return f"{_USE_COLUMNS}: --columns {example}." if texts[1:] else f"{_USE_COLUMNS}."


def _code_columns(header: Sequence[str], rows: Sequence[Row]) -> list[int]:
    """Those that say what language two others are in."""

    def holds_codes(column: int) -> bool:
        cells = {_cell(row, column) for row in rows[:SAMPLE]} - {""}
        is_regular = 2 * len(cells) <= len(rows[:SAMPLE]) or _has([_LANGUAGE], header[column])
        return all(
            named_language(language_code(cell)) or (is_regular and _CODE.fullmatch(cell))
            for cell in cells
        )

    texts = [at for at in range(len(header)) if _has_text(rows, at)]
    codes = list(filter(holds_codes, texts))
    return codes if len(texts) - len(codes) > 1 else []


def _find_start(rows: Sequence[Row], names: Sequence[str]) -> tuple[int, bool]:
    """The first row after any title, and whether it is a header."""
    asked = {name.casefold() for name in names if not name.isdecimal()}
    top = rows[:_MOST_TITLE_ROWS]
    for number, row in enumerate(top):
        # Further down, two words such as `it` and `es` are a pair, unless a gap sets them off.
        is_first = all(above.filled < row.filled for above in top[:number])
        if asked and asked <= {cell.casefold() for cell in row.cells}:
            return number, True
        if (is_first or row.line > top[number - 1].line + 1) and _is_header(row.cells):
            return number, True
    if not rows:
        raise InputError("the table is empty", "Check the file.")
    return next((number for number, row in enumerate(top) if row.filled > 1), 0), False


def _is_header(cells: Sequence[str]) -> bool:
    """Whether two cells are headings, or the first is the heading of a column of numbers."""
    known = {cell for cell in cells if _is_heading(cell)}
    is_numbered = len(cells) > 2 and cells[0].lower() in ("id", "#", "nr", "nr.", "no.", "key")
    return len(known) > 1 or is_numbered


def _is_heading(cell: str) -> bool:
    words = _WORD.findall(cell)
    kinds = _SOURCE, _TARGET, _FILLER, _EXTRA
    if not words or cell[-1] in ".!?":
        return False
    return bool(_language_of(cell)) or all(_has(kinds, word) for word in words)


def _has(kinds: Sequence[re.Pattern[str]], heading: str) -> bool:
    return any(kind.fullmatch(word) for word in _WORD.findall(heading) for kind in kinds)


def _language_of(heading: str) -> str | None:
    """The language in a heading such as `de`, `pt-BR`, `English (US)` or `source_text_fr`."""
    if _TAG.fullmatch(heading) and named_language(language_code(heading)):
        return None if heading.lower().endswith("_id") else language_tag(heading)
    name, _, remark = heading.partition("(")
    for part in name, remark:
        words = [one for one in _WORD.findall(part) if not _has([_SOURCE, _TARGET, _FILLER], one)]
        if words:
            is_language = len(words) == 1 and not _EXTRA.fullmatch(words[0])
            return named_language(words[0]) if is_language else None
    return None


def _find_column(name: str, header: Sequence[str], rows: Sequence[Row]) -> int:
    if name.isdecimal() and len(name) < 9 and 1 <= int(name) <= len(header):
        found = [int(name) - 1]
    else:
        found = [at for at, heading in enumerate(header) if heading.casefold() == name.casefold()]
    if len(found) != 1:
        problem = f"there is {'more than one' if found else 'no'} column {name!r}"
        raise InputError(f"{problem} among {_all(header)}", _use_columns(header, rows))
    if found[0] in _code_columns(header, rows):
        problem = f"{_describe(found[0], header)} holds language codes, not text"
        raise InputError(problem, _use_columns(header, rows))
    return found[0]


def _choose_columns(
    header: Sequence[str], tags: list[str | None], rows: Sequence[Row], wanted: Languages
) -> tuple[int, int]:
    """By the languages asked for, by headings such as `source`, or as the only two with text."""
    for language in filter(None, wanted):
        for at, heading in enumerate(header):
            if heading.casefold() == language.casefold() and _has_text(rows, at):
                tags[at] = language_tag(language)
    known = list(dict.fromkeys(filter(None, tags)))
    texts = [at for at, heading in enumerate(header) if tags[at] or not _has([_EXTRA], heading)]
    codes = _code_columns(header, rows)
    texts = [at for at in texts if tags[at] or at not in codes]
    sources, targets = (
        [at for at in texts if _has([one], header[at])] for one in (_SOURCE, _TARGET)
    )
    # Beside two languages, a lone `source` says where a sentence came from.
    has_roles = len(sources) == len(targets) == 1
    if len(known) > 1 and (any(wanted) or not has_roles):
        sources, targets = (
            [at for at, tag in enumerate(tags) if tag in matching(name, known)]
            for name in choose_languages(known, wanted)
        )
    elif not has_roles:
        texts = [at for at in texts if _has_text(rows, at)] if len(texts) > 2 else texts
        sources, targets = texts[:1], texts[1:]
        if len(texts) == 2 and _is_backwards([header[at] for at in texts], tags, texts, wanted):
            sources, targets = targets, sources
    if len(sources) != 1 or len(targets) != 1:
        problem = f"cannot tell the source and the target among {_all(header)}"
        raise InputError(problem, _use_columns(header, rows))
    return sources[0], targets[0]


def _is_backwards(
    headings: Sequence[str], tags: Sequence[str | None], columns: Sequence[int], wanted: Languages
) -> bool:
    """Whether the one heading that says anything puts the target first."""
    for at, language in zip(columns, reversed(wanted), strict=True):
        if language and (tag := tags[at]) and matching(language, [tag]):
            return True
    return _has([_TARGET], headings[0]) or _has([_SOURCE], headings[1])


def _has_text(rows: Sequence[Row], column: int) -> bool:
    """Whether a column is more than empty cells, numbers, dates and identifiers."""
    return any(not _NO_TEXT.fullmatch(_cell(row, column)[:100]) for row in rows[:SAMPLE])


def _cell(row: Row, column: int) -> str:
    return row.cells[column] if column < len(row.cells) else ""


def _describe(column: int, header: Sequence[str]) -> str:
    return f"column {column + 1}" + f" {header[column][:40]!r}" * bool(header[column])


def _all(header: Sequence[str]) -> str:
    if not any(header):
        return f"{len(header)} columns without a header"
    return listed([_describe(column, header) for column in range(len(header))])
