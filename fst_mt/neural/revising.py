"""`Revising`: the second pass of the system `neural`."""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice
from pathlib import Path
from typing import Any, Self

import numpy as np

from fst_mt.decode import Translation
from fst_mt.decode.base import BaseDecoder
from fst_mt.decode.joining import joined_words
from fst_mt.lattice import Lattice
from fst_mt.neural.network import Network
from fst_mt.neural.passes import Prepared, SecondPass
from fst_mt.neural.revision import Revision, source_words, with_first_links
from fst_mt.neural.search import FEATURES, Floors, Search
from fst_mt.neural.steering import drops_content, has_copies, is_binding, is_faithful
from fst_mt.settings import require
from fst_mt.storage import load_json, reading_model, save_json
from fst_mt.text.parts import is_tied

RESCORING, GUIDED = "rescoring", "guided"
"""The search stays within the translation lattice, or may leave it."""
BEAM = 10
FLOORS = Floors(-4.0, -1.5)

_SETTINGS = "settings.json"
_MARGIN = 12.0  # behind the first pass' best score, for a path to count
_EDIT = 6.0  # likewise, what it costs to depart from the lattice by a token
_ARCS_A_WORD = 80
_LONGEST = 250  # source words
_WIDEST = 100  # beam, for a longer list
_SMALL_WORDS = 150  # the commonest, which a revision may simply leave out
_START = dict(zip(FEATURES, (1.0, 0.2, 0.2, 0.2, 0.15, 0.15, 0.7, 0.0, 0.0), strict=True))


class Revising(SecondPass):
    """Where steering binds it to the lattice, it rescores, whatever its `method`."""

    length_feature = "tokens"

    def __init__(
        self,
        network: Network,
        method: str = RESCORING,
        beam: int = BEAM,
        floors: Floors | None = FLOORS,
    ) -> None:
        require(method in (RESCORING, GUIDED), "method", method, f"{RESCORING} or {GUIDED}")
        require(1 <= beam <= 1000, "beam", beam, "a number from 1 to 1000")
        self.network, self.method, self.list_size = network, method, beam
        require(all(one <= 0 for one in floors or ()), "floors", floors, "log probabilities")
        self.floors, self.weights = floors, dict(_START)

    def prepare(self, decoder: BaseDecoder[Any], lattice: Lattice, beam: int) -> Prepared:
        most = _ARCS_A_WORD * lattice.native.length()
        first, translations = decoder.decode_with_lattice(
            lattice, beam, lambda all_: all_.prune(_MARGIN, most)
        )
        words = source_words(first)
        if not 0 < len(words) <= _LONGEST or any(map(is_tied, first.words)):
            return Prepared(first, lambda tuned, _: [_unchanged(first, tuned.weights, first.score)])
        cut = self.network.source.segmenter.cut
        parts = [
            (at, one) for at, some in words.items() for word in some.split() for one in cut(word)
        ]
        search = Search(
            self.network,
            [part for _, part in parts],
            translations,
            None if decoder.segmenter else decoder.table.target_words,
            self.floors,
        )
        is_bound, small_words = is_binding(lattice, first), {*self.network.common[:_SMALL_WORDS]}

        def revisions(tuned: Self, size: int, edit: float) -> Iterator[Revision]:
            for found in search.run(tuned.weights, edit, tuned.list_size, min(size, _WIDEST)):
                whole, places = joined_words(found.tokens)
                if drops_content(first.words, whole, small_words):
                    continue
                firsts = dict(zip(places[::-1], found.sources[::-1], strict=True))
                links = [(parts[source][0], at) for at, source in firsts.items() if at >= 0]
                links = with_first_links(first, whole, links)
                revision = Revision.of(first, whole, links, tuned.weights, found.features)
                if is_faithful(revision, lattice) and (edit == math.inf or has_copies(revision)):
                    yield revision

        def best(tuned: Self, size: int) -> list[Translation]:
            is_free = tuned.method == GUIDED and not is_bound
            found = (
                list[Translation](islice(revisions(tuned, size, _EDIT), size)) if is_free else []
            )
            found = found or list(islice(revisions(tuned, size, math.inf), size))
            if len(found) < size and all(one.words != first.words for one in found):
                found.append(_unchanged(first, tuned.weights, [first, *found][-1].score))
            return found

        return Prepared(first, best)

    def save(self, folder: Path) -> None:
        self.network.save(folder / "network")
        names = "method", "list_size", "floors", "weights"
        save_json(folder / _SETTINGS, {name: getattr(self, name) for name in names})

    @classmethod
    def load(cls, folder: Path) -> Self:
        network = Network.load(folder / "network")
        with reading_model(folder / _SETTINGS):
            stored = load_json(folder / _SETTINGS)
            floors = Floors(*stored["floors"]) if stored.get("floors") else None
            plain = cls(network, stored["method"], int(stored["list_size"]), floors)
            return plain.with_weights(dict(stored["weights"]))

    def __str__(self) -> str:
        size = sum(array.size for array in self.network.weights.values())
        way = "rescoring the lattice" if self.method == RESCORING else "guided by the lattice"
        return f"a network of {size:,} weights, {way}"


def _unchanged(first: Translation, weights: dict[str, float], score: float) -> Revision:
    """The network has not scored it, so its features are 0."""
    revision = Revision.of(first, first.words, first.alignment, weights, np.zeros(len(weights)))
    return replace(revision, score=score)
