"""`train`: from a corpus to a tuned model."""

import hashlib
import logging
import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any, Self

import numpy as np

from fst_mt.cascade import Cascade, Step, Transducer
from fst_mt.errors import located
from fst_mt.lattice import Lattice
from fst_mt.models import NgramModel, WordClasses
from fst_mt.parallel import Jobs
from fst_mt.parts.morphology import Morphology
from fst_mt.rules import Grammar, Rule
from fst_mt.settings import describe_settings, override
from fst_mt.storage import load_json, save_json
from fst_mt.text.files import PathArgument
from fst_mt.training.beam import widen_beam
from fst_mt.training.corpus import Corpus
from fst_mt.training.corpus_checks import check_corpus, check_dev
from fst_mt.training.dev_set import DevSet
from fst_mt.training.monolingual import check_count
from fst_mt.training.neural.second_pass import require_library, train_network, with_network
from fst_mt.training.parts.choice import choose_parts, refuse_parts
from fst_mt.training.parts.settings import NONE
from fst_mt.training.parts.stages import PartStages
from fst_mt.training.recipes import NEURAL, find_recipe
from fst_mt.training.recursion import recursion_helps, with_recursion
from fst_mt.training.settings import Settings
from fst_mt.training.stages import Stages
from fst_mt.training.steering import names_classes, steer
from fst_mt.training.tuning import tune_model
from fst_mt.translating.cascade import ModelCascade, is_glossary
from fst_mt.translating.glossary import Glossary
from fst_mt.translating.model import Model

_REPLACED = ("rules.recursive", "try_recursion=false"), ("rules.smoothing", "rules.held_out=false")
"""A setting that is given by hand, and what that switches off."""

_logger = logging.getLogger(__name__)


def settings_for(system: str, changes: Iterable[str] = ()) -> Settings:
    """A system's settings, with changes such as `rules.threshold=0.1`."""
    changes = list(changes)
    replaced = [
        off for key, off in _REPLACED if any(one.strip().startswith(key) for one in changes)
    ]
    return override(find_recipe(system).settings, replaced + changes)


def train(
    corpus: Corpus,
    dev: DevSet | None = None,
    *,
    system: str = "default",
    settings: Settings | Iterable[str] = (),
    grammars: Sequence[object] = (),
    classes: WordClasses | None = None,
    language_models: Sequence[NgramModel] = (),
    seed: int = 0,
    jobs: Jobs = None,
    work: PathArgument | None = None,
    tidy: bool = False,
    glossary: Glossary | Mapping[str, Any] | PathArgument | None = None,
    source_parts: object = None,
    target_parts: object = None,
) -> Model:
    """Train a system and tune it. Without `dev`, a part of the corpus is held out for that.

    `grammars`, or any other steps, come before the model's own. Their obligatory rules also apply
    to the corpus, and the others inform the next-word model. The model keeps them and the
    `glossary`. `classes` replace the induced source classes; `language_models` are further features
    beside the corpus' own. `source_parts` and `target_parts` cut words, in place of
    learned parts: each is a `Morphology`, a file, or anything else that one is made of.
    The result depends on `seed`, and but for `neural` not on `jobs`.
    With a `work` folder, a later call goes on
    from the stages that this one finished, and redoes only those that a change affects; `tidy` then
    deletes the stored stages that this call had no use for.
    """
    if not isinstance(settings, Settings):
        settings = settings_for(system, settings)
    recipe = find_recipe(system)
    is_default = recipe is find_recipe("default")
    if system == NEURAL:
        require_library()
    given = Morphology.of(source_parts), Morphology.of(target_parts)
    if not is_default:
        refuse_parts(system, settings.parts, given)
    check_count(language_models)
    check_corpus(corpus)
    if dev is not None and settings.tuning.iterations:
        check_dev(corpus, dev)
    corpus = corpus.in_sentences().cleaned(settings.max_length)
    settings = settings.for_corpus(corpus.source, bool(classes))
    if dev is None and settings.tuning.iterations:
        corpus, dev = corpus.hold_out(seed)
        if dev:
            _logger.info("No dev set: holding out %d pairs to tune on", len(dev.sources))
        else:
            _logger.warning("the corpus is too small to hold a dev set out, so nothing is tuned")
    _logger.info("Training the %s system on %d pairs", system, len(corpus))
    folder = None if work is None else Path(work) / "stages"
    steps = [
        Grammar([one], name=one.name) if isinstance(one, Rule) else one for one in Cascade(grammars)
    ]
    if any(isinstance(one, Grammar) and names_classes(one) for one in steps):
        # The rules decide what the corpus is, so the classes that they name must come first.
        classes = Stages(corpus, settings, seed, jobs, classes).source_classes
        steps = [
            one.with_classes(one.classes or classes) if isinstance(one, Grammar) else one
            for one in steps
        ]
    unsteered = corpus
    rules = [step for step in steps if isinstance(step, Grammar)]
    corpus, jumps, start = steer(corpus, rules, is_default and settings.next_word.enabled, jobs)
    if is_default:
        settings = replace(settings, parts=choose_parts(corpus, settings.parts, given))
    is_cut = is_default and {settings.parts.source, settings.parts.target} != {NONE}
    stages = (partial(PartStages, given=given) if is_cut else Stages)(
        corpus,
        settings,
        seed=seed,
        jobs=jobs,
        classes=classes,
        language_models=language_models,
        work=folder,
        jumps=jumps,
    )
    own, decoder = recipe.build(stages)
    model = Model(
        system,
        ModelCascade([*([start] if start else []), *own], own.learned),
        decoder,
        settings.beam,
        corpus.source_codec,
        corpus.target_codec,
        tuple(describe_settings(settings)),
        corpus.tagger,
    ).with_grammars(steps)
    model = model if glossary is None else model.with_glossary(glossary)
    if dev is not None and settings.tuning.iterations:
        inputs = _digest(model, dev, language_models) if folder else ""
        tuned = stages.run(
            "Tuning", partial(_tune, model, dev, settings, seed, jobs, folder), _Tuned, inputs
        )
        if tuned.adds_recursion:
            chosen = describe_settings(override(settings, ["rules.recursive=true"]))
            model = replace(with_recursion(model, settings.rules), settings=tuple(chosen))
        model = model.with_beam(tuned.beam).with_weights(tuned.weights)
    elif settings.try_recursion and not settings.rules.recursive:
        _logger.info("Without tuning, rules stay as rules.recursive says")
    if system == NEURAL:
        # The network reads a sentence as it was written, and not as obligatory rules leave it.
        own_stages = stages if corpus is unsteered else Stages(unsteered, settings, seed, jobs)
        network = train_network(stages, own_stages.word_bitext)
        tuning = replace(settings.tuning, seed=settings.tuning.seed + seed)
        model = with_network(model, network.network, dev, settings.neural, tuning, jobs)
        steps_taken = f"neural.steps={network.steps}"
        model = replace(
            model,
            settings=tuple(
                steps_taken if one.startswith("neural.steps=") else one for one in model.settings
            ),
        )
    if tidy:
        stages.discard_unused()
    return model


