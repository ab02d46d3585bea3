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
