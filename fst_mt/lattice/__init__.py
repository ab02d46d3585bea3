"""Weighted word lattices.

- `lattice`: `Lattice` and its operations; `arcs`: what it is made of; `paths`: what it holds.
- `drawing`: `Picture`; `diagrams`, `simplify` and `canvas`: the pictures of lattices and paths.
- `fst`: to and from `pynini.Fst`; `compose`: composition with a user's transducer.
"""

from fst_mt.lattice.arcs import Arc, Scores, Token
from fst_mt.lattice.drawing import Picture
from fst_mt.lattice.lattice import Lattice
from fst_mt.lattice.paths import Path

__all__ = ["Arc", "Lattice", "Path", "Picture", "Scores", "Token"]
