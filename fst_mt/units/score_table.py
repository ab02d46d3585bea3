"""`ScoreTable`: a row of scores for each unit, exact or in one byte each."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from fst_mt._native import core
from fst_mt.storage import Arrays, Floats
from fst_mt.text.ragged import blocks

_LEVELS = 256


@dataclass(frozen=True, eq=False)
class ScoreTable:
    rows: NDArray[Any]
    """The scores, or with `levels` the number of each one's level."""
    levels: Floats | None = None
    """The values that each column can take."""

    @classmethod
    def build(cls, columns: Iterable[NDArray[Any]], shape: tuple[int, int], quantise: bool) -> Self:
        """A quantised score is the nearest of its column's levels. A column with at most 256
        distinct values stays exact."""
        rows = np.empty(shape, np.uint8 if quantise else np.float32)
        levels = np.zeros((shape[1], _LEVELS), np.float32)
        for at, column in enumerate(columns):
            if not quantise:
                rows[:, at] = column
            elif len(column):
                levels[at] = _choose_levels(column)
                borders = (levels[at, :-1] + levels[at, 1:].astype(np.float64)) / 2
                for block in blocks(len(column)):
                    rows[block, at] = np.searchsorted(borders, column[block])
        return cls(rows, levels if quantise else None)

    @classmethod
    def from_arrays(cls, arrays: Arrays, name: str) -> Self:
        is_quantised = arrays[name].dtype == np.uint8
        return cls(arrays[name], arrays[f"{name}_levels"] if is_quantised else None)

    def arrays(self, name: str) -> Arrays:
        return {name: self.rows} | ({} if self.levels is None else {f"{name}_levels": self.levels})

    @property
    def native(self) -> core.ScoreTable:
        if self.levels is None:
            return core.ScoreTable(self.rows, np.empty(0, np.uint8), self.rows.shape[1])
        return core.ScoreTable(self.levels, self.rows, self.rows.shape[1])

    def take(self, units: NDArray[Any]) -> Self:
        return type(self)(self.rows[units], self.levels)

    def __getitem__(self, units: int | slice | NDArray[Any]) -> Floats:
        rows: NDArray[Any] = self.rows[units]
        return rows if self.levels is None else self.levels[np.arange(len(self.levels)), rows]


def _choose_levels(column: NDArray[Any]) -> Floats:
    """Half are quantiles, for where most scores are. Half are evenly spaced, which bounds the error
    at 1/254 of the column's range."""
    ranked = np.sort(column.astype(np.float32, copy=False))
    levels = ranked[np.append(True, ranked[1:] != ranked[:-1])]
    if len(levels) > _LEVELS:
        quantiles = ranked[np.linspace(0, len(ranked) - 1, _LEVELS // 2).astype(int)]
        levels = np.union1d(quantiles, np.linspace(ranked[0], ranked[-1], _LEVELS // 2))
    return np.pad(levels, (0, _LEVELS - len(levels)), "edge").astype(np.float32)
