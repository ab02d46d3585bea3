"""Lines of a pipe, for readers that look ahead but must not wait for what has not been sent."""

import selectors
from collections import deque
from collections.abc import Iterator
from io import BufferedReader
from itertools import count

from fst_mt.text.files import PathArgument, decode_blocks

PATIENCE = 0.5
"""Seconds of silence after which a writer is taken to be waiting for an answer."""


class Lines(Iterator[str]):
    """`decode_lines`, with a look ahead. Of a file, all lines have always come."""

    def __init__(self, stream: BufferedReader, path: PathArgument, encoding: str | None) -> None:
        self._stream, self._blocks = stream, decode_blocks(stream, path, encoding)
        self._lines: deque[str] = deque()
        self._is_silent = False

    def __next__(self) -> str:
        while not self._lines:
            self._read()
        return self._lines.popleft()

    def ahead(self, wait: bool = False) -> Iterator[str]:
        """The lines that have come, without using them up. It always waits for the first."""
        for index in count():
            try:
                while index == len(self._lines):
                    if index and not wait and self.is_paused():
                        return
                    self._read()
            except StopIteration:
                return
            yield self._lines[index]

    def is_paused(self, patience: float = PATIENCE) -> bool:
        """Whether the writer has sent nothing beyond what has been read from it."""
        try:
            with selectors.DefaultSelector() as waiting:
                waiting.register(self._stream, selectors.EVENT_READ)
                ready = waiting.select(0 if self._is_silent else patience)
        except (OSError, ValueError):  # compressed, in memory, or an ordinary file
            return False
        self._is_silent = not ready
        return self._is_silent

    def _read(self) -> None:
        self._lines.extend(next(self._blocks))
        self._is_silent = False


def must_wait(lines: Iterator[str], patience: float = PATIENCE) -> bool:
    """Whether the next line has yet to be sent."""
    return isinstance(lines, Lines) and not lines._lines and lines.is_paused(patience)
