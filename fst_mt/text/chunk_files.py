"""Chunked text: the columns of the CoNLL-2000 shared task, or CoNLL-U with `Chunk=B-NP` as MISC."""

import re
from collections.abc import Iterable, Iterator
from itertools import chain, groupby

from fst_mt.errors import InputError, located
from fst_mt.text.corpus import parse_raw
from fst_mt.text.files import PathArgument, read_lines
from fst_mt.text.sentence import Sentence
from fst_mt.text.spans import bio_spans
from fst_mt.text.tokens import split_tokens

_CHUNK_TAG = re.compile(r"O|[BI]-.+")


def read_chunked(path: PathArgument, encoding: str | None = None) -> Iterator[Sentence]:
    """`read_sentences`, but also for lines of a word, perhaps its `xpos`, and a chunk tag."""
    entries = read_chunked_raw(path, encoding)
    return (Sentence(entry) if isinstance(entry, str) else entry for entry in entries)


def read_chunked_raw(path: PathArgument, encoding: str | None = None) -> Iterator[str | Sentence]:
    """`read_chunked`, but lines of plain text stay as they are."""
    lines, head = read_lines(path, encoding), []
    for line in lines:
        head.append(line)
        if line.strip():
            break
    first = split_tokens("".join(head))
    if len(first) in (2, 3) and _CHUNK_TAG.fullmatch(first[-1]):
        return _read_columns(chain(head, lines), len(first), path)
    return parse_raw(chain(head, lines), path)


def _read_columns(lines: Iterable[str], width: int, path: PathArgument) -> Iterator[Sentence]:
    numbered = enumerate(map(split_tokens, lines), 1)
    for is_filled, block in groupby(numbered, lambda entry: bool(entry[1])):
        if not is_filled:
            continue
        rows = []
        for number, row in block:
            with located(path, number):
                if len(row) != width:
                    remedy = "Write one word a line, and a blank line between sentences."
                    raise InputError(f"expected {width} columns, not {len(row)}", remedy)
                bio_spans(row[-1:])
            rows.append(row)
        words, *tags, chunks = zip(*rows, strict=True)
        yield Sentence(words, chunks=chunks, layers={"xpos": tags[0]} if tags else None)
