"""Moses' confusion networks: a line of `word score ...` for each position, then a blank line."""

from collections.abc import Iterator

from fst_mt.errors import InputError
from fst_mt.lattice.formats import columns
from fst_mt.lattice.formats.columns import SPELLING, Network, write_probability
from fst_mt.lattice.formats.source import Block, Source, blocks, is_number
from fst_mt.lattice.lattice import Lattice

_MAX_SCORES = 20


def read(source: Source) -> Iterator[Lattice]:
    return columns.lattices((_parse(block, source) for block in blocks(source.lines)), source)


def score_counts(fields: list[str]) -> set[int]:
    """How many scores each word on a line may have. Words can be numbers too."""
    words = [index for index, field in enumerate(fields) if not is_number(field)]
    return {
        width - 1
        for width in range(2, _MAX_SCORES + 2)
        if len(fields) % width == 0 and not any(index % width for index in words)
    }


def _parse(block: Block, source: Source) -> Network:
    counts = set(range(1, _MAX_SCORES + 1))
    for line, fields in block:
        counts &= score_counts(fields)
        if not counts:
            problem = "expected words that are each followed by the same number of scores"
            remedy = "Write one position a line, as in `a 0.7 b 0.2 *EPS* 0.1`."
            raise InputError(problem, remedy, source.path, line)
    width = 1 + min(counts)
    arcs = [
        (column, column + 1, fields[first], list(map(float, fields[first + 1 : first + width])))
        for column, (_, fields) in enumerate(block)
        for first in range(0, len(fields), width)
    ]
    return Network(block[0][0] if block else 0, len(block), arcs)


def write(lattice: Lattice, number: int) -> bytes:
    """The format has room for words and probabilities, but not for origins."""
    if any(arc.target != arc.source + 1 for arc in lattice.arcs):
        raise InputError(
            f"lattice {number} (from 0) is no confusion network, because an arc skips a state",
            "Use the format plf, which holds any lattice.",
        )
    lines = [
        " ".join(
            f"{SPELLING.write(arc.token and arc.token.label)} {write_probability(arc.cost)}"
            for arc in leaving
        )
        for leaving in lattice.arcs_from  # the final state's is the blank line
    ]
    return "".join(f"{line}\n" for line in lines).encode()
