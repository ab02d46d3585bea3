"""A beam search in the network, led by the decoder's lattice: `_native/neural/guide.h` says how."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from fst_mt._native import core
from fst_mt.lattice import Lattice
from fst_mt.neural.network import BOUNDARY, SYMBOLS, UNKNOWN, Network
from fst_mt.storage import Doubles

POSTERIORS = tuple(f"posterior_{order}" for order in (1, 2, 3, 4))
FEATURES = "network", "first_pass", *POSTERIORS, "tokens", "unknown", "unoffered"
"""The last three count tokens: all, those that the network lacks, and those the lattice does."""

_COMMON = 600  # tokens that the softmax has besides the lattice's


class Found(NamedTuple):
    tokens: list[str]
    sources: list[int]
    """For each token, the place in the source that the network looked at most."""
    features: Doubles


class Search:
    """For one source, and any weights. `scale` is that of the lattice's posteriors."""

    def __init__(
        self, network: Network, source: Sequence[str], lattice: Lattice, scale: float
    ) -> None:
        self._network, self._guide = network, core.Guide(lattice.native, scale)
        self._source = np.array([*network.source.rows(source), BOUNDARY], np.int32)
        self._offered = self._guide.tokens  # the first is the end of the sentence
        own = np.array([BOUNDARY, *network.target.rows(self._offered[1:])])
        is_common = np.ones(min(SYMBOLS + _COMMON, network.target.size), bool)
        is_common[[UNKNOWN, *own[own < len(is_common)]]] = False
        self._rows = np.append(own, np.flatnonzero(is_common)).astype(np.int32)

    def run(self, weights: Mapping[str, float], edit: float, beam: int, count: int) -> list[Found]:
        """The translations that it finished, best first: `count` or more, if it finds so many.

        Each token by which one departs from the lattice costs `edit`, which may be infinite.
        """
        rows, choices = self._rows, np.arange(len(self._rows))
        own = np.column_stack([choices > 0, rows == UNKNOWN, choices >= len(self._offered)])
        found = self._network.native.search(
            self._source,
            self._guide,
            rows,
            own.astype(float),
            [weights[name] for name in FEATURES],
            edit,
            max(beam, count),
            count,
        )
        return [
            Found(list(map(self._token, one.choices)), one.sources, np.array(one.features))
            for one in found
        ]

    def _token(self, choice: int) -> str:
        if choice < len(self._offered):
            return self._offered[choice]
        return self._network.target.tokens[self._rows[choice] - SYMBOLS]
