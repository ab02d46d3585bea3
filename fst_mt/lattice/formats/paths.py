"""A list of each lattice's paths, cheapest first: `sentence number TAB cost TAB words`."""

import logging
from itertools import islice

from fst_mt.errors import InputError
from fst_mt.lattice.lattice import Lattice

MAX_PATHS = 1000

_logger = logging.getLogger(__name__)


class PathLister:
    """Lists up to `max_paths` of each lattice, and says once that it has left some out."""

    def __init__(self, max_paths: int = MAX_PATHS) -> None:
        if max_paths < 1:
            raise InputError(f"cannot list {max_paths} paths", "Give --max-paths 1 or more.")
        self._max_paths, self._warned = max_paths, False

    def __call__(self, lattice: Lattice, number: int) -> bytes:
        paths = iter(lattice)
        lines = [
            f"{number}\t{round(path.cost, 6) + 0.0:.6f}\t{path.text}\n"  # never -0.000000
            for path in islice(paths, self._max_paths)
        ]
        if not self._warned and next(paths, None):
            self._warned = True
            _logger.warning(
                "only the cheapest %d paths of a lattice are listed, and some have more. "
                "Raise --max-paths to see them.",
                self._max_paths,
            )
        return "".join(lines).encode()
