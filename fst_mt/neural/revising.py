"""`Revising`: the second pass of the system `neural`."""

import math
from collections.abc import Callable
from itertools import islice
from pathlib import Path
from typing import Any, Self

import numpy as np

from fst_mt.decode import Translation
from fst_mt.decode.base import BaseDecoder
from fst_mt.decode.joining import joined_words
from fst_mt.lattice import Lattice
from fst_mt.neural.network import Network
from fst_mt.neural.passes import SecondPass
from fst_mt.neural.revision import Revision, source_words, with_first_links
from fst_mt.neural.search import FEATURES, Found, Search
from fst_mt.neural.steering import is_binding, keeps
from fst_mt.storage import load_json, reading_model, save_json

RESCORING, GUIDED = "rescoring", "guided"
"""The search stays within the translation lattice, or may leave it."""
BEAM = 6

_SETTINGS = "settings.json"
_MARGIN = 12.0  # behind the first pass' best score, for a path to count
_EDIT = 6.0  # likewise, what it costs to depart from the lattice by a token
_ARCS_A_WORD = 80
_LONGEST = 250  # source words
_START = dict(zip(FEATURES, (1.0, 0.25, 0.3, 0.2, 0.1, 0.1, 0.5, 0.0, 0.0), strict=True))


class Revising(SecondPass):
    """Where steering binds it to the lattice, it rescores, whatever its `method`."""

    length_feature = "tokens"

    def __init__(self, network: Network, method: str = RESCORING, beam: int = BEAM) -> None:
        self.network, self.method, self.list_size = network, method, beam
        self.weights = dict(_START)

    def prepare(
        self, decoder: BaseDecoder[Any], lattice: Lattice, beam: int
    ) -> Callable[[Self, int], list[Translation]]:
        first, translations = decoder.decode_with_lattice(lattice, beam)
        words = source_words(first)
        cuts = [self.network.source.segmenter.cut(word) for word in words.values()]
        positions = [at for at, cut in zip(words, cuts, strict=True) for _ in cut]
        search = Search(
            self.network,
            [part for cut in cuts for part in cut],
            translations.prune(_MARGIN, _ARCS_A_WORD * len(words)),
            None if decoder.segmenter else decoder.table.target_words,
        )
        is_bound = is_binding(lattice)

        def revision(found: Found, weights: dict[str, float]) -> Translation:
            whole, places = joined_words(found.tokens)
            firsts = dict(zip(places[::-1], found.sources[::-1], strict=True))
            links = [(positions[source], at) for at, source in firsts.items() if at >= 0]
            return Revision.of(
                first, whole, with_first_links(first, whole, links), weights, found.features
            )

        def best(tuned: Self, size: int) -> list[Translation]:
            edits = [math.inf] if is_bound or tuned.method == RESCORING else [_EDIT, math.inf]
            for edit in edits if 0 < len(words) <= _LONGEST else ():
                found = search.run(tuned.weights, edit, tuned.list_size, size)
                faithful = (
                    one for one in found if keeps(lattice, first.words, joined_words(one.tokens)[0])
                )
                if kept := [revision(one, tuned.weights) for one in islice(faithful, size)]:
                    return kept
            return [
                Revision.of(
                    first, first.words, first.alignment, tuned.weights, np.zeros(len(FEATURES))
                )
            ]

        return best

    def save(self, folder: Path) -> None:
        self.network.save(folder / "network")
        names = "method", "list_size", "weights"
        save_json(folder / _SETTINGS, {name: getattr(self, name) for name in names})

    @classmethod
    def load(cls, folder: Path) -> Self:
        network = Network.load(folder / "network")
        with reading_model(folder / _SETTINGS):
            stored = load_json(folder / _SETTINGS)
            beam = max(1, int(stored["list_size"]))
            return cls(network, stored["method"], beam).with_weights(stored["weights"])

    def __str__(self) -> str:
        size = sum(array.size for array in self.network.weights.values())
        way = "rescoring the lattice" if self.method == RESCORING else "guided by the lattice"
        return f"a network of {size:,} weights, {way}"
