"""OpenFst archives: a header, then a key and a binary machine for each lattice.

There are two kinds. A table ends with an index, so OpenFst can look its keys up but cannot read it
from a pipe. A list is the other way round. Here both are read and written from front to back.
"""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from itertools import count

from fst_mt.errors import InputError, located
from fst_mt.lattice.binary import (
    FST_MAGIC,
    INT32,
    INT64,
    BinaryReader,
    damaged,
    write_machine,
    write_string,
)
from fst_mt.lattice.formats import fst
from fst_mt.lattice.formats.source import Source
from fst_mt.lattice.lattice import Lattice
from fst_mt.lattice.machine import Machine

TABLE_MAGIC, LIST_MAGIC = INT32.pack(2125656924), INT32.pack(5656924)

_VERSION = INT32.pack(1)
_INDEX_BLOCK = 1 << 16


def read(source: Source) -> Iterator[Lattice]:
    if source.stream.peek().startswith(FST_MAGIC):  # OpenFst takes one machine for an archive too
        yield from fst.read(source)
        return
    inputs = outputs = None
    with located(source.path):
        for key, machine in machines(BinaryReader(source.stream, source.encoding)):
            # farcompilestrings gives symbol tables to the first machine only.
            if machine.inputs or machine.outputs:
                inputs, outputs = machine.inputs, machine.outputs
            with _under(key):
                whole = machine._replace(inputs=inputs, outputs=outputs)
                yield whole.lattice(source.symbols, f"{source.place()}: key {key[:80]!r}")


def machines(reader: BinaryReader) -> Iterator[tuple[str, Machine]]:
    for key in _keys(reader):
        with _under(key):
            yield key, reader.machine()


@contextmanager
def _under(key: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise type(error)(f"key {key[:80]!r}: {error.problem}", error.remedy) from None


def _keys(reader: BinaryReader) -> Iterator[str]:
    """The keys, also of archives joined end to end. After each, the caller reads its machine."""
    while True:
        magic = reader.take(len(TABLE_MAGIC))
        if magic not in (TABLE_MAGIC, LIST_MAGIC) or reader.take(len(_VERSION)) != _VERSION:
            raise InputError("this is no OpenFst archive", "Check the file and --format.")
        for entries in count():
            (size,) = reader.unpack(INT32)
            if magic == LIST_MAGIC and not size:
                break
            # An index opens with the number of entries in 64 bits, and no key with a zero byte.
            if magic == TABLE_MAGIC and size == entries and reader.peek_byte() == b"\0":
                reader.take(INT32.size)
                for _ in range(entries):
                    reader.take(INT64.size)
                if reader.unpack(INT64) != (entries,):
                    raise damaged("its index does not match its machines")
                break
            yield reader.take(size).decode(errors="replace")
        if reader.at_end():
            return


def write(lattice: Lattice, number: int) -> bytes:
    """One entry. Keys are padded with zeros, because OpenFst wants them sorted as strings."""
    return write_string(f"{number:010}") + write_machine(lattice)


def as_list(entries: Iterable[bytes]) -> Iterator[bytes]:
    yield LIST_MAGIC + _VERSION
    yield from entries
    yield write_string("")


def as_table(entries: Iterable[bytes]) -> Iterator[bytes]:
    """The index waits in a temporary file, so memory stays flat."""
    import tempfile

    yield (header := TABLE_MAGIC + _VERSION)
    position = len(header)
    with tempfile.SpooledTemporaryFile(_INDEX_BLOCK) as index:
        for entry in entries:
            index.write(INT64.pack(position))
            position += len(entry)
            yield entry
        yield (size := INT64.pack(index.tell() // INT64.size))
        index.seek(0)
        while block := index.read(_INDEX_BLOCK):
            yield block
        yield size
