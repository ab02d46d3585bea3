"""The rules of a saved grammar, each parsed only when it is asked for."""

import zlib
from collections.abc import Iterator
from functools import cached_property
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from fst_mt.rules.rule import Rule


class SavedRules:
    """Precondition: the file is as `Grammar.write` left it, which `checksum` can tell. Then it has
    a rule on each line, after at most one line of options.

    The text is held, so that the rules stay the same when their model is moved or replaced.
    """

    def __init__(self, path: Path) -> None:
        text = path.read_bytes()
        self.checksum = str(zlib.crc32(text))
        first = text.find(b"\n") + 1 if text.startswith(b"#!") else 0
        self.heading = text[:first].decode(errors="replace").strip()
        self._text = memoryview(text)[first:]

    def lines(self) -> Iterator[str]:
        return map(self._line, range(len(self)))

    def __getitem__(self, number: int) -> Rule:
        return Rule(self._line(range(len(self))[number]))

    def __iter__(self) -> Iterator[Rule]:
        return map(Rule, self.lines())

    def __getstate__(self) -> dict[str, object]:
        return {**vars(self), "_text": bytes(self._text)}

    def __len__(self) -> int:
        return len(self._starts) - 1

    @cached_property
    def _starts(self) -> NDArray[np.intp]:
        return np.append(0, np.flatnonzero(np.frombuffer(self._text, np.uint8) == ord("\n")) + 1)

    def _line(self, number: int) -> str:
        return str(self._text[self._starts[number] : self._starts[number + 1] - 1], "utf-8")
