"""`train` and `tune_model`."""

import hashlib
import json
import logging
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Self

import numpy as np
from numpy.typing import NDArray

from fst_mt.lattice import Lattice
from fst_mt.models import NgramModel, WordClasses
from fst_mt.parallel import Jobs, map_in_order
from fst_mt.progress import track
from fst_mt.rules import Grammar
from fst_mt.rules.learn import check_annotations
from fst_mt.settings import describe_settings, override
from fst_mt.storage import Floats
from fst_mt.systems.beam import widen_beam
from fst_mt.systems.corpus import Corpus, DevSet
from fst_mt.systems.model import Model
from fst_mt.systems.monolingual import check_count
from fst_mt.systems.recipes import find_recipe
from fst_mt.systems.remote import reachable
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
    jobs: Jobs = None,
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
    settings = replace(settings, rules=settings.rules.for_corpus(corpus.source, bool(classes)))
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
    if dev is not None and settings.tuning.iterations:
        model = widen_beam(model, dev.sources, settings.max_beam)
        tuning = override(settings.tuning, [f"seed={settings.tuning.seed + seed}"])
        tuned = partial(tune_model, model, dev, tuning, jobs=jobs, scratch=folder or ".")
        inputs = _digest(model, dev, language_models) if folder else ""
        weights = stages.run("Tuning", lambda: _Weights(tuned().weights), _Weights, inputs)
        model = model.with_weights(weights)
    if tidy:
        stages.discard_unused()
    return model


def tune_model(
    model: Model,
    dev: DevSet,
    settings: TuningSettings | None = None,
    *,
    reorder: bool = False,
    jobs: Jobs = None,
    scratch: PathArgument = ".",
) -> Model:
    """The model with weights chosen for BLEU on `dev`.

    A `dev` of lattices is decoded as it is, or with `reorder` after the model's own rules. For a
    cluster, a model that is only in memory is kept meanwhile in the shared folder `scratch`.
    """
    with reachable(model, jobs, Path(scratch)) as shared:
        return model.with_weights(_tuned_weights(shared, dev, settings, reorder, jobs))


def _tuned_weights(
    model: Model, dev: DevSet, settings: TuningSettings | None, reorder: bool, jobs: Jobs
) -> dict[str, float]:
    def build(source: Lattice) -> Lattice:
        lattice = builder.lattice(source)
        return Lattice(lattice.native, lattice.sentence)  # without grammars, it is light to send

    def decode(weights: NDArray[np.float64], size: int) -> Iterable[tuple[list[str], Floats]]:
        trial = model.with_weights(dict(zip(names, weights.tolist(), strict=True)))
        lists = map_in_order(
            lambda lattice: trial.decoder.nbest_features(lattice, size, trial.beam), lattices, jobs
        )
        return track(lists, "Decoding dev", len(lattices))

    names = list(model.weights)
    are_lattices = all(isinstance(source, Lattice) for source in dev.sources)
    builder = model.without_reordering() if are_lattices and not reorder else model
    lattices = list(map_in_order(build, list(builder.prepare(dev.sources)), jobs))
    references = [[str(model.target_codec.encode(one)) for one in all_] for all_ in dev.references]
    start = np.array(list(model.weights.values()))
    length = names.index("words") if "words" in names else None
    result = tune(decode, references, start, settings, length)
    _logger.info("Tuned: BLEU %.2f on dev", result.bleu)
    return dict(zip(names, result.weights.tolist(), strict=True))


class _Weights(dict[str, float]):
    """Tuning's result, as a stage stores it."""

    def save(self, path: Path) -> None:
        path.write_text(json.dumps(self))

    @classmethod
    def load(cls, path: Path) -> Self:
        return cls(json.loads(path.read_bytes()))


def _digest(model: Model, dev: DevSet, language_models: Sequence[NgramModel]) -> str:
    """Of all that tuning rests on, but for the training data."""
    digest = hashlib.sha256(repr((model.system, model.settings, model.weights)).encode())
    for grammar in model.builder.added:
        classes = grammar.classes and (grammar.classes.members(), grammar.classes.unknown_class)
        digest.update(repr((str(grammar), classes)).encode())
    for language_model in language_models:
        for array in (*language_model.native.arrays(), *language_model.vocabulary.native.arrays()):
            digest.update(np.ascontiguousarray(array).data)
    for source, references in zip(dev.sources, dev.references, strict=True):
        one = source if isinstance(source, Lattice) else model.sentence(source).acceptor()
        annotations = one.sentence and (one.sentence.layers, one.sentence.heads)
        words = [model.target_codec.encode(reference).words for reference in references]
        digest.update(repr((one.native.tokens(), one.native.arcs(), annotations, words)).encode())
    return digest.hexdigest()
