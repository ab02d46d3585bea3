"""CoNLL-U: words with tags and trees, and chunks as `Chunk=B-NP` in the column MISC."""

import re
from collections.abc import Callable, Iterable, Iterator
from itertools import groupby

from fst_mt import lazy
from fst_mt.errors import InputError, located
from fst_mt.text.files import PathArgument
from fst_mt.text.sentence import NO_TAG, Sentence
from fst_mt.text.spans import bio_tags

WORD_LINE = lazy.pattern(r"\d+([-.]\d+)?(\t[^\t]*){9}\s*$")
COMMENT_LINE = lazy.pattern(r"# (newdoc|newpar|[\w.]+ =)")
_LAYER_COLUMNS = {"lemma": 2, "pos": 3, "xpos": 4, "feats": 5, "deprel": 7, "deps": 8, "misc": 9}
_CHUNK_IN_MISC = lazy.pattern(r"(?:^|\|)Chunk=([^|]+)")


Row = list[str]


def parse_conllu(
    lines: Iterable[str], path: PathArgument, split: Callable[[str], list[str]] | None = None
) -> Iterator[Sentence]:
    """With a tokeniser's `split`, multiword tokens are as it gives them. Trees are left out."""
    for filled, group in groupby(enumerate(lines, 1), lambda entry: bool(entry[1].strip())):
        if not filled:
            continue
        block = list(group)
        rows: list[Row] = []
        ranges: list[Row] = []
        for number, line in block:
            if line.startswith("#"):
                continue
            if not WORD_LINE.match(line):
                remedy = "Write a word's number and nine more columns, with tabs between them."
                raise InputError("this is no CoNLL-U line", remedy, path, number)
            columns = [column.strip() or NO_TAG for column in line.split("\t")[:10]]
            if not columns[0].isdecimal():  # a multiword range or an empty node
                ranges += [columns] if "-" in columns[0] else []
                continue
            if int(columns[0]) != len(rows) + 1:
                problem = f"expected word {len(rows) + 1}, not {columns[0]}"
                remedy = "Number words from 1, and leave a blank line between sentences."
                raise InputError(problem, remedy, path, number)
            rows.append(columns)
        # Comments alone are a file's heading, unless they announce an empty sentence.
        if rows or any(re.match(r"#\s*(text|sent_id)\s*=", line) for _, line in block):
            with located(path, block[0][0]):
                yield _from_rows(_as_written(rows, ranges, split) if split else rows)


def format_conllu(sentence: Sentence, chunks: bool = True) -> str:
    """With the blank line after it. Precondition: its chunks do not overlap."""
    blank = [NO_TAG] * len(sentence)
    columns = [
        range(1, len(sentence) + 1),
        sentence.words,
        *(sentence.layers.get(name, blank) for name in ("lemma", "pos", "xpos", "feats")),
        sentence.heads or blank,
        *(sentence.layers.get(name, blank) for name in ("deprel", "deps")),
        [f"Chunk={tag}" for tag in bio_tags(sentence.chunks, len(sentence))] if chunks else blank,
    ]
    rows = ("\t".join(map(str, row)) for row in zip(*columns, strict=True))
    return "\n".join([f"# text = {sentence}", *rows, "\n"])


def _as_written(rows: list[Row], ranges: list[Row], split: Callable[[str], list[str]]) -> list[Row]:
    """A token that stays whole, as `zum` for `zu dem`, has the tags of its first word that depends
    on none of its others."""
    for span, form, *_ in reversed(ranges):
        first, last = map(int, span.split("-"))
        if not 0 < first <= last <= len(rows):
            raise InputError(f"the sentence has no words {span}", "Correct that range.")
        parts, tokens = rows[first - 1 : last], split(form)
        if len(tokens) != len(parts):
            numbers = {row[0] for row in parts}
            parts, tokens = [min(parts, key=lambda row: row[6] in numbers)], [form]
        written = [[row[0], token, *row[2:]] for row, token in zip(parts, tokens, strict=True)]
        rows = [*rows[: first - 1], *written, *rows[last:]]
    return [[*row[:6], *[NO_TAG] * 4] for row in rows]


def _from_rows(rows: list[Row]) -> Sentence:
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
