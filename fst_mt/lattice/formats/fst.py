"""One binary OpenFst machine. Reading also takes several that were joined end to end."""

from collections.abc import Iterable, Iterator

from fst_mt.errors import InputError, located
from fst_mt.lattice.binary import BinaryReader, write_machine
from fst_mt.lattice.formats.source import Source
from fst_mt.lattice.lattice import Lattice


def read(source: Source) -> Iterator[Lattice]:
    reader = BinaryReader(source.stream, source.encoding)
    with located(source.path):
        yield reader.machine().lattice(source.symbols, source.place())
        while not reader.at_end():
            yield reader.machine().lattice(source.symbols, source.place())


def write(lattice: Lattice, number: int) -> bytes:
    return write_machine(lattice)


def only_one(machines: Iterable[bytes]) -> bytes:
    remaining = iter(machines)
    first = next(remaining, None)
    if first is None or next(remaining, None):
        raise InputError("an FST file holds exactly one lattice", "Use the format far for a batch.")
    return first
