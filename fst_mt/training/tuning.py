"""`tune_model`: a model's weights, chosen on a dev set."""

import logging
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from fst_mt.decode.base import BaseDecoder
from fst_mt.decode.series import join_features
from fst_mt.errors import located
from fst_mt.lattice import Lattice
from fst_mt.parallel import Cluster, Jobs, map_in_order
from fst_mt.progress import track
from fst_mt.settings import override
from fst_mt.text.files import PathArgument
from fst_mt.training.dev_set import DevSet
from fst_mt.translating.model import Model
from fst_mt.translating.remote import reachable
from fst_mt.tune import TuningResult, TuningSettings, tune
from fst_mt.tune.pool import NbestList, Weights
from fst_mt.tune.settings import METRICS

_TOO_LITTLE = {"bleu": 4.0, "chrf": 15.0}
_SHORT = 0.95  # of the references' length
_WORDS_FOR_LENGTH = 3000

_logger = logging.getLogger(__name__)


def tune_model(
    model: Model,
    dev: DevSet,
    settings: TuningSettings | None = None,
    *,
    reorder: bool = False,
    jobs: Jobs = None,
    scratch: PathArgument = ".",
) -> Model:
    """The model with weights chosen on `dev`, for BLEU or chrF. So too for any second pass.

    A `dev` of lattices is decoded as it is, or with `reorder` after the model's own rules. For a
    cluster, a model that is only in memory is kept meanwhile in the shared folder `scratch`.
    """
    settings = settings or usual_settings(model)
    if second := model.second_pass:
        from fst_mt.training.neural.tuning import SecondTuning

        first = tune_model(
            model.first_pass(), dev, settings, reorder=reorder, jobs=jobs, scratch=scratch
        )
        tuner = SecondTuning(replace(first, second_pass=second), dev, settings, reorder, jobs)
        return replace(first, second_pass=tuner.tuned(second)[0])
    with reachable(model, jobs, Path(scratch)) as shared, dev.located():
        tuned = model.with_weights(_tuned_weights(shared, dev, settings, reorder, jobs))
    if settings.metric == usual_settings(model).metric:
        return tuned
    others = (one for one in model.settings if not one.startswith("tuning.metric="))
    return replace(tuned, settings=(*others, f"tuning.metric={settings.metric}"))


def usual_settings(model: Model) -> TuningSettings:
    """The defaults, with the metric that the model was last tuned for."""
    own = (
        one.removeprefix("tuning.") for one in model.settings if one.startswith("tuning.metric=")
    )
    return override(TuningSettings(), own)


def _tuned_weights(
    model: Model, dev: DevSet, settings: TuningSettings, reorder: bool, jobs: Jobs
) -> dict[str, float]:
    def run(part: slice, start: Weights, settings: TuningSettings) -> TuningResult:
        def decode(weights: Weights, size: int) -> Iterable[NbestList]:
            trial = model.with_weights(dict(zip(names, weights.tolist(), strict=True)))
            return track(search(trial, size, part), "Decoding dev", len(inputs[part]))

        length = names.index("words") if "words" in names else None
        return tune(decode, references[part], start, settings, length)

    if any(isinstance(one, Lattice) and one.has_score("acoustic") for one in dev.sources):
        model = model.with_weights({"acoustic": 0.0} | model.weights)
    names, start = list(model.weights), np.array(list(model.weights.values()))
    are_lattices = all(isinstance(source, Lattice) for source in dev.sources)
    if are_lattices and not reorder:
        model = model.without_reordering()
    inputs = list(model.prepare(dev.sources))
    words = sum(one.native.length() for one in inputs)
    settings, beam = settings.fitted(model.beam, words)
    model = model.with_beam(beam)
    search = _searcher(model, inputs, jobs)
    references = [[str(model.reference(one)) for one in all_] for all_ in dev.references]
    if (step := words // _WORDS_FOR_LENGTH) > 1:
        _logger.info("Setting the length on one dev sentence in %d", step)
        rough = run(slice(None, None, step), start, replace(settings, iterations=0, nbest=1))
        first, last = rough.history[0], rough.history[-1]
        start = last.weights if last.bleu >= first.bleu else rough.weights  # it was out of reach
    result = run(slice(None), start, settings)
    _report(result, settings.metric)
    weights = dict(zip(names, result.weights.tolist(), strict=True))
    if model.builder.next_word and weights.get("rules_applied", 0) < 0:
        # The model's own route to the same order would take the credit from every rule.
        weights["rules_applied"] = 0.0
    return weights


def _report(result: TuningResult, metric: str) -> None:
    _logger.info("Tuned: %s %.2f on dev", METRICS[metric], result.bleu)
    if result.bleu >= _TOO_LITTLE[metric]:
        return
    ratio = max(result.history, key=lambda trial: trial.bleu).length_ratio
    short = f", and translations are {1 - ratio:.0%} short" * (ratio < _SHORT)
    advice = "If the target language has long words, use --set tuning.metric=chrf. Otherwise, u"
    _logger.warning(
        "%s on dev is %.1f, which is too little to tune on%s. %snless the corpus is tiny, check "
        "that the training and the dev files match line for line, and that source and target are "
        "the right way round.",
        METRICS[metric],
        result.bleu,
        short,
        advice if metric == "bleu" else "U",
    )


def _searcher(
    model: Model, inputs: list[Lattice], jobs: Jobs
) -> Callable[[Model, int, slice], Iterable[NbestList]]:
    """From the model under other weights, a size and a part of `inputs`, to its n-best lists."""

    def build(numbered: tuple[int, Lattice]) -> list[Lattice]:
        with located(None, numbered[0]):
            parts = model.parts(model.lattice(numbered[1]))
        # Without its grammars, it is light to send.
        return [Lattice(one.native, one.sentence, (), one.notes) for one in parts]

    def prepare(parts: list[Lattice]) -> list[Any]:
        return list(map(model.decoder.for_tuning, parts))

    lines: list[list[Any]] = list(map_in_order(build, list(enumerate(inputs, 1)), jobs))
    if isinstance(jobs, Cluster):  # where a sentence may go to another worker each time
        lines = [[partial(_search_afresh, one) for one in parts] for parts in lines]
    else:
        lines = list(map_in_order(prepare, lines, jobs))
    return lambda trial, size, part: map_in_order(
        lambda searches: join_features(
            [search(trial.decoder, size, trial.beam) for search in searches],
            trial.weights.values(),
            size,
        ),
        lines[part],
        jobs,
    )


def _search_afresh(lattice: Lattice, decoder: BaseDecoder[Any], size: int, beam: int) -> NbestList:
    return decoder.nbest_features(lattice, size, beam)
