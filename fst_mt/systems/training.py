"""`train` and `tune_model`."""

import logging
from collections.abc import Iterable, Sequence
from functools import partial
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from fst_mt.lattice import Lattice
from fst_mt.models import NgramModel, WordClasses
from fst_mt.parallel import map_in_order
from fst_mt.progress import track
from fst_mt.rules import Grammar
from fst_mt.rules.learn import check_annotations
from fst_mt.settings import describe_settings, override
from fst_mt.storage import Floats
from fst_mt.systems.corpus import Corpus, DevSet
from fst_mt.systems.model import Model
from fst_mt.systems.monolingual import check_count
from fst_mt.systems.recipes import find_recipe
from fst_mt.systems.settings import Settings
from fst_mt.systems.stages import Stages
from fst_mt.text.files import PathArgument
from fst_mt.tune import TuningSettings, tune

_logger = logging.getLogger(__name__)


def settings_for(system: str, changes: Iterable[str] = ()) -> Settings:
    """A system's settings, with changes such as `rules.threshold=0.1`."""
    return override(find_recipe(system).settings, changes)


def train(
    corpus: Corpus,
    dev: DevSet | None = None,
    *,
    system: str = "default",
    settings: Settings | Iterable[str] = (),
    grammars: Sequence[Grammar] = (),
    classes: WordClasses | None = None,
    language_models: Sequence[NgramModel] = (),
    seed: int = 0,
    jobs: int | None = None,
    work: PathArgument | None = None,
    tidy: bool = False,
) -> Model:
    """Train a system and tune it. Without `dev`, a part of the corpus is held out for that.

    `grammars` are applied beside the learned rules; `classes` replace the induced source classes;
    `language_models` are further features beside the one estimated from the corpus.
    The result depends on `seed`, and not on `jobs`. With a `work` folder, a later call goes on
    from the stages that this one finished, and redoes only those that a change affects; `tidy` then
    deletes the stored stages that this call had no use for.
    """
    if not isinstance(settings, Settings):
        settings = settings_for(system, settings)
    recipe = find_recipe(system)
    check_count(language_models)
    corpus = corpus.cleaned(settings.max_length)
    check_annotations(corpus.source, settings.rules)
    if dev is None and settings.tuning.iterations:
        corpus, dev = corpus.hold_out(seed)
        if dev:
            _logger.info("No dev set: holding out %d pairs to tune on", len(dev.sources))
        else:
            _logger.warning("the corpus is too small to hold a dev set out, so nothing is tuned")
    _logger.info("Training the %s system on %d pairs", system, len(corpus))
    folder = None if work is None else Path(work) / "stages"
    stages = Stages(corpus, settings, seed, jobs, classes, language_models, folder)
    model = Model(
        system,
        *recipe.build(stages),
        settings.beam,
        corpus.source_codec,
        corpus.target_codec,
        tuple(describe_settings(settings)),
    ).with_grammars(*grammars)
    if tidy:
        stages.discard_unused()
    if dev is None or not settings.tuning.iterations:
        return model
    tuning = override(settings.tuning, [f"seed={settings.tuning.seed + seed}"])
    return tune_model(model, dev, tuning, jobs=jobs)


def tune_model(
    model: Model,
    dev: DevSet,
    settings: TuningSettings | None = None,
    *,
    reorder: bool = False,
    jobs: int | None = None,
) -> Model:
    """The model with weights chosen for BLEU on `dev`.

    A `dev` of lattices is decoded as it is, or with `reorder` after the model's own rules.
    """

    def decode(weights: NDArray[np.float64], size: int) -> Iterable[tuple[list[str], Floats]]:
        decoder = model.decoder.with_weights(dict(zip(names, weights.tolist(), strict=True)))
        lists = map_in_order(
            partial(decoder.nbest_features, size=size, beam=model.beam), lattices, jobs
        )
        return track(lists, "Decoding dev", len(lattices))

    names = list(model.weights)
    are_lattices = all(isinstance(source, Lattice) for source in dev.sources)
    builder = model.without_reordering() if are_lattices and not reorder else model
    lattices = list(map_in_order(builder.lattice, builder.prepare(dev.sources), jobs))
    references = [[str(model.target_codec.encode(one)) for one in all_] for all_ in dev.references]
    start = np.array(list(model.weights.values()))
    length = names.index("words") if "words" in names else None
    result = tune(decode, references, start, settings, length)
    _logger.info("Tuned: BLEU %.2f on dev", result.bleu)
    return model.with_weights(dict(zip(names, result.weights.tolist(), strict=True)))
