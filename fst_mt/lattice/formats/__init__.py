"""Lattice files.

- `reading`: `read_lattices`, `read_inputs` and `detect_format`; `writing`: `write_lattices`.
- One module for each format: `far`, `fst`, `att`, `plf`, `slf`, `kaldi`, `cn`, `paths`.
- What they share: `source` (an open file), `columns` (PLF and confusion networks), `detect`.

A lattice comes back from `far`, `fst`, `att`, `plf` and `slf` exactly as it was written, except
that it no longer knows its sentence and rules.
"""

from typing import TYPE_CHECKING

from fst_mt.lattice.formats.reading import READ_FORMATS, detect_format, read_inputs, read_lattices
from fst_mt.lattice.formats.source import Weights
from fst_mt.lazy import exports

if TYPE_CHECKING:
    from fst_mt.lattice.formats.paths import MAX_PATHS
    from fst_mt.lattice.formats.writing import WRITE_FORMATS, LatticeWriter, write_lattices

__all__ = [
    "MAX_PATHS",
    "READ_FORMATS",
    "WRITE_FORMATS",
    "LatticeWriter",
    "Weights",
    "detect_format",
    "read_inputs",
    "read_lattices",
    "write_lattices",
]

__getattr__ = exports(
    __name__,
    {
        "MAX_PATHS": "paths",
        "WRITE_FORMATS": "writing",
        "LatticeWriter": "writing",
        "write_lattices": "writing",
    },
)
