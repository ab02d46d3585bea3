"""MERT: Och, "Minimum Error Rate Training in Statistical Machine Translation".

Exact line searches along each feature and along random directions, from several starting points.
"""

import numpy as np

from fst_mt.tune.pool import Pool, Weights
from fst_mt.tune.region import Region
from fst_mt.tune.settings import TuningSettings

_MAX_SWEEPS = 4
_RANDOM_DIRECTIONS = 10
_LEAST_SWEEP_GAIN = 0.05


def optimize(
    pool: Pool, region: Region, settings: TuningSettings, random: np.random.Generator
) -> Weights:
    """The weights in `region` with the best score that any of the searches found."""
    starts = region.starts(settings.restarts, random)
    return max((_climb(pool, region, start, random) for start in starts), key=pool.score)


def _climb(pool: Pool, region: Region, offset: Weights, random: np.random.Generator) -> Weights:
    score = pool.score(region.weights_at(offset))
    for _ in range(_MAX_SWEEPS):
        before = score
        slanted = random.normal(size=(_RANDOM_DIRECTIONS, region.dimensions))
        slanted /= np.linalg.norm(slanted, axis=1, keepdims=True)
        for heading in random.permutation(np.vstack([np.eye(region.dimensions), slanted])):
            step, found = pool.native.line_search(
                region.weights_at(offset), region.direction(heading), *region.chord(offset, heading)
            )
            if found > score:
                offset, score = offset + step * heading, found
        if score - before < _LEAST_SWEEP_GAIN:
            break
    return region.weights_at(offset)
