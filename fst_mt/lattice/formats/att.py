"""AT&T text, as OpenFst's fstprint writes it, with a blank line after each machine.

An arc is `source target input output [cost]`, or in an acceptor `source target label [cost]`.
A final state is `state [cost]`. The first line's state is the start.
"""

import logging
from collections.abc import Iterator

from fst_mt.errors import InputError, display_name, located
from fst_mt.lattice.arcs import parse_origin, stored_arcs
from fst_mt.lattice.formats.source import (
    Block,
    Source,
    blocks,
    has_kaldi_weight,
    is_index,
    is_number,
)
from fst_mt.lattice.labels import EPSILON, OPENFST
from fst_mt.lattice.lattice import Lattice
from fst_mt.lattice.machine import NO_STATE, Machine

_FORMS = "Write `source target input output [cost]`, `source target word [cost]` or `state [cost]`."

_logger = logging.getLogger(__name__)


def read(source: Source) -> Iterator[Lattice]:
    # Where a machine does not show what it is like, it is like the one before it.
    named, label_columns = False, None
    epsilon = (source.symbols or {}).get(0, EPSILON)
    for block in blocks(source.lines):
        rows = [fields for _, fields in block if len(fields) > 2]
        if rows and all(map(has_kaldi_weight, rows)):
            problem = "these are the weights of a Kaldi lattice"
            raise InputError(problem, "Use --format kaldi.", source.path, block[0][0])
        label_columns = _count_label_columns(rows) or label_columns
        if rows and not label_columns:
            label_columns = 2
            _logger.warning(
                "%s: taking the fourth column for output labels. If it holds an acceptor's costs, "
                "write them with a decimal point.",
                display_name(source.path),
            )
        width = label_columns or 2
        named = named or not all(is_index(label) for row in rows for label in row[2 : 2 + width])
        with located(source.path, block[0][0] if block else None):
            machine = _parse(block, width, epsilon if named else None)
            yield machine.lattice(source.symbols, source.place(block[0][0] if block else None))


def _count_label_columns(rows: list[list[str]]) -> int | None:
    """1 for an acceptor, 2 for a transducer, and None if the arcs could belong to either."""
    if any(len(row) > 4 or (len(row) == 4 and not is_number(row[3])) for row in rows):
        return 2
    if any(len(row) == 3 for row in rows):
        return 1
    if rows and all(row[2] == row[3] or parse_origin(row[2]) for row in rows):
        return 2
    return None if all(is_index(row[2]) and is_index(row[3]) for row in rows) else 1


def _parse(block: Block, label_columns: int, epsilon: str | None) -> Machine:
    """Labels are names if there is one for `epsilon`, and otherwise numbers."""
    labels = {} if epsilon is None else {epsilon: 0}
    arcs, finals = [], {}
    for line, fields in block:
        try:
            if len(fields) <= 2:
                finals[_state(fields[0])] = float(fields[1]) if fields[1:] else 0.0
                continue
            read, written = fields[2], fields[1 + label_columns]
            (cost,) = fields[2 + label_columns :] or ["0"]
            if labels:
                pair = labels.setdefault(read, len(labels)), labels.setdefault(written, len(labels))
            else:
                pair = int(read), int(written)
            arcs.append((_state(fields[0]), _state(fields[1]), *pair, float(cost)))
        except (ValueError, IndexError):
            problem = "this is neither a final state nor an arc like the machine's others"
            raise InputError(problem, _FORMS, line=line) from None
    names = {label: name for name, label in labels.items()}
    return Machine(int(block[0][1][0]) if block else NO_STATE, arcs, finals, names, names)


def _state(field: str) -> int:
    if not is_index(field):
        raise ValueError(field)
    return int(field)


def write(lattice: Lattice, number: int) -> bytes:
    """Arcs always have five columns, so that no word can be taken for a cost."""
    words = OPENFST.write_tokens(lattice)
    lines = [
        f"{source}\t{target}\t{origin}\t{words[token]}\t{cost:.9g}\n"
        for source, target, token, origin, cost in stored_arcs(lattice.native)
    ]
    return f"{''.join(lines)}{lattice.final_state}\t0\n\n".encode()
