"""OpenFst's binary layout of a machine, written and read without OpenFst.

The library reads only from named files or whole strings, trusts the sizes that it finds there, and
takes 3 µs to pass each arc to or from Python. This code streams, and checks what it reads.
"""

import math
import struct
from io import BufferedReader
from typing import Any

from fst_mt.errors import InputError
from fst_mt.lattice.arcs import stored_arcs
from fst_mt.lattice.labels import EPSILON, OPENFST
from fst_mt.lattice.lattice import Lattice
from fst_mt.lattice.machine import NO_STATE, Machine, Symbols

INT32, INT64 = struct.Struct("<i"), struct.Struct("<q")
FST_MAGIC, SYMBOLS_MAGIC = INT32.pack(2125659606), INT32.pack(2125658996)

_HEADER = struct.Struct("<iiQqqq")  # version, flags, properties, start, states, arcs
_HAS_INPUTS, _HAS_OUTPUTS, _ALIGNED = 1, 2, 4
_VERSION, _EXPANDED_AND_MUTABLE, _ALIGNMENT = 2, 3, 16
_STATE, _ARC = struct.Struct("<fq"), struct.Struct("<iifi")
_WEIGHTS = {"standard": "f", "log": "f", "log64": "d", "tropical64": "d"}
_LARGEST_READ = 1 << 20

_Body = tuple[list[tuple[int, int, int, int, float]], dict[int, float]]


def write_machine(lattice: Lattice) -> bytes:
    """A tropical vector FST from origins to words, with both symbol tables."""
    origins, words = {EPSILON: 0}, {EPSILON: 0}
    labels = [words.setdefault(name, len(words)) for name in OPENFST.write_tokens(lattice)]
    leaving: list[list[bytes]] = [[] for _ in range(lattice.num_states)]
    for source, target, token, origin, cost in stored_arcs(lattice.native):
        read = origins.setdefault(origin, len(origins))
        leaving[source].append(_ARC.pack(read, labels[token], cost, target))
    # Only the final state has no arcs.
    body = [_STATE.pack(math.inf if arcs else 0.0, len(arcs)) + b"".join(arcs) for arcs in leaving]
    flags = _HAS_INPUTS | _HAS_OUTPUTS
    header = _HEADER.pack(_VERSION, flags, _EXPANDED_AND_MUTABLE, 0, lattice.num_states, 0)
    tables = _write_symbols("origins", origins), _write_symbols("words", words)
    types = write_string("vector"), write_string("standard")
    return b"".join([FST_MAGIC, *types, header, *tables, *body])


def write_string(text: str) -> bytes:
    data = text.encode()
    return INT32.pack(len(data)) + data


def _write_symbols(name: str, labels: dict[str, int]) -> bytes:
    entries = [write_string(symbol) + INT64.pack(label) for symbol, label in labels.items()]
    size = INT64.pack(len(entries))  # which is also the next free label
    return b"".join([SYMBOLS_MAGIC, write_string(name), size, size, *entries])


def damaged(problem: str) -> InputError:
    return InputError(f"the file is damaged: {problem}", "Copy it or write it again.")


class BinaryReader:
    """Reads machines and their parts from a stream that need not seek."""

    def __init__(self, stream: BufferedReader, encoding: str | None = None) -> None:
        self._stream, self._encoding, self._position = stream, encoding or "utf-8", 0

    def peek_byte(self) -> bytes:
        return self._stream.peek(1)[:1]

    def at_end(self) -> bool:
        return not self.peek_byte()

    def take(self, size: int) -> bytes:
        if 0 <= size <= _LARGEST_READ:
            data = self._stream.read(size)
            if len(data) < size:
                raise damaged("it is cut short")
            self._position += size
            return data
        if size < 0:
            raise damaged("a size is negative")
        # In pieces, so that a false size meets the file's end before it exhausts memory.
        starts = range(0, size, _LARGEST_READ)
        return b"".join(self.take(min(_LARGEST_READ, size - start)) for start in starts)

    def unpack(self, layout: struct.Struct) -> tuple[Any, ...]:
        return layout.unpack(self.take(layout.size))

    def string(self) -> str:
        return self.take(*self.unpack(INT32)).decode(errors="replace")

    def symbols(self) -> Symbols:
        if self.take(len(SYMBOLS_MAGIC)) != SYMBOLS_MAGIC:
            raise damaged("a symbol table is missing")
        self.string()  # its name
        self.unpack(INT64)  # its next free label
        table = {}
        for _ in range(*self.unpack(INT64)):
            name = self.take(*self.unpack(INT32))
            (label,) = self.unpack(INT64)
            try:
                table[label] = name.decode(self._encoding)
            except (UnicodeError, LookupError):
                raise InputError(
                    f"the symbol of label {label} is not {self._encoding} text",
                    "Name the symbols' encoding with --encoding (such as cp1252).",
                ) from None
        return table

    def machine(self) -> Machine:
        if self.take(len(FST_MAGIC)) != FST_MAGIC:
            raise InputError("this is no binary OpenFst machine", "Check the file and --format.")
        layout, arc_type = self.string(), self.string()
        if layout not in ("vector", "const") or arc_type not in _WEIGHTS:
            raise InputError(
                f"cannot read a {layout[:40]!r} machine with {arc_type[:40]!r} arcs",
                "Convert it to a vector machine with standard or log arcs (fstconvert, fstmap).",
            )
        version, flags, _, start, states, arc_count = self.unpack(_HEADER)
        inputs = self.symbols() if flags & _HAS_INPUTS else None
        outputs = self.symbols() if flags & _HAS_OUTPUTS else None
        weight = _WEIGHTS[arc_type]
        if layout == "vector":
            arcs, finals = self._vector(weight, states)
        else:
            arcs, finals = self._const(weight, states, arc_count, version == 1 or flags & _ALIGNED)
        if not all(arc[1] in finals for arc in arcs) or not (start in finals or start == NO_STATE):
            raise damaged("the machine refers to a state that it does not have")
        return Machine(start, arcs, finals, inputs, outputs)

    def _vector(self, weight: str, states: int) -> _Body:
        state_layout, arc_layout = struct.Struct(f"<{weight}q"), struct.Struct(f"<ii{weight}i")
        arcs, finals, state = [], {}, 0
        # A lazy machine that was written to a pipe does not know how many states it has.
        while not self.at_end() if states == NO_STATE else state < states:
            finals[state], count = self.unpack(state_layout)
            rows = arc_layout.iter_unpack(self.take(count * arc_layout.size))
            arcs += [(state, target, read, written, cost) for read, written, cost, target in rows]
            state += 1
        return arcs, finals

    def _const(self, weight: str, states: int, arc_count: int, aligned: bool) -> _Body:
        def table(layout: str, count: int) -> list[tuple[Any, ...]]:
            self.take(-self._position % _ALIGNMENT if aligned else 0)
            return list(struct.iter_unpack(layout, self.take(count * struct.calcsize(layout))))

        state_rows = table(f"<{weight}II8x", states)
        rows = table("<iifi" if weight == "f" else "<iidi4x", arc_count)  # as C++ pads them
        if sum(count for _, _, count in state_rows) != arc_count:
            raise damaged("the states' arcs do not add up")
        arcs = [
            (state, target, read, written, cost)
            for state, (_, first, count) in enumerate(state_rows)
            for read, written, cost, target in rows[first : first + count]
        ]
        return arcs, {state: row[0] for state, row in enumerate(state_rows)}
