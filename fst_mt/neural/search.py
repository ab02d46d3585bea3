"""A beam search in the network, led by the decoder's lattice."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from fst_mt.neural.guide import END, ORDER, Guide
from fst_mt.neural.network import BOUNDARY, SYMBOLS, UNKNOWN, Network
from fst_mt.storage import Doubles

FEATURES = (
    "network",
    "first_pass",
    "tokens",
    "unknown",
    *(f"posterior_{n + 1}" for n in range(ORDER)),
)

_COMMON = 600  # tokens that the softmax has besides the lattice's
_HOPELESS = 12.0  # behind the best finished translation, in the network's nats


class Found(NamedTuple):
    tokens: list[str]
    sources: list[int]
    """For each token, the place in the source that the network looked at most."""
    features: Doubles


class Search:
    """For one source, and any weights."""

    def __init__(self, network: Network, source: Sequence[str], guide: Guide) -> None:
        self._guide, self._longest, known = guide, 3 * len(source) + 10, network.target.tokens
        own = np.array([BOUNDARY, *network.target.rows(guide.tokens[1:])])
        common = np.arange(SYMBOLS, SYMBOLS + min(_COMMON, len(known)))
        # A choice is one of the guide's tokens, or after those a common one.
        self._rows = np.append(own, common[~np.isin(common, own)])
        outputs, self._outputs = np.unique(np.append(self._rows, UNKNOWN), return_inverse=True)
        self._reading = network.read([*network.source.rows(source), BOUNDARY], outputs)
        self._known = known

    def run(self, weights: Doubles, beam: int, count: int, is_within: bool) -> list[Found]:
        """The translations that it finished, best first: `count` or more, if it finds so many.

        `is_within` keeps it to the lattice.
        """
        guide, size = self._guide, len(self._guide.tokens)
        rows = self._rows[:size] if is_within else self._rows
        outputs, (network, first_pass, *_), of_ngrams = (
            self._outputs[: len(rows)],
            weights,
            weights[4:],
        )
        own = np.zeros((len(rows), len(FEATURES)))
        own[1:, 2], own[:, 3] = 1, rows == UNKNOWN
        bonus = own @ weights

        beam = max(beam, count)
        state, (histories, places) = self._reading.start(), guide.start()
        last, totals = np.array([END]), np.zeros((1, len(FEATURES)))
        paths: list[tuple[tuple[int, int], ...]] = [()]
        finished: list[tuple[float, Doubles, tuple[tuple[int, int], ...]]] = []
        while len(last):
            log_probabilities, attention = self._reading.step(state, rows[last])
            log_probabilities, posteriors = (
                log_probabilities[:, outputs],
                guide.posteriors(histories),
            )
            scores = network * log_probabilities + bonus + (totals @ weights)[:, None]
            scores[:, :size] += of_ngrams @ posteriors[:, :, :size]
            if is_within:
                losses = guide.losses(places)
                is_open = losses < np.inf
                scores = np.where(
                    is_open, scores - first_pass * np.where(is_open, losses, 0), -np.inf
                )
            elif len(paths[0]) == self._longest:
                scores[:, END + 1 :] = -np.inf

            flat = scores.ravel()
            best = np.argpartition(-flat, min(beam, len(flat) - 1))[:beam]
            leaders = [one[0] for one in finished] if len(finished) >= count else []
            floor = max(leaders, default=-np.inf) - _HOPELESS * network
            parents, last = np.divmod(best[flat[best] > floor], len(rows))
            tokens = np.minimum(last, size)
            totals = totals[parents] + own[last]
            totals[:, 0] += log_probabilities[parents, last]
            totals[:, 4:] += posteriors[parents, :, tokens]
            if is_within:
                totals[:, 1] -= losses[parents, last]
            looked_at = attention[:, : max(1, attention.shape[1] - 1)].argmax(1).tolist()
            paths = [
                (*paths[at], (one, looked_at[at]))
                for at, one in zip(parents.tolist(), last.tolist(), strict=True)
            ]

            if (ends := last == END).any():
                finished += [
                    (totals[at] @ weights, totals[at], paths[at][:-1])
                    for at in np.flatnonzero(ends)
                ]
                beam -= int(ends.sum())
                paths = [path for path, is_over in zip(paths, ends, strict=True) if not is_over]
                parents, last, tokens, totals = (
                    one[~ends] for one in (parents, last, tokens, totals)
                )
            state, histories = state[:, :, parents], guide.after(histories[parents], tokens)
            if is_within:
                places = guide.moved(places[parents], tokens)
        finished.sort(key=lambda one: -one[0])
        return [
            Found([self._token(one) for one, _ in path], [at for _, at in path], features)
            for _, features, path in finished
        ]

    def _token(self, choice: int) -> str:
        tokens = self._guide.tokens
        return tokens[choice] if choice < len(tokens) else self._known[self._rows[choice] - SYMBOLS]
