"""k-best MIRA: Cherry and Foster, "Batch Tuning Strategies for Statistical Machine Translation".

For one sentence at a time, the weights move towards a hope (high score, high BLEU) and away from a
fear (high score, low BLEU). Here updates are scaled for each feature by its deviation, and the
background corpus holds the model's own translations.
"""

import numpy as np

from fst_mt._native import core
from fst_mt.tune.pool import Pool, Weights
from fst_mt.tune.region import Region
from fst_mt.tune.settings import TuningSettings


def optimize(
    pool: Pool, region: Region, settings: TuningSettings, random: np.random.Generator
) -> Weights:
    """The mean of the weights over the later half of the epochs."""
    scale = settings.sharpness / region.size
    # As for any averaged gradient descent, the step that suits T updates goes with 1 / sqrt(T).
    rate = settings.learning_rate * (1000 / pool.sentences) ** 0.5
    rates = region.direction(rate / region.units)
    # The background starts at the size that it tends to, so the first updates are like the rest.
    repeats = 1 / (1 - settings.decay) / pool.sentences
    counts = pool.native.best_counts(region.center)
    mira = core.Mira(
        (region.center * scale).tolist(), rates.tolist(), counts, repeats, settings.decay
    )
    means = [
        mira.epoch(pool.native, random.permutation(pool.sentences)) for _ in range(settings.epochs)
    ]
    mean: Weights = np.mean(means[settings.epochs // 2 :], axis=0)
    return mean / scale
