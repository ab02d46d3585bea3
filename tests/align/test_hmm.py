"""The native models against their definition: a sum over every alignment."""

from itertools import product

import numpy as np
import pytest

from fst_mt._native import core
from fst_mt.align.hmm import _ENTRY
from fst_mt.text import Ragged

WORDS, REACH, ROWS = 6, 45, 4


class Models:
    def __init__(self):
        random = np.random.default_rng(0)

        def numbers(*shape):
            return random.uniform(0.1, 1, shape).astype(np.float32)

        self.forms = np.array([[word // 2, WORDS + word] for word in range(WORDS)], np.int32)
        self.counts = {
            tuple(forms): random.uniform(1, 5)
            for pair in [(0, 1), (2, 5), (3, 3), (4, 0)]
            for forms in self.forms[list(pair)].T.tolist()
        }
        rows = random.integers(2, ROWS, (2, WORDS), np.int32)
        self.ways = [(numbers(WORDS, 3), numbers(WORDS, 3), numbers(WORDS), one) for one in rows]
        self.jumps = numbers(2, ROWS, 2 * REACH + 1)
        self.native = core.HmmPair(
            self.forms,
            2,
            np.array([one << 32 | other for one, other in self.counts], np.uint64),
            np.array(list(self.counts.values()), np.float32),
            *(core.HmmDirection(*way) for way in self.ways),
        )

    def emission(self, way, given, produced):
        pair = [produced, given] if way else [given, produced]
        counts = [1, *(self.counts.get(tuple(forms), 0) for forms in self.forms[pair].T.tolist())]
        return (self.ways[way][0][given] * counts * self.ways[way][1][produced]).sum()

    def enumerate(self, way, given, produced, has_order):
        """Posteriors by produced word and position, where 0 is none; and expected jumps."""
        weights = self.jumps[way] if has_order else np.ones_like(self.jumps[way])
        rows, end = [0, *self.ways[way][3][given]], len(given) + 1
        posteriors, jumps = np.zeros((len(produced), end)), np.zeros(weights.shape)
        for links in product(range(end), repeat=len(produced)):
            weight, last, taken = 1.0, 0, []
            for word, at in zip(produced, links, strict=True):
                if at:
                    choices = weights[rows[last], REACH + 1 - last : REACH + end - last]
                    weight *= (
                        choices[at - 1] / choices.sum() * self.emission(way, given[at - 1], word)
                    )
                    taken.append((rows[last], REACH + at - last))
                    last = at
                else:
                    weight *= self.ways[way][2][word]
            weight *= weights[1, REACH + end - last]
            posteriors[range(len(links)), links] += weight
            for jump in *taken, (1, REACH + end - last):
                jumps[jump] += weight
        total = posteriors[0].sum()
        return posteriors / total, jumps / total


@pytest.mark.parametrize("has_order", [False, True])
@pytest.mark.parametrize(
    ("source", "target"),
    [([0], [1]), ([0, 2, 4], [5, 1, 0, 1]), ([3, 0, 2, 4, 1, 1, 5, 2], [3, 5])],
)
def test_expectations_are_sums_over_all_alignments(source, target, has_order):
    models = Models()
    forward, forward_jumps = models.enumerate(0, source, target, has_order)
    backward, backward_jumps = models.enumerate(1, target, source, has_order)
    agreed = forward[:, 1:].T * backward[:, 1:]
    expected = {}
    for (s, t), amount in np.ndenumerate(agreed):
        for one, other in models.forms[[source[s], target[t]]].T.tolist():
            expected[one << 32 | other] = expected.get(one << 32 | other, 0) + amount

    twice = Ragged.from_rows([source] * 2), Ragged.from_rows([target] * 2)
    weights = core.JumpWeights(tuple(models.jumps), REACH * has_order)
    links, unlinked, jumps = models.native.expect(*twice, weights, 2, False, 0)
    keys, sums, squares = (links.view(_ENTRY)[name] for name in _ENTRY.names)
    assert sorted(keys) == sorted(expected)
    once = np.array([expected[key] for key in keys.tolist()])
    assert sums == pytest.approx(2 * once, 1e-4)
    assert squares == pytest.approx(2 * once**2, 1e-3)
    for found, posteriors in zip(unlinked, (forward, backward), strict=True):
        assert found == pytest.approx(np.tile(posteriors[:, 0], 2), abs=1e-5)
    for found, counts in zip(jumps, (forward_jumps, backward_jumps), strict=True):
        assert found == pytest.approx(2 * has_order * counts.ravel(), abs=1e-5)


@pytest.mark.parametrize("length", [7, 15, 16, 31, 36])
def test_posteriors_for_each_number_of_vectors(length):
    models, source, target = Models(), [n * n % WORDS for n in range(length)], [1, 0]
    sides = Ragged.from_rows([source]), Ragged.from_rows([target])
    weights = core.JumpWeights(tuple(models.jumps), REACH)
    _, _, forward, _ = models.native.posteriors(*sides, weights, 0)
    expected, _ = models.enumerate(0, source, target, True)
    assert forward == pytest.approx(expected[:, 1:].T.ravel(), 1e-4)
