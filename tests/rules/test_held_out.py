import numpy as np
import pytest

from fst_mt import Rule
from fst_mt.rules.learn.held_out import held_out_probabilities


@pytest.mark.parametrize("least", [1, 2])
def test_rules_that_were_kept_for_their_luck_get_their_true_probability(least):
    rng = np.random.default_rng(0)
    matched = rng.poisson(4, 20_000) + 1
    right = rng.binomial(matched, 0.1)
    right, matched = (one[right >= least].astype(float) for one in (right, matched))
    sides = [Rule("A B -> B A").items] * len(right)
    found = held_out_probabilities(sides, right, matched, np.full(len(right), least))
    assert np.median(right / matched) >= 0.2
    assert np.median(found) == pytest.approx(0.1, abs=0.03)
