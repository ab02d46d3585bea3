"""Downhill simplex: Nelder and Mead, "A Simplex Method for Function Minimization"."""

import numpy as np

from fst_mt.tune.pool import Pool, Weights
from fst_mt.tune.region import Region
from fst_mt.tune.settings import TuningSettings


def optimize(
    pool: Pool, region: Region, settings: TuningSettings, random: np.random.Generator
) -> Weights:
    """The weights in `region` with the best score that any of the searches found."""
    from scipy.optimize import minimize

    def search(start: Weights) -> Weights:
        # BLEU is flat at close range, so the first simplex must be wide.
        edges = np.diag(random.choice([-0.5, 0.5], region.dimensions) * region.radius)
        options = {
            "initial_simplex": np.vstack([start, start + edges]),
            "maxfev": settings.evaluations,
            "xatol": region.radius / 100,
            "fatol": 0.01,
        }
        found = minimize(
            lambda offset: -pool.score(region.weights_at(offset)),
            start,
            method="Nelder-Mead",
            options=options,
        )
        return region.weights_at(found.x)

    return max(map(search, region.starts(settings.restarts, random)), key=pool.score)
