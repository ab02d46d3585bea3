"""Write lattices one at a time, to a file that appears whole or not at all."""

import sys
from collections.abc import Callable, Iterable
from itertools import count
from pathlib import Path

from fst_mt.errors import InputError
from fst_mt.lattice.formats import att, cn, far, fst, plf, slf
from fst_mt.lattice.formats.paths import MAX_PATHS, PathLister
from fst_mt.lattice.lattice import Lattice
from fst_mt.text.files import PathArgument, suffix
from fst_mt.text.output import open_output

_WRITERS: dict[str, Callable[[Lattice, int], bytes]] = {
    "far": far.write,
    "fst": fst.write,
    "att": att.write,
    "plf": plf.write,
    "slf": slf.write,
    "cn": cn.write,
}
WRITE_FORMATS = (*_WRITERS, "paths")
DEFAULT_FORMAT = "plf"


def write_lattices(
    lattices: Iterable[Lattice],
    path: PathArgument,
    format: str | None = None,
    *,
    max_paths: int = MAX_PATHS,
) -> None:
    """Without `format`, the file's name gives it, and failing that it is PLF."""
    writer = LatticeWriter(path, format, max_paths)
    writer.write(map(writer.serialise, lattices, count()))


class LatticeWriter:
    """The two halves of `write_lattices`, so that other processes can do the first."""

    def __init__(
        self, path: PathArgument, format: str | None = None, max_paths: int = MAX_PATHS
    ) -> None:
        self.path, self.format = path, format or _format_of_name(path)
        if self.format not in WRITE_FORMATS:
            remedy = f"Use {', '.join(WRITE_FORMATS)}."
            raise InputError(f"cannot write the format {format!r}", remedy)
        if self.format in ("far", "fst") and str(path) == "-" and sys.stdout.isatty():
            problem = f"the format {format} is binary, and would garble the terminal"
            raise InputError(problem, "Name a file with -o, or use --format att.")
        self.serialise = _WRITERS.get(self.format) or PathLister(max_paths)
        """The bytes of a lattice, given its number from 0."""

    def write(self, entries: Iterable[bytes]) -> None:
        """Write the whole file from what `serialise` made."""
        piped = str(self.path) == "-" or Path(self.path).is_fifo()
        if self.format == "far":
            entries = far.as_list(entries) if piped else far.as_table(entries)
        elif self.format == "fst":
            entries = [fst.only_one(entries)]
        with open_output(self.path) as file:
            for entry in entries:
                file.write(entry)
                if piped:
                    file.flush()


def _format_of_name(path: PathArgument) -> str:
    if ".fst.txt" in Path(path).name.lower():
        return "att"
    named = suffix(path)[1:]
    return named if named in WRITE_FORMATS else DEFAULT_FORMAT
