from collections.abc import Sequence
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

class _Ragged(Protocol):
    @property
    def values(self) -> NDArray[Any]: ...
    @property
    def offsets(self) -> NDArray[np.int64]: ...

# Text

class Vocabulary:
    def __init__(self, text: NDArray[Any], offsets: NDArray[Any], slots: NDArray[Any]) -> None: ...
    @staticmethod
    def build(words: Sequence[str]) -> Vocabulary: ...
    def arrays(self) -> tuple[NDArray[np.uint8], NDArray[np.int64], NDArray[np.int32]]: ...
    def find(self, words: Sequence[str]) -> list[int]: ...
    def __getitem__(self, number: int) -> str: ...
    def __len__(self) -> int: ...

# Lattices and rules

# N-gram models and word classes

# Search

# Tuning

class BleuCounts:
    length: float
    reference_length: float
    matches: list[float]
    totals: list[float]
    bleu: float

class NbestPool:
    def __init__(self, references: Sequence[Sequence[str]], width: int) -> None: ...
    def add(self, sentence: int, translations: Sequence[str], features: NDArray[Any]) -> None: ...
    def count(self, translations: Sequence[str]) -> BleuCounts: ...
    def best_counts(self, weights: NDArray[Any]) -> BleuCounts: ...
    def deviations(self, sentence: int) -> NDArray[np.float64]: ...
    def line_search(
        self, weights: NDArray[Any], direction: NDArray[Any], low: float, high: float
    ) -> tuple[float, float]: ...
    def __len__(self) -> int: ...

class Mira:
    def __init__(
        self,
        weights: Sequence[float],
        rates: Sequence[float],
        counts: BleuCounts,
        repeats: float,
        decay: float,
    ) -> None: ...
    def epoch(self, pool: NbestPool, order: NDArray[np.int64]) -> NDArray[np.float64]: ...
