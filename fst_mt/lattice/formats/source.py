"""An open lattice file with the options for reading it, and the fields of text formats."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from io import BufferedReader
from typing import Literal

from fst_mt.errors import InputError, display_name
from fst_mt.lattice.machine import Symbols
from fst_mt.text.files import PathArgument

Weights = Literal["auto", "probability", "log", "cost"]
Block = list[tuple[int, list[str]]]
"""The number and the fields of each line."""

IMPOSSIBLE = 100.0
"""The cost of the probability 0. As in Moses, such an arc stays as a last resort."""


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


def cost_of_probability(probability: float) -> float:
    if probability < 0:
        raise InputError(
            f"the score {probability:g} is no probability",
            "Say what the scores are with --weights log or --weights cost.",
        )
    return -math.log(probability) if probability else IMPOSSIBLE
