import numpy as np
import pytest
from sacrebleu import BLEU

from fst_mt._native import core


def as_array(text, references):
    found = BLEU(tokenize="none", effective_order=True).sentence_score(text, references)
    return np.array([*found.counts, *found.totals, found.sys_len, found.ref_len], float)


def slow_epoch(task, weights, rates, background, decay, order):
    history = []
    for sentence in order:
        texts, features = task.lists[sentence]
        counts = np.array([as_array(text, task.references[sentence]) for text in texts])
        sums = (counts + background + 1).T
        penalties = np.minimum(1, np.exp(1 - sums[9] / sums[8]))
        bleus = penalties * np.prod(sums[:4] / sums[4:8], axis=0) ** 0.25
        gains, scores = bleus * (background[-1] + 1), features @ weights
        hope, fear = np.argmax(scores + gains), np.argmax(scores - gains)
        difference = features[hope] - features[fear]
        loss = gains[hope] - gains[fear] - difference @ weights
        if loss > 0:
            weights = weights + min(1, loss / (rates @ difference**2)) * rates * difference
        background = decay * background + counts[np.argmax(scores)]
        history.append(weights)
    return np.mean(history, axis=0)


@pytest.mark.parametrize("rate", [0.001, 10])
def test_an_epoch_equals_its_definition(make_task, rate):
    task = make_task(8, candidates=15)
    pool, order = task.pool().native, np.array([3, 1, 4, 1, 5, 0, 2, 6, 7])
    rates = rate / np.maximum(task.SCALES, 0.1) ** 2
    firsts = [texts[0] for texts, _ in task.lists]
    background = 2 * sum(map(as_array, firsts, task.references))
    mira = core.Mira(task.start.tolist(), rates.tolist(), pool.count(firsts), 2, 0.9)
    expected = slow_epoch(task, task.start, rates, background, 0.9, order)
    assert expected != pytest.approx(task.start, abs=1e-3)
    assert mira.epoch(pool, order) == pytest.approx(expected, abs=1e-4)
