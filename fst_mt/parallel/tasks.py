"""What a cluster's worker runs."""

import pickle
import sys
import threading
import zlib
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from fst_mt.errors import ClusterError
from fst_mt.parallel.pools import run_batch_elsewhere

_MOST_FUNCTIONS = 4
_PACKAGE = Path(__file__).parent.parent

_functions: dict[str, Callable[[Any], Any]] = {}
_lock = threading.Lock()


@dataclass(frozen=True)
class Task:
    """To unpickle it is to run it. That gives a pickled `Outcome`, or no bytes if the worker has
    no function by this name, and the task did not bring it."""

    name: str
    function: bytes | None
    items: bytes

    def __reduce__(self) -> tuple[Any, ...]:
        return _run, (version(), self.name, self.function, self.items)


@cache
def version() -> str:
    """Of Python and of the code itself: two checkouts can differ and have one version number.

    The compiled core is left out, since each machine may have built its own.
    """
    checksum = 0
    for path in sorted(filter(Path.is_file, _PACKAGE.rglob("*.py"))):
        checksum = zlib.crc32(path.read_bytes(), checksum)
    return f"code {checksum:08x} on Python {sys.version_info.major}.{sys.version_info.minor}"


def _run(wanted: str, name: str, pickled: bytes | None, items: bytes) -> bytes:
    if wanted != version():
        import platform

        raise ClusterError(
            f"the worker on {platform.node()} runs another version of fst-mt: {version()}, not "
            f"{wanted}. Install the same one everywhere, and restart the workers."
        )
    with _lock:
        if name not in _functions:
            if pickled is None:
                return b""
            _functions[name] = pickle.loads(pickled)
        function = _functions[name] = _functions.pop(name)  # the last used is the last to go
        if len(_functions) > _MOST_FUNCTIONS:
            del _functions[next(iter(_functions))]
    return pickle.dumps(run_batch_elsewhere(function, pickle.loads(items)))
