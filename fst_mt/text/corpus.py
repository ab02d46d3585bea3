"""Sentences from files: plain text with one on each line, or CoNLL-U."""

import re
from collections.abc import Callable, Iterable, Iterator
from itertools import chain, dropwhile

from fst_mt import lazy
from fst_mt.errors import InputError
from fst_mt.text.arriving import must_wait
from fst_mt.text.conllu import COMMENT_LINE, WORD_LINE, parse_conllu
from fst_mt.text.files import Opened, PathArgument, read_lines, suffix
from fst_mt.text.sentence import Sentence

_PAIR_SUFFIXES = {
    **{".tmx": "TMX", ".po": "PO", ".pot": "PO", ".csv": "CSV", ".tsv": "TSV"},
    **dict.fromkeys((".xlf", ".xliff", ".sdlxliff", ".mqxliff", ".mxliff"), "XLIFF"),
}
_PAIR_OPENINGS = {
    "XLIFF": lazy.pattern(r"(?s)(?:\s*(?><!--.*?-->|<\?[^>]*>))*+\s*<(\w+:|!DOCTYPE )?xliff[\s>]"),
    "TMX": re.compile(r"\s*<(\?xml|!DOCTYPE tmx|tmx)[\s>]"),
    "PO": re.compile(r'\s*msg(id|ctxt)\s*"'),
}
_MARKDOWN_SUFFIXES = (".md", ".markdown", ".mdown", ".mkd")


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
        if not COMMENT_LINE.match(line) and must_wait(lines):
            break
    if suffix(path) == ".conllu" or (head and WORD_LINE.match(head[-1])):
        yield from parse_conllu(chain(head, lines), path)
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
    text = "\n".join(dropwhile(lambda line: line.lstrip()[:1] in ("", "#"), head))
    named = _PAIR_SUFFIXES.get(suffix(path))
    if not text.lstrip().startswith(("<", "msg")):
        return named
    found = next((name for name, opening in _PAIR_OPENINGS.items() if opening.match(text)), named)
    return named if (found, named) == ("TMX", "XLIFF") else found  # both begin as any XML does


def document_format(file: Opened) -> str | None:
    """The kind of document that a file's content or name announces, if any.

    Markdown is known only by its name, and wrapped text never: either may be lines of plain text.
    """
    if suffix(file) in _MARKDOWN_SUFFIXES:
        return "markdown"
    return {"PO": "po", "XLIFF": "xliff"}.get(marked_format(file, file.head()) or "")
