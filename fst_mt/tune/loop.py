"""Decode and optimise by turns, and keep the weights that really decoded best."""

import logging
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice

import numpy as np

from fst_mt.tune import mert, mira, simplex
from fst_mt.tune.length import set_length
from fst_mt.tune.pool import NbestList, Pool, Weights
from fst_mt.tune.region import Region
from fst_mt.tune.settings import TuningSettings
from fst_mt.tune.trial import Decode, Trial

_logger = logging.getLogger(__name__)

_OPTIMIZERS = {"mira": mira.optimize, "mert": mert.optimize, "simplex": simplex.optimize}
_SETBACK = 0.97  # of the best BLEU: below it, a step went where the pool knew too little
_LEAST_GAIN = 0.1  # BLEU
_LEAST_PROMISE = 0.15  # BLEU
_SURPRISE = 0.03  # in the length ratio, against what the pool promised
_SAMPLE, _ONE_IN = 100, 7  # sentences
_LENGTH_NOISE = 0.4  # about two standard deviations of one sentence's length ratio


@dataclass(frozen=True, eq=False)
class TuningResult:
    """The weights that decoded dev best, their score, and every decoding in order."""

    weights: Weights
    bleu: float
    """Or chrF, if that is the metric."""
    history: tuple[Trial, ...]


def tune(
    decode: Decode,
    references: Sequence[Sequence[str]],
    weights: Weights,
    settings: TuningSettings | None = None,
    length_feature: int | None = None,
) -> TuningResult:
    """Improve `weights` for BLEU or chrF on a dev set. The same seed gives the same result.

    `references` has for each sentence its one or more tokenised references. `length_feature` is
    the index of the target word count, whose weight is set first. The result is never worse on dev
    than `weights`, has about their size, and keeps the weight of any feature that never varies
    within a list.
    """
    settings = settings or TuningSettings()
    tuner = _Tuner(decode, references, len(weights), settings)
    weights = np.array(weights, np.float64)
    tuner.iterate(tuner.start(weights, length_feature))
    return TuningResult(tuner.best.weights, tuner.best.bleu, tuple(tuner.history))


class _Tuner:
    def __init__(
        self,
        decode: Decode,
        references: Sequence[Sequence[str]],
        features: int,
        settings: TuningSettings,
    ) -> None:
        self.decode, self.settings = decode, settings
        self.pool = Pool(references, features, settings.metric)
        self.history: list[Trial] = []
        self.length: tuple[int, float] | None = None  # its feature, and the `slope` of `set_length`

    @property
    def best(self) -> Trial:
        return max(self.history, key=lambda trial: trial.bleu)

    def start(self, weights: Weights, feature: int | None) -> Trial:
        """The first decoding whose length is about right, if there is a `feature` to set it by."""
        totals = np.zeros_like(weights)

        def counted(lists: Iterable[NbestList]) -> Iterator[NbestList]:
            for translations, features in lists:
                if translations and np.isfinite(features[0]).all():
                    totals[:] += features[0]
                yield translations, features

        lists = counted(self.decode(weights.copy(), self.settings.nbest))
        first = self._record("iteration 0", weights, lists)
        if feature is None or not totals[feature]:
            return first
        # A word's bonus has to offset what the other features charge for a word.
        charge = np.abs(np.delete(totals * weights, feature)).sum() or abs(totals[feature])
        self.length = feature, charge / totals[feature]
        return set_length(
            lambda weights: self._attempt("length", weights, self.settings.nbest),
            first,
            *self.length,
            max(self.settings.length_tolerance, _LENGTH_NOISE / self.pool.sentences**0.5),
        )

    def iterate(self, first: Trial) -> None:
        settings, pool = self.settings, self.pool
        random = np.random.default_rng(settings.seed)
        trust = pool.sentences / (pool.sentences + settings.prior_sentences)
        max_step, stale = settings.max_step, 0
        current = best = first
        is_surprised, trusted = False, 1
        for iteration in range(1, settings.iterations + 1):
            region = Region(pool, current.weights, max_step)
            if not region.dimensions:
                break
            found = _OPTIMIZERS[settings.optimizer](pool, region, settings, random)
            weights = region.confine(
                trust * region.rescale(found) + (1 - trust) * region.rescale(first.weights)
            )
            if np.allclose(weights, current.weights, rtol=1e-6, atol=0):
                break
            # The pool flatters weights that were chosen on it: they will gain less than it says.
            if iteration > trusted and pool.score(weights) < best.bleu + _LEAST_PROMISE:
                break
            # Nothing will be learned from the lists of what is known to be the last iteration.
            nbest = 1 if iteration == settings.iterations else settings.nbest
            expected = pool.expected_ratio(weights)
            weights = self._with_length(weights, expected) if is_surprised else weights
            current = self._attempt(f"iteration {iteration}", weights, nbest)
            stale = 0 if current.bleu > best.bleu + _LEAST_GAIN else stale + 1
            if (
                self.length
                and not is_surprised
                and abs(current.length_ratio - expected) > _SURPRISE
            ):
                is_surprised, trusted, stale = True, iteration + 1, 0
            if stale == settings.patience:
                break
            if current.bleu > best.bleu:
                best, max_step = current, min(settings.max_step, 1.5 * max_step)
            elif current.bleu < _SETBACK * best.bleu:
                current, max_step = best, max_step / 2

    def _with_length(self, weights: Weights, ratio: float) -> Weights:
        """With the length's weight at which the decoder gives this `ratio`, judged by a sample.

        The pool has few translations of other lengths, so a step may go much further than it shows.
        """
        assert self.length
        pool, (feature, slope) = self.pool, self.length
        size = max(_SAMPLE, pool.sentences // _ONE_IN)
        wanted = ratio * pool.ratio(pool.firsts[:size]) / (self.history[-1].length_ratio or 1)

        def probe(weights: Weights) -> Trial:
            lists = islice(self.decode(weights.copy(), 1), size)
            found = pool.ratio([texts[0] if texts else "" for texts, _ in lists]) / (wanted or 1)
            return Trial("length", weights, -abs(found - 1), found)

        return set_length(probe, probe(weights), feature, slope / 3, _SURPRISE / 2).weights

    def _attempt(self, stage: str, weights: Weights, nbest: int) -> Trial:
        return self._record(stage, weights, self.decode(weights.copy(), nbest))

    def _record(self, stage: str, weights: Weights, lists: Iterable[NbestList]) -> Trial:
        counts = self.pool.add(lists)
        ratio = self.pool.ratio(self.pool.firsts)
        trial = Trial(stage, weights, self.pool.native.measure(counts), ratio, self.settings.metric)
        self.history.append(trial)
        _logger.info("Tuning, %s, %d translations in the pool", trial, len(self.pool))
        return trial
