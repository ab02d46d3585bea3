"""A beam search in the network, led by the decoder's lattice: `_native/neural/guide.h` says how."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from fst_mt._native import core
from fst_mt.lattice import Lattice
from fst_mt.neural.network import BOUNDARY, UNKNOWN, Network
from fst_mt.storage import Doubles
from fst_mt.text import Ragged, Vocabulary
from fst_mt.text.parts import is_tied

POSTERIORS = tuple(f"posterior_{order}" for order in (1, 2, 3, 4))
FEATURES = "network", "first_pass", *POSTERIORS, "tokens", "unknown", "unoffered"
"""The last three count tokens: all, those that the network lacks, and those the lattice does."""

_SCALE = 1.0  # of the first pass' scores, for its posteriors


class Floors(NamedTuple):
    """The least log probability that counts for a token of the lattice's best way on. A rare word
    surprises the network, which would rather write a common one."""

    initial: float
    """For a token that begins a word."""
    tied: float


class Found(NamedTuple):
    tokens: list[str]
    sources: list[int]
    """For each token, the place in the source that the network looked at most."""
    features: Doubles


class Search:
    """For one source and its lattice of `translations`, and any weights.

    It writes that lattice's words, and common ones of the `known`. With none, it makes up its own.
    """

    def __init__(
        self,
        network: Network,
        source: Sequence[str],
        translations: Lattice,
        known: Vocabulary | None,
        floors: Floors | None = None,
    ) -> None:
        target, self._network = network.target, network
        self._source = np.array([*network.source.rows(source), BOUNDARY], np.int32)
        arcs = list(map(network.target_arcs, translations.native.words()))
        in_parts = translations.replaced(
            [one for one in enumerate(arcs) if len(one[1]) > 1], "input"
        )
        self._guide = core.Guide(in_parts.native, _SCALE)

        offered, common = self._guide.tokens, network.common  # the first is the sentence's end
        self._tokens = tokens = list(dict.fromkeys([*offered, *common]))
        rows, choices = (
            np.array([BOUNDARY, *target.rows(tokens[1:])], np.int32),
            np.arange(len(tokens)),
        )
        own = np.column_stack([choices > 0, rows == UNKNOWN, choices >= len(offered)])
        words = []
        if known is not None:
            numbers = {token: number for number, token in enumerate(offered)}
            words = [[numbers[arc.word] for arc in one] for one in arcs]
            words += np.argwhere(np.array(known.find(tokens)) >= 0).tolist()
        tied = np.array([False, *map(is_tied, tokens[1:])], np.uint8)
        floors = floors or Floors(-np.inf, -np.inf)
        least = np.where(tied, floors.tied, floors.initial).astype(np.float32)
        least[0] = least[len(offered) :] = -np.inf
        self._choices = core.Choices(rows, own.astype(float), least, tied, Ragged.from_rows(words))

    def run(
        self, weights: Mapping[str, float], edit: float, beam: int, count: int
    ) -> Iterator[Found]:
        """The translations that it finished, best first: `count` or more, if it finds so many.

        Each token by which one departs from the lattice costs `edit`, which may be infinite.
        """
        values, beam = [weights[name] for name in FEATURES], max(beam, count)
        for one in self._network.native.search(
            self._source, self._guide, self._choices, values, edit, beam, count
        ):
            tokens = [self._tokens[choice] for choice in one.choices]
            yield Found(tokens, one.sources, np.array(one.features))
