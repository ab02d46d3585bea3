"""Read lattices, or whatever a file holds. Every file is opened once and read front to back."""

import logging
import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import cast, get_args

from fst_mt.errors import InputError, display_name, located
from fst_mt.lattice.binary import SYMBOLS_MAGIC, BinaryReader
from fst_mt.lattice.formats import att, cn, far, fst, plf, slf
from fst_mt.lattice.formats.detect import binary_format, text_format
from fst_mt.lattice.formats.source import Source, Weights, is_index
from fst_mt.lattice.lattice import Lattice
from fst_mt.lattice.machine import Symbols
from fst_mt.text import Sentence
from fst_mt.text.arriving import Lines
from fst_mt.text.corpus import parse_raw
from fst_mt.text.files import PathArgument, decode_lines, open_bytes, suffix


def _read_kaldi(source: Source) -> Iterator[Lattice]:
    from fst_mt.lattice.formats import kaldi  # only here, for a quick start

    return kaldi.read(source)


_READERS: dict[str, Callable[[Source], Iterator[Lattice]]] = {
    "far": far.read,
    "fst": fst.read,
    "att": att.read,
    "plf": plf.read,
    "slf": slf.read,
    "cn": cn.read,
    "kaldi": _read_kaldi,
}
READ_FORMATS = tuple(_READERS)

_logger = logging.getLogger(__name__)


def read_lattices(
    path: PathArgument,
    format: str | None = None,
    *,
    encoding: str | None = None,
    symbols: PathArgument | None = None,
    weights: str = "auto",
    acoustic_scale: float | None = None,
) -> Iterator[Lattice]:
    """Read lazily, in the format that the content or else the name shows.

    `symbols` is an OpenFst symbol table for integer labels. `weights` says what the scores of PLF
    and confusion networks are: `probability`, `log` or `cost`. `acoustic_scale` multiplies the
    acoustic costs of Kaldi's lattices and of SLF. An empty lattice is the empty sentence.
    """
    with _opened(path, format, encoding, expected=True) as (found, source):
        if not found:
            raise InputError(
                "this does not look like a lattice file",
                f"Name its format with --format ({', '.join(READ_FORMATS)}). "
                "For sentences, use `fst-mt translate`.",
                path,
            )
        yield from _read(found, source, symbols, weights, acoustic_scale)


def read_inputs(
    path: PathArgument,
    format: str | None = None,
    *,
    encoding: str | None = None,
    symbols: PathArgument | None = None,
    weights: str = "auto",
    from_text: Callable[[str], Sentence | str] = Sentence,
    acoustic_scale: float | None = None,
) -> Iterator[Lattice | Sentence | str]:
    """`read_lattices` for a lattice file, and `read_sentences` for any other.

    With `from_text=str`, lines of plain text stay as they are, as with `read_raw`.
    """
    with _opened(path, format, encoding, expected=False) as (found, source):
        if found:
            yield from _read(found, source, symbols, weights, acoustic_scale)
        else:
            for number, entry in enumerate(parse_raw(source.lines, path), 1):
                with located(path, number):
                    yield from_text(entry) if isinstance(entry, str) else entry


def detect_format(path: PathArgument, encoding: str | None = None) -> str | None:
    """A file's lattice format, or None for sentences. This uses a pipe up: see `read_inputs`."""
    with _opened(path, None, encoding, expected=False) as (found, _):
        return found


def read_symbols(path: PathArgument, encoding: str | None = None) -> Symbols:
    """An OpenFst symbol table: binary, or text with a name and a number on each line."""
    with open_bytes(path) as stream, located(path):
        if stream.peek().startswith(SYMBOLS_MAGIC):
            return BinaryReader(stream, encoding).symbols()
        symbols = {}
        for number, line in enumerate(decode_lines(stream, path, encoding), 1):
            if fields := line.strip().rsplit(None, 1):
                if len(fields) < 2 or not is_index(fields[1]):
                    remedy = "Write a word and then its label, as in `house 12`."
                    raise InputError("this is no line of a symbol table", remedy, path, number)
                symbols[int(fields[1])] = fields[0]
        return symbols


@contextmanager
def _opened(
    path: PathArgument, format: str | None, encoding: str | None, expected: bool
) -> Iterator[tuple[str | None, Source]]:
    if format is not None and format not in _READERS:
        raise InputError(f"cannot read the format {format!r}", f"Use {', '.join(READ_FORMATS)}.")
    with open_bytes(path) as stream:
        lines = Lines(stream, path, encoding)
        with located(path):
            binary = binary_format(stream)
        if binary and format and format not in (binary, "far"):
            raise InputError(f"this is in the format {binary}", "Leave --format out.", path)
        if not (format := format or binary):
            format = _text_format(path, lines, expected)
        yield format, Source(path, stream, lines, encoding)


def _text_format(path: PathArgument, lines: Lines, expected: bool) -> str | None:
    named = suffix(path)[1:]
    named = "kaldi" if named == "ark" else named
    if named in ("att", "plf", "slf", "kaldi"):
        return text_format(lines, ()) or named
    # These names need content to match: AT&T text is often called .fst, and Chinese text .cn.
    binary_name = named in ("far", "fst")
    if expected or binary_name:
        # Blank lines and comments tell nothing, and without the format there is no answer.
        next((line for line in lines.ahead(wait=True) if line.strip()[:1] not in ("", "#")), None)
    found = text_format(lines, READ_FORMATS if expected or binary_name else [named])
    if binary_name and not found:
        problem = "this is neither OpenFst's binary format nor its text format"
        raise InputError(problem, "Check the file, or name its format with --format.", path)
    return found


def _read(
    format: str, source: Source, symbols: PathArgument | None, weights: str, scale: float | None
) -> Iterator[Lattice]:
    if weights not in get_args(Weights):
        remedy = f"Use {', '.join(get_args(Weights))}."
        raise InputError(f"there are no weights of the kind {weights!r}", remedy)
    if weights != "auto" and format not in ("plf", "cn"):
        name = display_name(source.path)
        _logger.warning("%s: --weights is ignored, because %s defines its own", name, format)
    if scale is not None and not 0 <= scale < math.inf:
        raise InputError(f"the acoustic scale cannot be {scale}", "Give 0 or more, such as 0.1.")
    if scale is not None and format not in ("kaldi", "slf"):
        _logger.warning("%s: --acoustic-scale is only for kaldi and slf", source.place())
    table = None if symbols is None else read_symbols(symbols, source.encoding)
    source = replace(source, symbols=table, weights=cast(Weights, weights), acoustic_scale=scale)
    return _READERS[format](source)
