"""`Lexicon`: word translation probabilities in both directions, counted from links."""

from pathlib import Path
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from fst_mt._native import core
from fst_mt.align.bitext import Bitext
from fst_mt.storage import Arrays, Floats, Indices, load_arrays, reading_model, save_arrays

NOTHING = -1
"""The partner of an unaligned word."""

FLOOR = 1e-5
"""The probability of a pair that was never linked."""


class Lexicon:
    def __init__(self, arrays: Arrays) -> None:
        self.arrays = arrays
        self.native = core.Lexicon(
            arrays["keys"], arrays["first_key"], arrays["probabilities"], FLOOR
        )

    @classmethod
    def count(cls, bitext: Bitext, earlier: "Lexicon | None" = None) -> Self:
        """The counts of an `earlier` one, whose words have the same numbers, are added."""
        source, target = bitext.source.values, bitext.target.values
        lone_sources = np.delete(source, bitext.link_sources)
        lone_targets = np.delete(target, bitext.link_targets)
        seen = [
            _keys(source[bitext.link_sources], target[bitext.link_targets]),
            _keys(lone_sources, NOTHING),
            _keys(NOTHING, lone_targets),
        ]
        weights = [np.ones(len(one)) for one in seen]
        if earlier:
            seen.append(earlier.arrays["keys"])
            weights.append(earlier.arrays["counts"])
        keys, which = np.unique(np.concatenate(seen), return_inverse=True)
        counts = np.bincount(which, np.concatenate(weights))
        sides = keys >> 32, keys & 0xFFFFFFFF
        shares = np.column_stack([counts / np.bincount(side, counts)[side] for side in sides])
        return cls(
            {
                "keys": keys,
                "counts": counts.astype(np.int32),
                "first_key": np.searchsorted(sides[0], np.arange(len(bitext.source_words) + 2)),
                "probabilities": np.maximum(shares, FLOOR).astype(np.float32),
            }
        )

    def forward(self, sources: NDArray[Any], targets: NDArray[Any]) -> Floats:
        """The probability of each target word, given its source word."""
        return self._find(_keys(sources, targets), 0)

    def backward(self, targets: NDArray[Any], sources: NDArray[Any]) -> Floats:
        """The probability of each source word, given its target word."""
        return self._find(_keys(sources, targets), 1)

    def save(self, folder: Path) -> None:
        save_arrays(folder, self.arrays)

    @classmethod
    def load(cls, folder: Path) -> Self:
        with reading_model(folder):
            return cls(load_arrays(folder))

    def _find(self, keys: Indices, column: int) -> Floats:
        known = self.arrays["keys"]
        found = np.searchsorted(known[:-1], keys)
        return np.where(known[found] == keys, self.arrays["probabilities"][found, column], FLOOR)


def _keys(sources: NDArray[Any] | int, targets: NDArray[Any] | int) -> Indices:
    keys: Indices = (np.asarray(sources, np.int64) + 1) << 32 | (np.asarray(targets, np.int64) + 1)
    return keys
