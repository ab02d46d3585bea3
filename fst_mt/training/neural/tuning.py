"""`SecondTuning`: the weights of a second pass, chosen on a dev set."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any, TypeVar

import numpy as np

from fst_mt.decode.series import join_translations
from fst_mt.errors import located
from fst_mt.lattice import Lattice
from fst_mt.neural.passes import Prepared, SecondPass
from fst_mt.parallel import Cluster, Jobs, map_in_order
from fst_mt.progress import track
from fst_mt.training.dev_set import DevSet
from fst_mt.translating.model import Model
from fst_mt.tune import TuningSettings, tune
from fst_mt.tune.pool import NbestList, Pool, Weights

Pass = TypeVar("Pass", bound=SecondPass)

_MOST_WORDS = 15_000  # of dev, since the search is slow beside the first pass
_MOST_ITERATIONS = 3


class SecondTuning:
    """The first pass is done once, for all kinds of the model's `second_pass`."""

    def __init__(
        self,
        model: Model,
        dev: DevSet,
        settings: TuningSettings,
        reorder: bool = True,
        jobs: Jobs = None,
    ) -> None:
        second = model.second_pass
        assert second, "there is something to tune"
        if not reorder and all(isinstance(source, Lattice) for source in dev.sources):
            model = model.without_reordering()

        def prepare(numbered: tuple[int, Lattice]) -> list[Prepared]:
            with located(None, numbered[0]):
                parts = model.parts(model.lattice(numbered[1]))
                return [second.prepare(model.decoder, one, model.beam) for one in parts]

        self._jobs = None if isinstance(jobs, Cluster) else jobs
        self._settings = replace(
            settings, iterations=min(settings.iterations, _MOST_ITERATIONS), nbest=second.list_size
        )
        with dev.located():
            inputs = list(enumerate(model.prepare(dev.sources), 1))
            step = sum(one.native.length() for _, one in inputs) // _MOST_WORDS + 1
            self._lines = list(
                track(
                    map_in_order(prepare, inputs[::step], self._jobs),
                    "First pass",
                    len(inputs[::step]),
                )
            )
        self._references = [
            [str(model.reference(one)) for one in some] for some in dev.references[::step]
        ]

    def first_score(self) -> float:
        """Of the first pass, on the same sentences."""
        pool = Pool(self._references, 0, self._settings.metric)
        texts = [" ".join(word for one in line for word in one.first.words) for line in self._lines]
        return pool.native.measure(pool.native.count(texts))

    def tuned(self, second: Pass) -> tuple[Pass, float]:
        """With its score."""
        names = list(second.weights)

        def with_weights(weights: Weights) -> Pass:
            return second.with_weights(dict(zip(names, weights.tolist(), strict=True)))

        def decode(weights: Weights, size: int) -> Iterable[NbestList]:
            def search(number: int) -> NbestList:
                found: list[Any] = join_translations(
                    [one.best(trial, size) for one in self._lines[number]], size
                )
                found = [one for one in found if any(one.features.values())] or found  # if scored
                return [one.text for one in found], np.array(
                    [list(one.features.values()) for one in found], np.float32
                )

            trial, numbers = with_weights(weights), range(len(self._lines))
            return track(map_in_order(search, numbers, self._jobs), "Decoding dev", len(numbers))

        start, length = np.array(list(second.weights.values())), names.index(second.length_feature)
        result = tune(decode, self._references, start, self._settings, length)
        return with_weights(result.weights), result.bleu
