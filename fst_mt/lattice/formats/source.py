"""An open lattice file with the options for reading it, and the fields of text formats."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from io import BufferedReader
from typing import Literal

from fst_mt import lazy
from fst_mt.errors import InputError, display_name
from fst_mt.lattice.machine import Symbols
from fst_mt.text.files import PathArgument

Weights = Literal["auto", "probability", "log", "cost"]
Block = list[tuple[int, list[str]]]
"""The number and the fields of each line."""

IMPOSSIBLE = 100.0
"""The cost of the probability 0. As in Moses, such an arc stays as a last resort."""

_COST = r"([-+]?(?:(?:\d++\.?+\d*+|\.\d++)(?:[eE][-+]?\d++)?|Infinity|inf))"
KALDI_WEIGHT = lazy.pattern(rf"{_COST},{_COST}(,[\d_]*+)?")


@dataclass(frozen=True)
class Source:
    """A reader takes either `stream` or `lines`, which are the same input."""

    path: PathArgument
    stream: BufferedReader
    lines: Iterator[str]
    encoding: str | None = None
    symbols: Symbols | None = None
    weights: Weights = "auto"
    acoustic_scale: float | None = None

    def place(self, line: int | None = None) -> str:
        """For a notice."""
        return display_name(self.path) + (f":{line}" if line else "")


def blocks(lines: Iterable[str]) -> Iterator[Block]:
    """Each blank line ends a block, so a second one in a row makes an empty block."""
    block: Block = []
    for number, line in enumerate(lines, 1):
        if fields := line.split():
            block.append((number, fields))
        else:
            yield block
            block = []
    if block:
        yield block


def is_number(field: str) -> bool:
    try:
        return not math.isnan(float(field))
    except ValueError:
        return False


def is_index(field: str) -> bool:
    """Could this be the number of a state or a label?"""
    return field.isdecimal() and len(field) < 20


def has_kaldi_weight(fields: list[str]) -> bool:
    """Whether this line ends in a weight of Kaldi's, and not in a word such as 1,000,000."""
    found = len(fields) in (2, 4, 5) and KALDI_WEIGHT.fullmatch(fields[-1])
    if not found or not all(map(is_index, fields[:-2] or fields[:1])):
        return False
    return len(fields) != 4 or (bool(found[3]) and fields[2] != fields[3])


def cost_of_probability(probability: float) -> float:
    if probability < 0:
        raise InputError(
            f"the score {probability:g} is no probability",
            "Say what the scores are with --weights log or --weights cost.",
        )
    return -math.log(probability) if probability else IMPOSSIBLE
