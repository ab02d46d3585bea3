"""Write lattices one at a time, to a file that appears whole or not at all."""

import sys
from collections.abc import Callable, Iterable
from itertools import count
from pathlib import Path

from fst_mt.errors import InputError
from fst_mt.lattice.formats import att, cn, far, fst, kaldi, plf, slf
from fst_mt.lattice.formats.paths import MAX_PATHS, PathLister
from fst_mt.lattice.formats.reading import read_symbols
from fst_mt.lattice.lattice import Lattice
from fst_mt.text.files import PathArgument, suffix
from fst_mt.text.output import open_output, open_text_output

_WRITERS: dict[str, Callable[[Lattice, int], bytes]] = {
    "far": far.write,
    "fst": fst.write,
    "att": att.write,
    "plf": plf.write,
    "slf": slf.write,
    "cn": cn.write,
    "kaldi": kaldi.write,
}
WRITE_FORMATS = (*_WRITERS, "paths")
DEFAULT_FORMAT = "plf"


def write_lattices(
    lattices: Iterable[Lattice],
    path: PathArgument,
    format: str | None = None,
    *,
    max_paths: int = MAX_PATHS,
    symbols: PathArgument | None = None,
    symbols_output: PathArgument | None = None,
) -> None:
    """Without `format`, the file's name gives it, and failing that it is PLF.

    Kaldi's lattices get numbers for words from the table `symbols`. With `symbols_output`, words
    that it lacks get new numbers, and the whole table is written there. With neither, words stay.
    """
    writer = LatticeWriter(path, format, max_paths, symbols, symbols_output)
    writer.write(map(writer.serialise, lattices, count()))


class LatticeWriter:
    """The two halves of `write_lattices`, so that other processes can do the first."""

    def __init__(
        self,
        path: PathArgument,
        format: str | None = None,
        max_paths: int = MAX_PATHS,
        symbols: PathArgument | None = None,
        symbols_output: PathArgument | None = None,
        encoding: str | None = None,
    ) -> None:
        self.path, self.format = path, format or _format_of_name(path)
        if self.format not in WRITE_FORMATS:
            remedy = f"Use {', '.join(WRITE_FORMATS)}."
            raise InputError(f"cannot write the format {format!r}", remedy)
        if self.format in ("far", "fst") and str(path) == "-" and sys.stdout.isatty():
            problem = f"the format {format} is binary, and would garble the terminal"
            raise InputError(problem, "Name a file with -o, or use --format att.")
        if symbols_output and self.format != "kaldi":
            raise InputError("only Kaldi's lattices have a table apart", "Use --format kaldi.")
        self._symbols = (
            read_symbols(symbols, encoding) if symbols and self.format == "kaldi" else {}
        )
        self._symbols_output = symbols_output
        self.serialise = _WRITERS.get(self.format) or PathLister(max_paths)
        """The bytes of a lattice, given its number from 0."""

    def write(self, entries: Iterable[bytes]) -> None:
        """Write the whole file from what `serialise` made."""
        piped = str(self.path) == "-" or Path(self.path).is_fifo()
        labels = {word: label for label, word in self._symbols.items()}
        if self.format == "kaldi" and (labels or self._symbols_output):
            entries = kaldi.numbered(entries, labels, may_add=bool(self._symbols_output))
        elif self.format == "plf":
            entries = plf.with_notice_of_jumps(entries)
        elif self.format == "far":
            entries = far.as_list(entries) if piped else far.as_table(entries)
        elif self.format == "fst":
            entries = [fst.only_one(entries)]
        with open_output(self.path) as file:
            for entry in entries:
                file.write(entry)
                if piped:
                    file.flush()
        if self._symbols_output:
            with open_text_output(self._symbols_output) as table:
                table.writelines(f"{word} {label}\n" for word, label in labels.items())


def _format_of_name(path: PathArgument) -> str:
    if ".fst.txt" in Path(path).name.lower():
        return "att"
    named = suffix(path)[1:]
    if named == "ark":
        return "kaldi"
    return named if named in WRITE_FORMATS else DEFAULT_FORMAT
