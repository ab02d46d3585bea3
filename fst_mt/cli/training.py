"""The commands `train` and `tune`."""

from typing import Annotated, Any, cast

from fst_mt.cli import options
from fst_mt.cli.options import option
from fst_mt.errors import InputError

_DEV_SOURCE = option("Sentences or lattices to tune on.", "--dev-src")
_DEV_REFERENCES = option("Their translations. Repeat for several references.", "--dev-ref")


def train(
    *,
    source: options.SourceFile,
    target: options.TargetFile,
    output: Annotated[str, option("The model directory.", "-o", "--output", metavar="MODEL")],
    dev_source: Annotated[str | None, _DEV_SOURCE] = None,
    dev_references: Annotated[list[str] | None, _DEV_REFERENCES] = None,
    system: Annotated[
        str, option("Which system; see docs/systems.md.", metavar="NAME")
    ] = "default",
    tokenized: options.Tokenized = False,
    source_language: Annotated[
        str | None,
        option("For tokenising. By default, the file's ending.", "--src-lang", metavar="CODE"),
    ] = None,
    target_language: Annotated[
        str | None, option("Likewise.", "--tgt-lang", metavar="CODE")
    ] = None,
    align: options.AlignFile = None,
    grammars: options.Grammars = None,
    classes: options.Classes = None,
    language_models: Annotated[
        list[str] | None,
        option(
            "One more target language model: ARPA, or text to learn it from. Repeatable.", "--lm"
        ),
    ] = None,
    changes: options.Changes = None,
    seed: options.Seed = 0,
    encoding: options.Encoding = None,
    jobs: options.Jobs = None,
) -> None:
    """Train and tune a model on parallel text."""
    from fst_mt.models import WordClasses
    from fst_mt.rules import Grammar
    from fst_mt.systems import training
    from fst_mt.systems.corpus import Corpus, DevSet
    from fst_mt.systems.directory import check_destination, work_folder
    from fst_mt.systems.monolingual import read_language_models
    from fst_mt.text.files import check_readable

    if bool(dev_source) != bool(dev_references):
        raise InputError("a dev set needs both sides", "Give --dev-src and --dev-ref, or neither.")
    settings = training.settings_for(system, changes or ())
    check_destination(output)
    check_readable(source, target, align, *(language_models or ()))
    added = [Grammar.read(path, encoding) for path in grammars or ()]
    word_classes = WordClasses.read(classes, encoding) if classes else None
    dev = DevSet.read(dev_source, dev_references or (), encoding) if dev_source else None
    languages = source_language, target_language
    corpus = Corpus.read(
        source, target, align, tokenized=tokenized, encoding=encoding, languages=languages
    )
    extra = read_language_models(language_models or (), corpus, settings.target_order, encoding)
    training.train(
        corpus,
        dev,
        system=system,
        settings=settings,
        grammars=added,
        classes=word_classes,
        language_models=extra,
        seed=seed,
        jobs=jobs,
        work=work_folder(output),
        tidy=True,
    ).save(output)


def tune(
    model_path: options.ModelPath,
    *,
    dev_source: Annotated[str, _DEV_SOURCE],
    dev_references: Annotated[list[str], _DEV_REFERENCES],
    optimizer: Annotated[str, option("mira, mert or simplex.", metavar="NAME")] = "mira",
    output: Annotated[
        str | None,
        option("Write a new model, and leave this one.", "-o", "--output", metavar="MODEL"),
    ] = None,
    changes: options.Changes = None,
    reorder: options.Reorder = False,
    format: options.InputFormat = None,
    symbols: options.Symbols = None,
    weights: options.Weights = "auto",
    beam: options.Beam = None,
    seed: options.Seed = 0,
    encoding: options.Encoding = None,
    jobs: options.Jobs = None,
) -> None:
    """Choose a model's feature weights anew, on sentences or lattices."""
    from fst_mt.lattice.formats import read_inputs
    from fst_mt.settings import override
    from fst_mt.systems.corpus import DevSet
    from fst_mt.systems.directory import check_destination
    from fst_mt.systems.model import Model
    from fst_mt.systems.training import tune_model
    from fst_mt.tune import TuningSettings

    changes = [change.removeprefix("tuning.") for change in changes or ()]
    settings = override(TuningSettings(optimizer, seed=seed), changes)
    model = Model.load(model_path)
    check_destination(output or model_path)
    sources = read_inputs(
        dev_source,
        format,
        encoding=encoding,
        symbols=symbols,
        weights=cast(Any, weights),
        from_text=str,
    )
    dev = DevSet.read(dev_source, dev_references, encoding, list(sources))
    tuned = tune_model(model.with_beam(beam), dev, settings, reorder=reorder, jobs=jobs)
    tuned.with_beam(model.beam).save(output or model_path)
