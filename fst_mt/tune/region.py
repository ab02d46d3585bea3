"""The weights near the current ones, where the pool still predicts what the decoder will do."""

import math

import numpy as np

from fst_mt.tune.pool import Pool, Weights


class Region:
    """A ball around `center`, whose radius is `max_step` times the size of `center`.

    A weight is measured by its effect: times its feature's deviation within n-best lists. So log
    probabilities and counts are alike, and a feature that is constant in every list is not `free`:
    it has no coordinate, and keeps its weight.
    """

    def __init__(self, pool: Pool, center: Weights, max_step: float) -> None:
        deviations = pool.deviations()
        lists = np.count_nonzero(deviations, axis=0)
        self.center = center
        self.free = lists > 0
        self.dimensions = int(self.free.sum())
        self._effects = deviations.mean(axis=0)
        # Averaged only where it varies, or a rare feature would take huge steps on little evidence.
        self.units = deviations.sum(axis=0)[self.free] / lists[self.free]
        self.size = self._measure(center) or 1.0
        self.radius = max_step * self.size

    def direction(self, offset: Weights) -> Weights:
        """The change of weights for a change of coordinates."""
        change = np.zeros_like(self.center)
        change[self.free] = offset / self.units
        return change

    def weights_at(self, offset: Weights) -> Weights:
        """The weights at these coordinates, or at the nearest ones inside the ball."""
        excess = max(1.0, float(np.linalg.norm(offset)) / self.radius)
        return self.center + self.direction(offset / excess)

    def starts(self, restarts: int, random: np.random.Generator) -> list[Weights]:
        """Coordinates to search from: the center, and random points halfway to the edge."""
        points = random.normal(size=(restarts, self.dimensions))
        points *= self.radius / 2 / np.linalg.norm(points, axis=1, keepdims=True)
        return [np.zeros(self.dimensions), *points]

    def chord(self, offset: Weights, heading: Weights) -> tuple[float, float]:
        """The least and greatest step from `offset` along a unit vector that stay inside."""
        middle = -float(offset @ heading)
        half = math.sqrt(max(0.0, middle**2 + self.radius**2 - float(offset @ offset)))
        return middle - half, middle + half

    def rescale(self, weights: Weights) -> Weights:
        """`weights` at the size of the center. They rank the pool as before."""
        factor = self.size / (self._measure(weights) or self.size)
        return np.where(self.free, weights * factor, self.center)

    def confine(self, weights: Weights) -> Weights:
        """Go from the center towards `weights`, at most by the radius, and keep the size."""
        step = self.rescale(weights) - self.center
        return self.rescale(self.center + step / max(1.0, self._measure(step) / self.radius))

    def _measure(self, weights: Weights) -> float:
        return float(np.linalg.norm(weights * self._effects))
