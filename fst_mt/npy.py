"""Mapping a `.npy` file more quickly than `np.load` does. A model has a hundred of them."""

import mmap
import re
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

_PLAIN_HEADER = re.compile(
    rb"\x93NUMPY\x01\x00(..)\{'descr': '([<|][biufU]\d+)', 'fortran_order': False, "
    rb"'shape': \(((?:\d+, ?)*\d*)\), \} *\n",
    re.DOTALL,
)
_PREAMBLE = 10


def map_array(path: Path) -> NDArray[Any]:
    """Read-only. All but a plain array of numbers or text is left to NumPy, as is damage."""
    with suppress(ValueError, TypeError, OverflowError), path.open("rb", buffering=0) as file:
        header = _PLAIN_HEADER.match(file.read(256))
        if header and header.end() == _PREAMBLE + int.from_bytes(header[1], "little"):
            shape = [int(size) for size in header[3].replace(b",", b" ").split()]
            data = mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)
            return np.ndarray(shape, header[2].decode(), data, header.end())
    mapped: NDArray[Any] = np.load(path, mmap_mode="r", allow_pickle=False)
    return mapped
