"""Tables on disk: a folder of `.npy` files, memory-mapped so that opening one costs nothing.

A table's file is never changed in place. So an array that is mapped from one is saved as a further
name of that file, and a model shares its bytes with the stored stages that it came from.
"""

import ctypes
import json
import os
import resource
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from types import SimpleNamespace
from typing import Any, NamedTuple, cast
from weakref import finalize, ref

import numpy as np
from numpy.typing import NDArray

from fst_mt.errors import RECOPY, ModelError
from fst_mt.npy import Pages, map_array

Ints = NDArray[np.int32]
Floats = NDArray[np.float32]
Indices = NDArray[np.int64]
Doubles = NDArray[np.float64]
Arrays = dict[str, NDArray[Any]]

_LARGE_PROCESS = 400_000  # kilobytes
_SIGNS_OF_DAMAGE = (
    OSError,
    EOFError,
    ValueError,
    LookupError,
    TypeError,
    SyntaxError,
    OverflowError,
)


class _Mapping(NamedTuple):
    path: Path
    status: os.stat_result
    interface: dict[str, Any]
    """The array's address, type, shape and strides."""
    pages: ref[Pages]


_mappings: dict[int, _Mapping] = {}
"""By address, which an array keeps on its way through native code."""


def save_arrays(folder: Path, arrays: Arrays) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    for name, array in arrays.items():
        (path := folder / f"{name}.npy").unlink(missing_ok=True)
        if _link(array, path):
            continue
        with path.open("wb") as file:
            # Given a real file, NumPy writes past Python, and does not say why that fails.
            np.save(cast(Any, SimpleNamespace(write=file.write)), array, allow_pickle=False)


def load_arrays(folder: Path) -> Arrays:
    arrays = {}
    for path in folder.glob("*.npy"):
        with reading_model(path):
            status, (arrays[path.stem], pages) = path.stat(), map_array(path)
        interface = arrays[path.stem].__array_interface__
        address = interface["data"][0]
        _mappings[address] = _Mapping(path.absolute(), status, interface, ref(pages))
        finalize(pages, _mappings.pop, address, None).atexit = False
    return arrays


def release_memory() -> None:
    """In a large process, give back the pages of mapped tables, and those that the C library keeps
    after a `free`. Nothing is lost: a page that is needed again comes back by itself."""
    if resource.getrusage(resource.RUSAGE_SELF).ru_maxrss < _LARGE_PROCESS:
        return
    for mapping in _mappings.copy().values():
        if (pages := mapping.pages()) is not None:
            pages.release()
    if trim := getattr(ctypes.CDLL(None), "malloc_trim", None):  # only glibc has it
        trim(0)


def _link(array: NDArray[Any], path: Path) -> bool:
    """Whether `path` has become a hard link to a file that holds just this array."""
    interface = np.asarray(array).__array_interface__
    mapping = _mappings.get(interface["data"][0])
    if mapping and mapping.interface == interface:
        with suppress(OSError):  # the file has gone, or this file system cannot link to it
            os.link(mapping.path, path)
            if os.path.samestat(mapping.status, path.lstat()):
                return True
            path.unlink()  # another file has taken that name
    return False


def save_json(path: Path, value: object) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(json.dumps(value, indent=2) + "\n", "utf-8")


def load_json(path: Path) -> Any:
    with reading_model(path):
        return json.loads(path.read_bytes())


def checksum(path: Path) -> int:
    """A file's CRC-32."""
    crc = 0
    with path.open("rb") as file:
        while block := file.read(1 << 20):
            crc = zlib.crc32(block, crc)
    return crc


@contextmanager
def reading_model(path: Path) -> Iterator[None]:
    """Report whatever goes wrong inside as damage to the stored model at `path`."""
    try:
        yield
    except ModelError:
        raise
    except _SIGNS_OF_DAMAGE as error:
        reason = str(error).partition("\n")[0]
        problem = f"this part of the model is damaged ({reason})"
        raise ModelError(problem, RECOPY, path) from error
