import numpy as np

from fst_mt.units.score_table import ScoreTable


def test_quantised_scores_are_close_and_few_values_are_exact():
    random = np.random.default_rng(0)
    many, few = -random.exponential(size=70_000), random.integers(256, size=70_000) ** 2
    table = ScoreTable.build([many, few], (70_000, 2), quantise=True)
    table = ScoreTable.from_arrays(table.arrays("scores"), "scores")
    errors = abs(table[:][:, 0] - many)
    assert table.rows.nbytes == 140_000
    assert errors.max() <= np.ptp(many) / 254 * 1.001
    assert np.median(errors) < 0.005
    assert (table[:][:, 1] == few).all()
