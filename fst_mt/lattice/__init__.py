"""Weighted word lattices.

- `lattice`: `Lattice` and its operations; `arcs`: what it is made of; `paths`: what it holds.
- `fst`: to and from `pynini.Fst`; `compose`: composition with a user's transducer.
- `formats`: lattice files, which rest on `binary`, `machine` and `labels`; `batch`: making many.
- `drawing`: `Picture`; `lattice_drawing` with `simplify`, and `path_drawing` with `canvas`.
"""

from fst_mt.lattice.arcs import Arc, Scores, Token
from fst_mt.lattice.drawing import Picture
from fst_mt.lattice.lattice import Lattice
from fst_mt.lattice.paths import Path

__all__ = ["Arc", "Lattice", "Path", "Picture", "Scores", "Token"]
