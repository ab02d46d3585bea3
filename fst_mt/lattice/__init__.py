"""Weighted word lattices.

- `lattice`: `Lattice` and its operations; `arcs`: what it is made of; `paths`: what it holds.
- `fst`: to and from `pynini.Fst`; `compose`, `rewriting`: composition with a user's transducer.
- `formats`: lattice files, which rest on `binary`, `machine` and `labels`; `batch`: making many.
"""

from typing import TYPE_CHECKING, Any

from fst_mt.drawable import pictures
from fst_mt.lattice.arcs import Arc, Scores, Token
from fst_mt.lattice.lattice import Lattice
from fst_mt.lattice.paths import Path

if TYPE_CHECKING:
    from fst_mt.pictures import Picture

__all__ = ["Arc", "Lattice", "Path", "Picture", "Scores", "Token"]


def __getattr__(name: str) -> Any:
    if name != "Picture":
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return pictures().Picture
