"""Many rows in little memory: as slices of one array, or as numbers of the distinct ones."""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from fst_mt._native import core
from fst_mt.storage import Ints
from fst_mt.text import Ragged


class Slices(NamedTuple):
    """Slice `i` of an array is `values[begins[i]:ends[i]]`."""

    begins: NDArray[Any]
    ends: NDArray[Any]

    @classmethod
    def between(cls, bounds: NDArray[Any]) -> Self:
        return cls(bounds[:-1], bounds[1:])

    @classmethod
    def concatenate(cls, parts: Iterable["Slices"]) -> Self:
        return cls(*(np.concatenate(side, dtype=np.int32) for side in zip(*parts, strict=True)))

    @property
    def lengths(self) -> NDArray[Any]:
        lengths: NDArray[Any] = self.ends - self.begins
        return lengths

    def take(self, which: NDArray[Any] | slice) -> Self:
        return type(self)(self.begins[which], self.ends[which])

    def rows(self, values: NDArray[Any]) -> Ragged:
        return Ragged.from_slices(values, *self)

    def hashes(self, values: NDArray[Any]) -> NDArray[np.uint64]:
        """Equal for equal contents. Of a billion others, two agree with a chance of 3%."""
        return core.hash_slices(values, *self)


class Pooled(NamedTuple):
    """Rows that may overlap, as the units of a corpus do."""

    pool: Ints
    slices: Slices

    @classmethod
    def of(cls, rows: Ragged) -> Self:
        return cls(rows.values, Slices.between(rows.offsets))

    def trimmed(self) -> Self:
        """Without the values that are in no row."""
        begins, ends = self.slices
        reach = np.zeros(len(self.pool) + 1, np.int32)
        np.maximum.at(reach, begins, ends.astype(np.int32, copy=False))
        is_used = np.maximum.accumulate(reach) > np.arange(len(reach), dtype=np.int32)
        places = np.cumsum(is_used, dtype=np.int32) - is_used
        return type(self)(self.pool[is_used[:-1]], Slices(places[begins], places[ends]))


class Shared(NamedTuple):
    """Row `i` is `distinct[numbers[i]]`."""

    distinct: Ragged
    numbers: Ints

    @classmethod
    def of(cls, rows: Ragged) -> Self:
        numbers, firsts = core.number_keys(Slices.between(rows.offsets).hashes(rows.values))
        return cls(rows.take(firsts), numbers)

    @classmethod
    def of_matrix(cls, matrix: NDArray[Any]) -> Self:
        """The rows hold the bits of a matrix of 32-bit numbers."""
        values = np.ascontiguousarray(matrix).view(np.int32).ravel()
        return cls.of(Ragged(values, np.arange(len(matrix) + 1) * matrix.shape[1]))

    @classmethod
    def concatenate(cls, parts: Sequence["Shared"]) -> Self:
        distinct, merged = cls.of(Ragged.concatenate(part.distinct for part in parts))
        firsts = np.cumsum([0, *(len(part.distinct) for part in parts)])
        numbers = [merged[first:][part.numbers] for first, part in zip(firsts, parts, strict=False)]
        return cls(distinct, np.concatenate(numbers))

    def matrix(self, width: int) -> Ints:
        """The distinct rows, if they all have this length."""
        return self.distinct.values.reshape(len(self.distinct), width)


def number_pairs(first: NDArray[np.uint64], second: NDArray[np.uint64]) -> tuple[Ints, int]:
    """Number the distinct pairs of two hashes from 0 as they appear, and say how many there are."""
    numbers, firsts = core.number_keys(first * np.uint64(0x9E3779B97F4A7C15) + second)
    return numbers, len(firsts)
