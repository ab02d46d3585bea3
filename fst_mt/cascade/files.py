"""Transducers in OpenFst's binary files: one machine, or an archive of named ones."""

from collections.abc import Iterator
from io import BufferedReader
from pathlib import Path

from fst_mt.cascade.checks import TRIAL
from fst_mt.cascade.steps import Transducer
from fst_mt.errors import InputError, display_name, located
from fst_mt.lattice.binary import FST_MAGIC, BinaryReader
from fst_mt.lattice.formats.far import LIST_MAGIC, TABLE_MAGIC, machines
from fst_mt.lattice.machine import Machine
from fst_mt.text.files import PathArgument, open_bytes, suffix

_ENDINGS = (".fst", ".far")
_KEYS_SHOWN = 10


def split_key(name: PathArgument) -> tuple[PathArgument, str | None]:
    """`rules.far:NAME` is the machine NAME in that archive, unless a file is called so."""
    file, _, key = str(name).rpartition(":")
    is_keyed = not Path(name).exists() and (suffix(file) == ".far" or Path(file).is_file())
    return (file, key) if is_keyed else (name, None)


def is_openfst(stream: BufferedReader, path: PathArgument) -> bool:
    magic = (FST_MAGIC, TABLE_MAGIC, LIST_MAGIC)
    return stream.peek().startswith(magic) or suffix(path) in _ENDINGS


def load_transducer(path: PathArgument) -> Transducer:
    """One that a model has stored. It may be for a rare word, and so is not put on trial."""
    with open_bytes(path) as stream:
        transducer = parse_transducer(stream, path)
    transducer._is_first(TRIAL)
    return transducer


def parse_transducer(
    stream: BufferedReader, path: PathArgument, key: str | None = None, encoding: str | None = None
) -> Transducer:
    """The file's only machine, or the one with this `key`."""
    from fst_mt.lattice.fst import from_machine

    with located(path):
        found = dict(_machines(stream, encoding))
        if key is None and len(found) == 1:
            (machine,) = found.values()
        elif key in found:
            machine = found[key]
        else:
            raise _choose(list(found), key, path)
        return Transducer(from_machine(machine), display_name(path) + (f":{key}" if key else ""))


def _machines(stream: BufferedReader, encoding: str | None) -> Iterator[tuple[str, Machine]]:
    reader = BinaryReader(stream, encoding)
    if stream.peek().startswith(FST_MAGIC):
        yield "", reader.machine()
    elif stream.peek().startswith((TABLE_MAGIC, LIST_MAGIC)):
        yield from machines(reader)
    else:
        remedy = "Write it with pynini, or compile AT&T text with fstcompile --keep_isymbols."
        raise InputError("this is no binary OpenFst machine or archive", remedy)


def _choose(keys: list[str], key: str | None, path: PathArgument) -> InputError:
    if not keys:
        return InputError("the archive has no machine", "Write it again, and close it.")
    if keys == [""]:
        return InputError("this is one machine, not an archive", f"Leave :{key} out.")
    problem = f"the archive has no machine {key!r}" if key else "the archive has several machines"
    names = ", ".join(keys[:_KEYS_SHOWN]) + ", ..." * (len(keys) > _KEYS_SHOWN)
    return InputError(problem, f"Name one of {names}, as in {path}:{keys[0]}.")
