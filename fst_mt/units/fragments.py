"""`Fragments`: the table that a corpus of examples gives for one input."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fst_mt.text import Vocabulary
from fst_mt.units.table import Example, Origin, UnitTable

COLUMNS = (
    "forward",
    "backward",
    "lexical_forward",
    "lexical_backward",
    "aligner_forward",
    "aligner_backward",
    "untranslated_source",
    "untranslated_target",
    "rarity",
    "deletions",
    "chunk",
    "added",
    "chunk_cost",
)
"""In the order of _native/examples/fragments.cc; docs/ebmt.md says what each one is."""

_NAMES = np.array(COLUMNS)
_ORIENTATIONS, _ORIGIN = 6, 4  # numbers for each unit


class Fragments(UnitTable):
    """`found` is a result of `core.ExampleBase.fragments`."""

    def __init__(
        self,
        words: tuple[Vocabulary, Vocabulary],
        found: Sequence[NDArray[Any]],
        example: Callable[[int], Example],
    ) -> None:
        names = ("trie", "first_unit", "targets", "targets_offsets", "links", "links_offsets")
        *rows, scores, orientations, origins = found
        arrays = dict(zip(names, rows, strict=True))
        arrays |= {
            "columns": _NAMES,
            "scores": scores.reshape(-1, len(COLUMNS)),
            "orientations": orientations.reshape(-1, _ORIENTATIONS),
            "tuples": np.empty(0, np.int32),
            "tuples_offsets": np.zeros_like(arrays["targets_offsets"]),
        }
        super().__init__(*words, arrays)
        self._origins, self._example = origins.reshape(-1, _ORIGIN), example

    def origin_of(self, unit: int) -> Origin:
        count, *numbers = self._origins[unit].tolist()
        return Origin(count, tuple(self._example(n) for n in dict.fromkeys(numbers) if n >= 0))
