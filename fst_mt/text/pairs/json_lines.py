"""JSON lines: a table with an object for each row, whose keys are the headings."""

import json
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence

from fst_mt.errors import InputError
from fst_mt.text.files import PathArgument, suffix
from fst_mt.text.pairs.rows import Row
from fst_mt.text.pairs.sides import one_line

_OPENING = re.compile(r'\s*\{\s*"[^"]*"\s*:')
_MOST_KEYS = 200
_REMEDY = 'Write one object on each line, such as {"de": "Ein Hund.", "en": "A dog."}.'

_Keys = tuple[str, ...]


def is_json_lines(path: PathArgument, head: Sequence[str]) -> bool:
    first = next(filter(str.strip, head), "")
    is_object = bool(_OPENING.match(first)) and not re.search(r"\}(\t| \|\|\| )\s*\S", first)
    return is_object or suffix(path) in (".jsonl", ".ndjson", ".json")


def read_json_lines(lines: Iterable[str]) -> tuple[list[str], list[Row]]:
    """The header and the rows. A nested key is `de`, or if that is not enough, `source.text`."""
    records = {
        number: _record(line, number) for number, line in enumerate(lines, 1) if line.strip()
    }
    # The first rows may lack a key, and the order of the keys may say which is the source.
    fullest = sorted(records.values(), key=len, reverse=True)
    columns = list(dict.fromkeys(keys for record in fullest for keys in record))
    if not 2 <= len(columns) <= _MOST_KEYS:
        raise InputError(f"expected 2 to {_MOST_KEYS} keys with text, not {len(columns)}", _REMEDY)
    uses = Counter(keys[-1] for keys in columns)
    header = [keys[-1] if uses[keys[-1]] == 1 else ".".join(keys) for keys in columns]
    rows = [Row(line, [one.get(keys, "") for keys in columns]) for line, one in records.items()]
    return header, rows


def _record(line: str, number: int) -> dict[_Keys, str]:
    try:
        value = json.loads(line)
        record = dict(_texts(value, ())) if isinstance(value, dict | list) else None
        "".join(text + "".join(keys) for keys, text in (record or {}).items()).encode()
    except (ValueError, RecursionError) as error:
        problem = f"this line is not JSON text ({getattr(error, 'msg', error)})"
        raise InputError(problem, _REMEDY, line=number) from error
    if record is None:
        raise InputError("this line is not a JSON object", _REMEDY, line=number)
    return record


def _texts(value: object, keys: _Keys) -> Iterator[tuple[_Keys, str]]:
    if isinstance(value, str):
        yield keys, one_line(value)
    elif isinstance(value, dict | list):
        for key, inner in value.items() if isinstance(value, dict) else enumerate(value, 1):
            yield from _texts(inner, (*keys, str(key)))
