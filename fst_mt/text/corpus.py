"""Sentences from files: plain text with one on each line, or CoNLL-U."""

import re
from collections.abc import Callable, Iterable, Iterator, Sized
from itertools import chain, groupby
from typing import Any

from fst_mt.errors import InputError, display_name, located
from fst_mt.text.arriving import must_wait
from fst_mt.text.files import PathArgument, read_lines, suffix
from fst_mt.text.sentence import NO_TAG, Sentence

_CONLLU_WORD = re.compile(r"\d+([-.]\d+)?(\t[^\t]*){9}\s*$")
_CONLLU_COMMENT = re.compile(r"# (newdoc|newpar|[\w.]+ =)")
_LAYER_COLUMNS = {"lemma": 2, "pos": 3, "xpos": 4, "feats": 5, "deprel": 7, "deps": 8, "misc": 9}
_CHUNK_IN_MISC = re.compile(r"(?:^|\|)Chunk=([^|]+)")
_PAIR_SUFFIXES = {".tmx": "TMX", ".po": "PO", ".pot": "PO", ".csv": "CSV", ".tsv": "TSV"}
_PAIR_OPENINGS = {
    "TMX": re.compile(r"\s*<(\?xml|!DOCTYPE tmx|tmx)[\s>]"),
    "PO": re.compile(r'\s*msg(id|ctxt)\s+"'),
}


def read_sentences(
    path: PathArgument,
    encoding: str | None = None,
    from_text: Callable[[str], Sentence] = Sentence,
) -> Iterator[Sentence]:
    """Read lazily. CoNLL-U is known by its name or content; `from_text` reads any other line."""
    for entry in read_raw(path, encoding):
        yield from_text(entry) if isinstance(entry, str) else entry


def read_raw(path: PathArgument, encoding: str | None = None) -> Iterator[str | Sentence]:
    """`read_sentences`, but lines of plain text stay as they are, for a `TextCodec` to split."""
    return parse_raw(read_lines(path, encoding), path)


def parse_raw(lines: Iterator[str], path: PathArgument) -> Iterator[str | Sentence]:
    """`read_raw` for the lines of a file that is already open."""
    head = []
    for line in lines:
        head.append(line)
        if line.strip() and not line.startswith("#"):
            break
        if not _CONLLU_COMMENT.match(line) and must_wait(lines):
            break
    if suffix(path) == ".conllu" or (head and _CONLLU_WORD.match(head[-1])):
        yield from _read_conllu(chain(head, lines), path)
    elif format := marked_format(path, head):
        remedy = (
            "Give a file of sentence pairs to train or tune with --corpus or --dev-corpus. "
            "Save sentences in one language as a .txt file, one on each line."
        )
        raise InputError(f"expected plain text, and this looks like {format}", remedy, path)
    else:
        yield from chain(head, lines)


def marked_format(path: PathArgument, head: Iterable[str]) -> str | None:
    """The format of sentence pairs that a file's first lines or its name announce, if any."""
    first = next((line for line in head if line.strip() and not line.startswith("#")), "")
    found = (name for name, opening in _PAIR_OPENINGS.items() if opening.match(first))
    return next(found, _PAIR_SUFFIXES.get(suffix(path)))


def check_same_length(*files: tuple[PathArgument, Sized]) -> None:
    """Refuse files, each given with its sentences, that should be parallel and are not."""
    first_path, first = files[0]
    for path, sentences in files[1:]:
        if len(sentences) != len(first):
            raise InputError(
                f"{display_name(first_path)} has {len(first)} sentences, "
                f"but {display_name(path)} has {len(sentences)}",
                "Give files that match line for line.",
            )


def line_up(*files: tuple[PathArgument, Iterable[Any]]) -> list[list[Any]]:
    """The entries of parallel files, after `check_same_length`.

    Blank lines after the end of the shortest file, which editors leave, do not count.
    """
    contents = [(path, list(entries)) for path, entries in files]
    length = min(len(entries) for _, entries in contents)
    if not all(_is_blank(entry) for _, entries in contents for entry in entries[length:]):
        check_same_length(*contents)
    return [entries[:length] for _, entries in contents]


def _is_blank(entry: object) -> bool:
    return not entry.strip() if isinstance(entry, str) else entry == []


def _read_conllu(lines: Iterable[str], path: PathArgument) -> Iterator[Sentence]:
    for filled, group in groupby(enumerate(lines, 1), lambda entry: bool(entry[1].strip())):
        if not filled:
            continue
        block = list(group)
        rows: list[list[str]] = []
        for number, line in block:
            if line.startswith("#"):
                continue
            if not _CONLLU_WORD.match(line):
                remedy = "Write a word's number and nine more columns, with tabs between them."
                raise InputError("this is no CoNLL-U line", remedy, path, number)
            columns = [column.strip() or NO_TAG for column in line.split("\t")[:10]]
            if not columns[0].isdecimal():  # a multiword range or an empty node
                continue
            if int(columns[0]) != len(rows) + 1:
                problem = f"expected word {len(rows) + 1}, not {columns[0]}"
                remedy = "Number words from 1, and leave a blank line between sentences."
                raise InputError(problem, remedy, path, number)
            rows.append(columns)
        # Comments alone are a file's heading, unless they announce an empty sentence.
        if rows or any(re.match(r"#\s*(text|sent_id)\s*=", line) for _, line in block):
            with located(path, block[0][0]):
                yield _from_rows(rows)


def _from_rows(rows: list[list[str]]) -> Sentence:
    layers = {name: [row[column] for row in rows] for name, column in _LAYER_COLUMNS.items()}
    layers["chunk"] = [
        found[1] if (found := _CHUNK_IN_MISC.search(misc)) else NO_TAG for misc in layers["misc"]
    ]
    heads = [row[6] for row in rows]
    return Sentence(
        [row[1] for row in rows],
        heads=None if not heads or NO_TAG in heads else " ".join(heads),
        layers={name: tags for name, tags in layers.items() if set(tags) - {NO_TAG}},
    )