@dataclass(frozen=True)
class _Tuned:
    """Tuning's result, as a stage stores it."""

    beam: int
    weights: dict[str, float]
    adds_recursion: bool

    def save(self, path: Path) -> None:
        save_json(path, asdict(self))

    @classmethod
    def load(cls, path: Path) -> Self:
        return cls(**load_json(path))


def _tune(
    model: Model, dev: DevSet, settings: Settings, seed: int, jobs: Jobs, work: Path | None
) -> _Tuned:
    may_add = settings.try_recursion and model.grammar and not settings.rules.recursive
    with dev.located():
        if adds := bool(may_add and recursion_helps(model, dev, settings.rules, jobs)):
            model = with_recursion(model, settings.rules)
        model = widen_beam(model, dev.sources, settings.max_beam)
    tuning = replace(settings.tuning, seed=settings.tuning.seed + seed)
    return _Tuned(
        model.beam, tune_model(model, dev, tuning, jobs=jobs, scratch=work or ".").weights, adds
    )


def _digest(model: Model, dev: DevSet, language_models: Sequence[NgramModel]) -> str:
    """Of all that tuning rests on, but for the training data."""
    is_raw = model.source_codec.tokenizer is not None
    settings = [one for one in model.settings if not one.startswith("neural.")]
    digest = hashlib.sha256(repr((model.system, settings, model.weights, is_raw)).encode())
    for step in model.builder.added:
        digest.update(_identity(step))
    for language_model in language_models:
        for array in (*language_model.native.arrays(), *language_model.vocabulary.native.arrays()):
            digest.update(np.ascontiguousarray(array).data)
    for number, (source, references) in enumerate(zip(dev.sources, dev.references, strict=True), 1):
        with dev.located(), located(None, number):
            one = source if isinstance(source, Lattice) else model.sentence(source).acceptor()
        annotations = one.sentence and (one.sentence.layers, one.sentence.heads)
        words = [model.target_codec.encode(reference).words for reference in references]
        digest.update(repr((one.native.tokens(), one.native.arcs(), annotations, words)).encode())
    return digest.hexdigest()


def _identity(step: Step) -> bytes:
    if isinstance(step, Grammar):
        classes = step.classes and (step.classes.members(), step.classes.unknown_class)
        return repr((str(step), classes)).encode()
    if is_glossary(step):
        return repr([entry[:3] for entry in step]).encode()
    if isinstance(step, Transducer):
        return bytes(step.fst.write_to_string())
    return os.urandom(16)  # there is no telling whether such a step is as it was
