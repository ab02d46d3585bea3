"""The errors that fst-mt raises on purpose.

Notices that do not stop the work go to the `fst_mt` logger instead.
"""

import errno
import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from os import PathLike

RECOPY = "Copy the model again, or retrain it."
"""The remedy for a damaged model."""


class FstMtError(Exception):
    """The root of the hierarchy."""


class InputError(FstMtError, ValueError):
    """The user's files or options are wrong. Prints as `file:line: problem. Remedy.`"""

    def __init__(
        self,
        problem: str,
        remedy: str = "",
        path: str | PathLike[str] | None = None,
        line: int | None = None,
    ) -> None:
        super().__init__(problem, remedy, path, line)
        self.problem, self.remedy, self.path, self.line = problem, remedy, path, line

    def __str__(self) -> str:
        place = "" if self.path is None else display_name(self.path)
        if self.line is not None:
            place += f":{self.line}" if place else f"line {self.line}"
        message = f"{self.problem}. {self.remedy}" if self.remedy else self.problem
        return f"{place}: {message}" if place else message


class NoPathError(InputError):
    """A machine that should become a lattice accepts nothing."""


class ModelError(InputError):
    """A model directory is missing, damaged or too new."""


class ClusterError(FstMtError):
    """A cluster cannot do the work."""


class DiskFullError(FstMtError, OSError):
    """There is no room for `filename`."""

    def __str__(self) -> str:
        name = "standard output" if self.filename == "-" else self.filename
        return f"{name}: no room to write it ({self.strerror}). Free some space, and run again."


def display_name(path: str | PathLike[str]) -> str:
    """What to call a file in a message."""
    return "standard input" if str(path) == "-" else str(path)


@contextmanager
def located(path: str | PathLike[str] | None, line: int | None = None) -> Iterator[None]:
    """Add a file and a line to any `InputError` inside that does not have them yet."""
    try:
        yield
    except InputError as error:
        if error.path is None and not isinstance(error, ModelError):
            error.path = path
            error.line = error.line or line
        raise


@contextmanager
def inputs_from(
    path: str | PathLike[str] | None, places: Sequence[int | str] = ()
) -> Iterator[None]:
    """Add a file to any `InputError` inside that has only the number of an input, from 1.

    If the inputs are not the file's lines, `places` has the line of each, or its place in words.
    """
    try:
        yield
    except InputError as error:
        if error.path is None and error.line is not None:
            place = places[error.line - 1] if places else error.line
            error.path = path
            if isinstance(place, int):
                error.line = place
            else:
                error.line, error.problem = None, f"{place}: {error.problem}"
        raise


@contextmanager
def writing(path: str | PathLike[str]) -> Iterator[None]:
    """Report a full disk or an exhausted quota inside as a `DiskFullError` of `path`."""
    try:
        yield
    except OSError as error:
        if error.errno not in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
            raise
        raise DiskFullError(error.errno, error.strerror, os.fspath(path)) from error
