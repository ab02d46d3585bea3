"""What a lattice's paths say together: its n-grams, and the path that agrees most with them."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence

import numpy as np

from fst_mt._native import core
from fst_mt.errors import InputError

Ngram = tuple[str, ...]

LEAST = 1e-4
"""A way through the lattice with less of its probability counts only for single words."""

_LONGEST, _BLEU_ORDER = 6, 4
_WORD_PRICES = 0.0, 0.25, 0.5, 0.75, 1.0


def check_scale(scale: float) -> None:
    if not 0 <= scale < math.inf:
        raise InputError(f"the scale of the scores cannot be {scale}", "Give a number from 0.")


def ngram_posteriors(lattice: core.Lattice, order: int, scale: float) -> dict[Ngram, float]:
    check_scale(scale)
    if not 1 <= order <= _LONGEST:
        raise InputError(f"n-grams cannot have the order {order}", f"Give 1 to {_LONGEST}.")
    found = core.NgramPosteriors(lattice, scale, order, LEAST)
    pairs = zip(_spelled(found), found.arrays()[2].tolist(), strict=True)
    return {ngram: count for ngram, count in pairs if ngram and all(ngram)}


def least_risky(lattice: core.Lattice, scale: float) -> list[int]:
    """The arcs of the path with the highest BLEU against the expected counts of n-grams.

    Near one path, log BLEU is a sum over n-grams, whose best path a search finds (Tromble, Kumar,
    Och and Macherey, "Lattice Minimum Bayes-Risk Decoding for Statistical Machine Translation").
    What a word should cost depends on the brevity penalty, so several prices are tried.
    """
    check_scale(scale)
    found = core.NgramPosteriors(lattice, scale, _BLEU_ORDER, LEAST)
    ngrams, counts = _spelled(found), found.arrays()[2]
    orders = np.array([len(ngram) * all(ngram) for ngram in ngrams])
    expected, length = dict(zip(ngrams, counts.tolist(), strict=True)), counts[orders == 1].sum()
    shares = np.minimum(counts, 1)
    matches = np.bincount(orders, counts * shares)[orders]  # what a path may expect of each order
    gains = np.where(orders, shares / (matches + 1) / _BLEU_ORDER, 0)
    paths = [
        found.best_path(gains - (orders == 1) * price / (length + 1)) for price in _WORD_PRICES
    ]
    labels = [f"{word}^{part}" if part else word for word, _, _, part in lattice.tokens()]
    tokens = lattice.arc_table()[0][2::3]

    def gain(arcs: list[int]) -> float:
        return _bleu([labels[one] for one in tokens[arcs].tolist() if one >= 0], expected, length)

    return max(paths, key=gain)


def _spelled(found: core.NgramPosteriors) -> list[Ngram]:
    """With an empty word for the start and the end."""
    words, (parents, last_words, _) = found.words, found.arrays()
    ngrams: list[Ngram] = [()]
    for parent, word in zip(parents[1:].tolist(), last_words[1:].tolist(), strict=True):
        ngrams.append((*ngrams[parent], words[word]))
    return ngrams


def _bleu(words: Sequence[str], expected: Mapping[Ngram, float], length: float) -> float:
    """Counts above unigrams are smoothed by adding one."""
    if not words:
        return max(0, 1 - length)
    product = 1.0
    for order in range(1, _BLEU_ORDER + 1):
        own = Counter(zip(*(words[at:] for at in range(order)), strict=False))
        matches = sum(min(count, expected.get(ngram, 0)) for ngram, count in own.items())
        product *= (matches + (order > 1)) / (own.total() + (order > 1))
    return float(product ** (1 / _BLEU_ORDER) * math.exp(min(0, 1 - length / len(words))))
