"""How much a model takes as one input. The search keeps a beam of hypotheses for every word."""

from fst_mt.errors import InputError
from fst_mt.lattice import Lattice

MAX_WORDS = 20_000
MAX_CHARACTERS = 20 * MAX_WORDS
MAX_ARCS = 5_000_000

_REMEDY = "Put each sentence or paragraph on a line of its own."


def check_text(text: str) -> None:
    """Before the time that tokenising would take."""
    if len(text) > MAX_CHARACTERS:
        raise InputError(f"the input has over {MAX_CHARACTERS:,} characters", _REMEDY)


def check_lattice(lattice: Lattice) -> None:
    if lattice.num_arcs > MAX_ARCS:
        raise InputError(f"the lattice has over {MAX_ARCS:,} arcs", "Prune it.")
    if lattice.num_arcs > MAX_WORDS and lattice.native.length() > MAX_WORDS:
        raise InputError(f"the input has over {MAX_WORDS:,} words", _REMEDY)
