"""Could the difference between two systems be chance?

Approximate randomisation follows Riezler and Maxwell, "On Some Pitfalls in Automatic Evaluation
and Significance Testing for MT", and the paired bootstrap Koehn, "Statistical Significance Tests
for Machine Translation Evaluation". Both use sacrebleu's test statistics, except that a tie counts
as chance: so a system compared with itself has p = 1.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fst_mt.errors import InputError
from fst_mt.evaluate.metrics import METRICS, Metric, References, measure
from fst_mt.storage import Doubles

_SIGNIFICANT = 0.05
_ROUNDING = 1e-9
_BLOCK = 250  # samples drawn at a time, to bound memory


@dataclass(frozen=True)
class Estimate:
    """One system's score by one metric, and how it compares with the baseline's."""

    value: float
    margin: float
    """Half the width of the bootstrap's 95% confidence interval."""
    difference: float
    """This score less the baseline's."""
    randomization_p: float
    """Two-sided."""
    bootstrap_p: float
    """In effect one-sided, so for a clear difference about half of `randomization_p`."""


@dataclass(frozen=True, repr=False)
class Comparison:
    """Prints as a table. `comparison["name"]["bleu"]` is an `Estimate`; the baseline is first."""

    systems: dict[str, dict[str, Estimate]]
    metrics: dict[str, Metric]
    trials: int
    resamples: int
    seed: int

    def __getitem__(self, system: str) -> dict[str, Estimate]:
        return self.systems[system]

    def __repr__(self) -> str:
        rows = [["metric", "system", "score", "95% CI", "change", "p random", "p bootstrap"]]
        for name, metric in self.metrics.items():
            for index, (system, estimates) in enumerate(self.systems.items()):
                cells = _cells(estimates[name], metric.decimals)
                rows.append([metric.name, system, *(cells if index else [*cells[:2], "", "", ""])])
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        layout = "  ".join(
            f"{{:{side}{width}}}" for side, width in zip("<<>>><<", widths, strict=True)
        )
        return "\n".join(
            [
                *(layout.format(*row).rstrip() for row in rows),
                "",
                f"* p < {_SIGNIFICANT}. Approximate randomisation: {self.trials} trials. "
                f"Paired bootstrap: {self.resamples} resamples. Seed: {self.seed}.",
                *(f"{metric.name} [{metric.signature}]" for metric in self.metrics.values()),
            ]
        )


def compare(
    baseline: Sequence[str],
    systems: Mapping[str, Sequence[str]],
    references: References,
    metrics: str | Iterable[str] = METRICS,
    tokenize: str = "auto",
    *,
    trials: int = 10_000,
    resamples: int = 1_000,
    seed: int = 0,
    baseline_name: str = "baseline",
) -> Comparison:
    """Test each of the named `systems` against `baseline`. The other arguments are as for `score`.

    Every system and metric sees the same random samples, so no result depends on what else is
    being compared.
    """
    for option, number, least in (
        ("trials", trials, 1),
        ("resamples", resamples, 1),
        ("seed", seed, 0),
    ):
        if number < least:
            raise InputError(f"{option} is {number}", f"Give a number of {least} or more.")
    if baseline_name in systems:
        raise InputError(f"two systems are called {baseline_name!r}", "Rename one.")
    outputs = {baseline_name: baseline, **systems}
    measured = measure(outputs, references, metrics, tokenize)
    estimates: dict[str, dict[str, Estimate]] = {system: {} for system in outputs}
    for name, (metric, statistics) in measured.items():
        values = _values(metric, statistics.sum(axis=1))
        resampled = [_bootstrap(metric, rows, resamples, seed) for rows in statistics]
        for index, system in enumerate(outputs):
            difference = float(values[index] - values[0])
            low, high = np.percentile(resampled[index], [2.5, 97.5])
            gaps = np.abs(resampled[index] - resampled[0])
            shuffled = _randomize(metric, statistics[0], statistics[index], trials, seed)
            estimates[system][name] = Estimate(
                float(values[index]),
                float(high - low) / 2,
                difference,
                _p_value(shuffled, difference),
                _p_value(gaps - gaps.mean(), difference),
            )
    bound = {name: metric for name, (metric, _) in measured.items()}
    return Comparison(estimates, bound, trials, resamples, seed)


def _randomize(metric: Metric, first: Doubles, second: Doubles, trials: int, seed: int) -> Doubles:
    """The gaps between two systems when each sentence's translations swap with probability 1/2."""
    if np.array_equal(first, second):
        return np.zeros(trials)
    random = np.random.default_rng(seed)
    moved = _weighted_sums(
        second - first,
        trials,
        lambda count: random.integers(2, size=(count, len(first)), dtype=bool),
    )
    gaps = _values(metric, first.sum(axis=0) + moved) - _values(metric, second.sum(axis=0) - moved)
    return np.abs(gaps)


def _bootstrap(metric: Metric, statistics: Doubles, resamples: int, seed: int) -> Doubles:
    """The scores of corpora of the same size, drawn with replacement."""
    random, size = np.random.default_rng(seed), len(statistics)

    def draw(count: int) -> NDArray[Any]:
        picks = random.integers(size, size=(count, size))
        return np.array([np.bincount(row, minlength=size) for row in picks])

    return _values(metric, _weighted_sums(statistics, resamples, draw))


def _weighted_sums(rows: Doubles, samples: int, draw: Callable[[int], NDArray[Any]]) -> Doubles:
    blocks = (min(_BLOCK, samples - begin) for begin in range(0, samples, _BLOCK))
    return np.vstack([draw(count).astype(np.float64) @ rows for count in blocks])


def _values(metric: Metric, sums: Doubles) -> Doubles:
    return np.array([metric.value(row) for row in sums.tolist()])


def _p_value(by_chance: Doubles, difference: float) -> float:
    return (int(np.sum(by_chance >= abs(difference) - _ROUNDING)) + 1) / (len(by_chance) + 1)


def _cells(estimate: Estimate, decimals: int) -> list[str]:
    chances = (estimate.randomization_p, estimate.bootstrap_p)
    return [
        f"{estimate.value:.{decimals}f}",
        f"+/-{estimate.margin:.{decimals}f}",
        f"{estimate.difference:+.{decimals}f}",
        *(f"{max(p, 0.0001):.4f}{' *' if p < _SIGNIFICANT else ''}" for p in chances),
    ]
