"""`Guide`: what a translation lattice says of each next token, in a search that writes tokens.

It gives the posteriors of the n-grams that the token completes, as in Stahlberg, de Gispert, Hasler
and Byrne, "Neural Machine Translation by Minimising the Bayes-risk with Respect to Syntactic
Translation Lattices". For a search that stays within the lattice, it also gives what the token
loses against the best path that was still open.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from fst_mt._native import core
from fst_mt.lattice import Lattice
from fst_mt.storage import Floats

ORDER = 4
END = 0
"""The number of the sentence's end among the `tokens`."""

_LEAST = 2e-3
_START = 1  # among the n-grams


class Guide:
    """A *history* is the numbers of the last 0 to 3 tokens as n-grams, with -1 for none. A *place*
    has the cost of the best way to each state of the lattice."""

    def __init__(self, lattice: Lattice, scale: float) -> None:
        ngrams = core.NgramPosteriors(lattice.native, scale, ORDER, _LEAST)
        self.tokens = ngrams.words
        parents, last, counts = ngrams.arrays()
        parents, last, counts = parents[1:], last[1:], counts[1:]
        # Only an n-gram that others go on from has a row. The last row and column are for none.
        contexts = np.unique(np.append(parents, _START))
        rows = np.full(len(parents) + 1, -1, np.int32)
        rows[contexts] = np.arange(len(contexts))
        self._posteriors = np.zeros((len(contexts) + 1, len(self.tokens) + 1), np.float32)
        self._longer = np.full(self._posteriors.shape, -1, np.int32)
        self._posteriors[rows[parents], last] = np.minimum(counts, 1)
        self._longer[rows[parents], last] = rows[1:]

        numbers = {token: number for number, token in enumerate(self.tokens)}
        of_tokens = np.array([*map(numbers.__getitem__, lattice.native.words()), END])
        table, costs = lattice.native.arc_table()
        sources, targets, tokens = table.reshape(-1, 3).T
        # An arc ends the sentence, as does the one for an empty translation.
        final = lattice.final_state
        sources, targets = np.append(sources, final), np.append(targets, final)
        tokens, costs = np.append(of_tokens[tokens], END), np.append(costs, np.float32(0))
        rest = _costs_to_end(sources[:-1], targets[:-1], costs[:-1], final)
        order = np.argsort(tokens, kind="stable")
        self._sources, self._targets = sources[order], targets[order]
        self._costs = (costs + rest[targets] - rest[sources])[order]  # so the best path is free
        self._bounds = np.searchsorted(tokens[order], np.arange(len(self.tokens) + 1))
        self._states = final + 1

    def start(self) -> tuple[NDArray[Any], Floats]:
        place = np.full((1, self._states), np.inf, np.float32)
        place[0, 0] = 0
        return np.array([[0, _START, *[-1] * (ORDER - 2)]]), place

    def posteriors(self, histories: NDArray[Any]) -> Floats:
        """By hypothesis, order and token. The last token stands for any other."""
        return self._posteriors.take(histories, 0)

    def after(self, histories: NDArray[Any], tokens: NDArray[Any]) -> NDArray[Any]:
        longer = np.zeros_like(histories)
        longer[:, 1:] = self._longer[histories[:, :-1], tokens[:, None]]
        return longer

    def losses(self, places: Floats) -> Floats:
        """By hypothesis and token. Infinite where the lattice does not go on so."""
        totals = places[:, self._sources] + self._costs
        least: Floats = np.minimum.reduceat(
            totals, np.minimum(self._bounds[:-1], len(self._costs) - 1), 1
        )
        least[:, self._bounds[:-1] == self._bounds[1:]] = np.inf
        return least

    def moved(self, places: Floats, tokens: NDArray[Any]) -> Floats:
        """Costs count from the cheapest state."""
        result = np.full_like(places, np.inf)
        for old, new, token in zip(places, result, tokens.tolist(), strict=True):
            arcs = slice(self._bounds[token], self._bounds[token + 1])
            costs = old[self._sources[arcs]] + self._costs[arcs]
            np.minimum.at(new, self._targets[arcs], costs - costs.min())
        return result


def _costs_to_end(
    sources: NDArray[Any], targets: NDArray[Any], costs: Floats, final: int
) -> Floats:
    rest = [np.inf] * final + [0.0]
    for source, target, cost in zip(
        sources[::-1].tolist(), targets[::-1].tolist(), costs[::-1].tolist(), strict=True
    ):
        if (total := cost + rest[target]) < rest[source]:
            rest[source] = total
    return np.array(rest, np.float32)
