"""Rows of different lengths in two flat arrays, the form in which corpora reach native code."""

from array import array
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from fst_mt._native import core
from fst_mt.storage import Indices, Ints, load_arrays, reading_model, save_arrays

_BLOCK = 1 << 16


def blocks(count: int) -> list[slice]:
    """At least one run of rows, each short enough that its temporary arrays cost little."""
    return [slice(first, min(first + _BLOCK, count)) for first in range(0, count or 1, _BLOCK)]


@dataclass(frozen=True, eq=False)
class Ragged:
    """Row `i` is `values[offsets[i]:offsets[i + 1]]`."""

    values: Ints
    offsets: Indices

    @classmethod
    def from_rows(cls, rows: Iterable[Sequence[int]]) -> Self:
        values, offsets = array("i"), array("q", [0])
        for row in rows:
            values.fromlist(list(row))
            offsets.append(len(values))
        return cls(np.array(values, np.int32), np.array(offsets, np.int64))

    @classmethod
    def from_lengths(cls, values: NDArray[Any], lengths: NDArray[Any]) -> Self:
        offsets = np.zeros(len(lengths) + 1, np.int64)
        np.cumsum(lengths, out=offsets[1:])
        return cls(values.astype(np.int32, copy=False), offsets)

    @classmethod
    def from_slices(cls, values: NDArray[Any], begins: NDArray[Any], ends: NDArray[Any]) -> Self:
        """One row for each `values[begin:end]`."""
        return cls.from_lengths(core.join_slices(values, begins, ends), ends - begins)

    @classmethod
    def empty(cls, rows: int) -> Self:
        """So many rows with nothing in them."""
        return cls(np.empty(0, np.int32), np.zeros(rows + 1, np.int64))

    @classmethod
    def concatenate(cls, parts: Iterable["Ragged"]) -> Self:
        """The rows of one after those of another."""
        parts = cls.empty(0), *parts
        values, lengths = zip(*((part.values, part.lengths) for part in parts), strict=True)
        return cls.from_lengths(np.concatenate(values), np.concatenate(lengths))

    @property
    def lengths(self) -> Indices:
        return np.diff(self.offsets)

    def take(self, rows: NDArray[Any]) -> Self:
        """The rows with these numbers."""
        return self.from_slices(self.values, self.offsets[rows], self.offsets[rows + 1])

    def part(self, rows: slice) -> Self:
        return self if rows == slice(None) else self.take(np.arange(*rows.indices(len(self))))

    def where(self, is_kept: NDArray[np.bool_]) -> Self:
        """The same rows with only some of the `values`."""
        return type(self)(self.values[is_kept], np.append(0, np.cumsum(is_kept))[self.offsets])

    def map(self, table: NDArray[Any]) -> Self:
        """Replace each value `v` by `table[v]`."""
        return type(self)(table[self.values].astype(np.int32, copy=False), self.offsets)

    def pairs(self, row: int) -> list[tuple[int, int]]:
        """A row that holds pairs one after another, such as links."""
        values = self[row]
        return list(zip(values[::2], values[1::2], strict=True))

    def save(self, folder: Path) -> None:
        save_arrays(folder, {"values": self.values, "offsets": self.offsets})

    @classmethod
    def load(cls, folder: Path) -> Self:
        with reading_model(folder):
            return cls(**load_arrays(folder))

    def __len__(self) -> int:
        return len(self.offsets) - 1

    def __getitem__(self, row: int) -> list[int]:
        row = range(len(self))[row]  # counts from the end and raises IndexError, as a list does
        values: list[int] = self.values[self.offsets[row] : self.offsets[row + 1]].tolist()
        return values

    def __iter__(self) -> Iterator[list[int]]:
        return (self[row] for row in range(len(self)))
