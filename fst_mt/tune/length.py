"""The first stage of tuning: make translations as long as the references.

When every translation in the n-best lists is far too short, they say nothing about good weights,
and an optimiser buys length with whichever features happen to go with it.
"""

from collections.abc import Callable

import numpy as np

from fst_mt.tune.pool import Weights
from fst_mt.tune.trial import Trial

_MAX_TRIALS = 7


def set_length(
    attempt: Callable[[Weights], Trial], first: Trial, feature: int, slope: float, tolerance: float
) -> Trial:
    """Vary the weight of the word count, from `first`, until the length ratio is near 1.

    `slope` is a guess at the change of weight for each unit of the ratio. Steps grow until one
    overshoots, and then the search interpolates. If the ratio stays out of reach, the result is the
    trial with the best BLEU.
    """
    trials = [first]
    while abs(trials[-1].length_ratio - 1) > tolerance:
        if len(trials) == _MAX_TRIALS:
            return max(trials, key=lambda trial: trial.bleu)
        weights = first.weights.copy()
        weights[feature] = _next_weight(trials, feature, slope)
        trials.append(attempt(weights))
    return trials[-1]


def _next_weight(trials: list[Trial], feature: int, slope: float) -> float:
    points = [(float(trial.weights[feature]), 1 - trial.length_ratio) for trial in trials]
    weight, lack = points[-1]
    if len(points) == 1:
        return weight + slope * float(np.clip(lack, -0.5, 0.5))
    opposite = [point for point in points if point[1] * lack < 0]
    other, other_lack = opposite[-1] if opposite else points[-2]
    # Where the line through the two points has the right length: 0 is here, and 1 is at the other.
    fraction = lack / (lack - other_lack) if opposite or abs(lack) < abs(other_lack) else -np.inf
    limits = (0.15, 0.85) if opposite else (-3, -0.3)
    return weight + (other - weight) * float(np.clip(fraction, *limits))
