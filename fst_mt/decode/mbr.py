"""Minimum Bayes risk decoding (Kumar and Byrne, "Minimum Bayes-Risk Decoding for Statistical
Machine Translation"): of an n-best list, take the translation that agrees most with the others."""

from collections.abc import Sequence

import numpy as np

from fst_mt._native import core
from fst_mt.decode.translation import Translation
from fst_mt.errors import InputError
from fst_mt.lattice.posteriors import check_scale
from fst_mt.storage import Doubles
from fst_mt.text import Ragged, Vocabulary

DEFAULT_SCALE = 1.0
LATTICE_SCALE = 3.0
"""A lattice has so many poor translations that the best must count for more."""
MAX_SIZE = 2000
"""Time and memory grow with the square of a list's size."""

_ORDER = 4


def check_options(size: int | None, scale: float | None) -> None:
    if size is not None and not 1 <= size <= MAX_SIZE:
        raise InputError(f"cannot compare {size} translations", f"Give 1 to {MAX_SIZE}.")
    check_scale(scale or 0)


def least_risky_of(found: Sequence[Translation], scale: float) -> Translation:
    gains = expected_bleu([one.words for one in found], [one.score for one in found], scale)
    return found[int(gains.argmax())]


def expected_bleu(
    sentences: Sequence[Sequence[str]], scores: Sequence[float], scale: float = DEFAULT_SCALE
) -> Doubles:
    """Each sentence's mean BLEU against all, where one has the probability exp(scale * score) / Z.

    With a `scale` of 0 all count alike. A large one leaves only the best, which then wins.
    """
    check_options(len(sentences), scale)
    weights = np.exp(scale * (np.array(scores, np.float64) - max(scores)))
    expected: Doubles = pairwise_bleu(sentences) @ (weights / weights.sum())
    return expected


def pairwise_bleu(sentences: Sequence[Sequence[str]]) -> Doubles:
    """Row `i`, column `j`: the BLEU from 0 to 1 of sentence `i` with the reference `j`.

    Counts above unigrams are smoothed by adding one (Lin and Och, "ORANGE: a Method for Evaluating
    Automatic Evaluation Metrics for Machine Translation"). Two empty sentences agree fully.
    """
    _, rows = Vocabulary.encode(sentences)
    lengths = rows.lengths[:, None]
    product = _matches(rows, 1) / np.maximum(lengths, 1)
    for order in range(2, _ORDER + 1):
        product *= (_matches(rows, order) + 1) / (np.maximum(lengths - order + 1, 0) + 1)
    brevity = np.exp(np.minimum(0, 1 - lengths.T / np.maximum(lengths, 1)))
    return np.where(lengths + lengths.T == 0, 1.0, brevity * product ** (1 / _ORDER))


def _matches(rows: Ragged, order: int) -> Doubles:
    """Clipped n-gram matches of each pair of rows.

    The kth occurrence of an n-gram in a row has a column of its own, so the lesser of two counts
    is a product of zeros and ones.
    """
    owners = np.repeat(np.arange(len(rows)), rows.lengths)
    begins = np.flatnonzero(np.arange(len(owners)) + order <= rows.offsets[owners + 1])
    ngrams = core.number_slices(rows.values, begins, begins + order)
    keys = np.sort(owners[begins] << 32 | ngrams)
    occurrences = np.arange(len(keys)) - np.searchsorted(keys, keys)
    distinct, columns = np.unique(occurrences << 32 | keys & 0xFFFFFFFF, return_inverse=True)
    has = np.zeros((len(rows), len(distinct)), np.float32)
    has[keys >> 32, columns] = 1
    return np.asarray(has @ has.T, np.float64)
