"""Tables on disk: a folder of `.npy` files, memory-mapped so that opening one costs nothing."""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from types import SimpleNamespace
from typing import Any, cast

import numpy as np
from numpy.typing import NDArray

from fst_mt.errors import RECOPY, ModelError
from fst_mt.npy import map_array

Ints = NDArray[np.int32]
Floats = NDArray[np.float32]
Indices = NDArray[np.int64]
Doubles = NDArray[np.float64]
Arrays = dict[str, NDArray[Any]]

_SIGNS_OF_DAMAGE = (
    OSError,
    EOFError,
    ValueError,
    LookupError,
    TypeError,
    SyntaxError,
    OverflowError,
)


def save_arrays(folder: Path, arrays: Arrays) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    for name, array in arrays.items():
        with (folder / f"{name}.npy").open("wb") as file:
            # Given a real file, NumPy writes past Python, and does not say why that fails.
            np.save(cast(Any, SimpleNamespace(write=file.write)), array, allow_pickle=False)


def load_arrays(folder: Path) -> Arrays:
    arrays = {}
    for path in folder.glob("*.npy"):
        with reading_model(path):
            arrays[path.stem] = np.asarray(map_array(path))
    return arrays


def save_json(path: Path, value: object) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(json.dumps(value, indent=2) + "\n", "utf-8")


def load_json(path: Path) -> Any:
    with reading_model(path):
        return json.loads(path.read_bytes())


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
