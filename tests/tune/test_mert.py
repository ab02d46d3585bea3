from itertools import combinations, pairwise

import numpy as np
import pytest


def brute_force(task, weights, direction, low, high):
    """The best BLEU between any two neighbouring steps at which two translations tie."""
    steps = {low, high}
    for _, features in task.lists:
        lines = zip(features @ weights, features @ direction, strict=True)
        for (height, slope), (other_height, other_slope) in combinations(lines, 2):
            if slope != other_slope:
                steps.add(np.clip((height - other_height) / (other_slope - slope), low, high))
    pool = task.pool()
    return max(pool.score(weights + (a + b) / 2 * direction) for a, b in pairwise(sorted(steps)))


@pytest.mark.parametrize("seed", range(30))
@pytest.mark.parametrize("ties", [False, True])
def test_line_search_equals_brute_force(make_task, seed, ties):
    task, random = make_task(5, seed, candidates=12), np.random.default_rng(seed)
    weights, direction = random.normal(size=(2, 8)) / np.maximum(task.SCALES, 0.1)
    if ties:  # Small whole numbers give parallel lines, equal lines and shared crossings.
        task.lists = [(texts, random.integers(4, size=(12, 8))) for texts, _ in task.lists]
        weights, direction = np.eye(8)[:2]
    pool = task.pool()
    step, bleu = pool.native.line_search(weights, direction, -2, 3)
    assert -2 < step < 3
    assert bleu == pool.score(weights + step * direction)
    assert bleu == brute_force(task, weights, direction, -2, 3)
