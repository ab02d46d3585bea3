"""Mapping a `.npy` file more quickly than `np.load` does. A model has a hundred of them."""

import ctypes
import mmap
import os
import re
from contextlib import suppress
from pathlib import Path
from typing import Any
from weakref import finalize

import numpy as np
from numpy.typing import NDArray

_PLAIN_HEADER = re.compile(
    rb"\x93NUMPY\x01\x00(..)\{'descr': '([<|][biufU]\d+)', 'fortran_order': False, "
    rb"'shape': \(((?:\d+, ?)*\d*)\), \} *\n",
    re.DOTALL,
)
_PREAMBLE = 10

_C = ctypes.CDLL(None, use_errno=True)
_STRETCH = ctypes.c_void_p, ctypes.c_size_t
_C.mmap.argtypes = *_STRETCH, ctypes.c_int, ctypes.c_int, ctypes.c_int, ctypes.c_long
_C.mmap.restype = ctypes.c_ssize_t
_C.munmap.argtypes, _C.madvise.argtypes = _STRETCH, (*_STRETCH, ctypes.c_int)


class Pages:
    """A file in memory, read-only. Python's `mmap` would hold the file open, and a few models would
    then use up all the files that a process may have."""

    def __init__(self, descriptor: int) -> None:
        size = os.fstat(descriptor).st_size
        address = _C.mmap(None, size, mmap.PROT_READ, mmap.MAP_SHARED, descriptor, 0)
        if address == -1:
            raise OSError(ctypes.get_errno(), os.strerror(ctypes.get_errno()))
        self._stretch = address, size
        self.__array_interface__ = {"shape": (size,), "typestr": "|u1", "data": (address, True)}
        finalize(self, _C.munmap, address, size).atexit = False

    def release(self) -> None:
        """Give the memory back. A page that is needed again comes back by itself."""
        _C.madvise(*self._stretch, mmap.MADV_DONTNEED)


def map_array(path: Path) -> tuple[NDArray[Any], Pages]:
    """Any header but that of a plain array of numbers or text is left to NumPy, as is damage."""
    with path.open("rb", buffering=0) as file:
        with suppress(ValueError, TypeError, OverflowError):
            header = _PLAIN_HEADER.match(file.read(256))
            if header and header.end() == _PREAMBLE + int.from_bytes(header[1], "little"):
                shape = [int(size) for size in header[3].replace(b",", b" ").split()]
                pages = Pages(file.fileno())
                return np.ndarray(shape, header[2].decode(), np.asarray(pages), header.end()), pages
        like, pages = np.load(path, mmap_mode="r", allow_pickle=False), Pages(file.fileno())
    return np.ndarray(like.shape, like.dtype, np.asarray(pages), like.offset, like.strides), pages
