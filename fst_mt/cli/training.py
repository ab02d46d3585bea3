"""The commands `train`, `tune` and `add-examples`."""

from typing import Annotated

from fst_mt.cli import options
from fst_mt.cli.options import option
from fst_mt.cli.tagging import named_tagger
from fst_mt.errors import InputError

_SOURCE = option("Source sentences: one a line, or CoNLL-U.", "--src")
_TARGET = option("Their translations.", "--tgt")
_CORPUS = option("Or both in one file: TSV, CSV, |||, JSON lines, TMX, XLIFF or PO.", "--corpus")
_DEV_SOURCE = option("Sentences or lattices to tune on.", "--dev-src")
_DEV_REFERENCES = option("Their translations. Repeat for several references.", "--dev-ref")
_DEV_CORPUS = option(
    "Or both in one file: TSV, CSV, |||, JSON lines, TMX, XLIFF or PO.", "--dev-corpus"
)
_DEV_FLAGS = "--dev-corpus", "--dev-src and --dev-ref"
_SOURCE_LANGUAGE = option(
    "For tokenising, and to pick from a corpus in one file.", "--src-lang", metavar="CODE"
)
_TARGET_LANGUAGE = option("Likewise.", "--tgt-lang", metavar="CODE")
_COLUMNS = option("A table's source and target, by heading or number from 1.", metavar="A,B")


def train(
    *,
    source: Annotated[str | None, _SOURCE] = None,
    target: Annotated[str | None, _TARGET] = None,
    corpus_file: Annotated[str | None, _CORPUS] = None,
    output: Annotated[str, option("The model directory.", "-o", "--output", metavar="MODEL")],
    dev_source: Annotated[str | None, _DEV_SOURCE] = None,
    dev_references: Annotated[list[str] | None, _DEV_REFERENCES] = None,
    dev_corpus: Annotated[str | None, _DEV_CORPUS] = None,
    system: Annotated[
        str,
        option("default, neural, ngram, preorder, phrase, chunk, hiero or ebmt.", metavar="NAME"),
    ] = "default",
    tokenized: options.Tokenized = False,
    source_language: Annotated[str | None, _SOURCE_LANGUAGE] = None,
    target_language: Annotated[str | None, _TARGET_LANGUAGE] = None,
    columns: Annotated[str | None, _COLUMNS] = None,
    align: options.AlignFile = None,
    grammars: options.Grammars = None,
    glossaries: options.Glossaries = None,
    tagger_name: options.Tagger = None,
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
    cluster: options.Cluster = None,
    source_parts: Annotated[
        str | None,
        option("How to cut source words: a list, AT&T text or an OpenFst machine.", "--src-parts"),
    ] = None,
    target_parts: Annotated[str | None, option("Likewise.", "--tgt-parts")] = None,
) -> None:
    """Train and tune a model on parallel text."""
    from fst_mt.models import WordClasses
    from fst_mt.parts.morphology import Morphology
    from fst_mt.rules import read_step
    from fst_mt.text.files import check_readable
    from fst_mt.text.pairs import is_one_file, read_pairs
    from fst_mt.training import train as training
    from fst_mt.training.corpus import Corpus
    from fst_mt.training.dev_set import DevSet
    from fst_mt.training.monolingual import read_language_models
    from fst_mt.translating.directory import check_destination, work_folder

    source = _first_file(corpus_file, source, target, "--corpus", "--src and --tgt")
    if dev_corpus or dev_source or dev_references:
        dev_source = _first_file(dev_corpus, dev_source, dev_references, *_DEV_FLAGS)
    settings = training.settings_for(system, changes or ())
    check_destination(output)
    check_readable(source, target, align, *(language_models or ()))
    added = [read_step(path, encoding) for path in grammars or ()]
    word_classes = WordClasses.read(classes, encoding) if classes else None
    given = [
        Morphology.read(path, encoding) if path else None for path in (source_parts, target_parts)
    ]
    tagger = named_tagger(tagger_name)
    languages = source_language, target_language
    pairs = dev = None
    if target is None or is_one_file(source, target, encoding):
        pairs = read_pairs(source, encoding, languages, columns)
        languages = pairs.languages
    terms = options.read_glossaries(glossaries, encoding, languages)
    if dev_source:
        references = dev_references or ()
        dev = DevSet.read(dev_source, references, encoding, languages=languages, columns=columns)
    corpus = (
        Corpus.from_pairs(
            pairs, align, tokenized=tokenized, encoding=encoding, tagger=tagger, jobs=jobs
        )
        if pairs
        else Corpus.read(
            source,
            target,
            align,
            tokenized=tokenized,
            encoding=encoding,
            languages=languages,
            tagger=tagger,
            jobs=jobs,
        )
    )
    del pairs
    extra = read_language_models(language_models or (), corpus, settings.target_order, encoding)
    with options.workers(jobs, cluster) as workers:
        model = training.train(
            corpus,
            dev,
            system=system,
            settings=settings,
            grammars=[*added, *terms],
            classes=word_classes,
            language_models=extra,
            seed=seed,
            jobs=workers,
            work=work_folder(output),
            tidy=True,
            source_parts=given[0],
            target_parts=given[1],
        )
    model.save(output)


def tune(
    model_path: options.ModelPath,
    *,
    dev_source: Annotated[str | None, _DEV_SOURCE] = None,
    dev_references: Annotated[list[str] | None, _DEV_REFERENCES] = None,
    dev_corpus: Annotated[str | None, _DEV_CORPUS] = None,
    source_language: Annotated[str | None, _SOURCE_LANGUAGE] = None,
    target_language: Annotated[str | None, _TARGET_LANGUAGE] = None,
    columns: Annotated[str | None, _COLUMNS] = None,
    optimizer: Annotated[str, option("mira, mert or simplex.", metavar="NAME")] = "mira",
    output: Annotated[
        str | None,
        option("Write a new model, and leave this one.", "-o", "--output", metavar="MODEL"),
    ] = None,
    changes: options.Changes = None,
    glossaries: options.Glossaries = None,
    tagger_name: options.Tagger = None,
    reorder: options.Reorder = False,
    format: options.InputFormat = None,
    symbols: options.Symbols = None,
    weights: options.Weights = "auto",
    acoustic_scale: options.AcousticScale = None,
    beam: options.Beam = None,
    seed: options.Seed = 0,
    encoding: options.Encoding = None,
    jobs: options.Jobs = None,
    cluster: options.Cluster = None,
) -> None:
    """Choose a model's feature weights anew, on sentences or lattices."""
    from dataclasses import replace

    from fst_mt.lattice.formats import read_inputs
    from fst_mt.settings import override
    from fst_mt.training.dev_set import DevSet
    from fst_mt.training.tuning import tune_model, usual_settings
    from fst_mt.translating.directory import check_destination
    from fst_mt.translating.model import Model

    dev_source = _first_file(dev_corpus, dev_source, dev_references, *_DEV_FLAGS)
    changes = [change.removeprefix("tuning.") for change in changes or ()]
    model = Model.load(model_path).with_tagger(named_tagger(tagger_name))
    settings = override(replace(usual_settings(model), optimizer=optimizer, seed=seed), changes)
    model = model.with_glossary(*options.read_glossaries(glossaries, encoding, model.languages))
    check_destination(output or model_path)
    sources = read_inputs(
        dev_source,
        format,
        encoding=encoding,
        symbols=symbols,
        weights=weights,
        acoustic_scale=acoustic_scale,
        from_text=str,
    )
    languages = source_language or model.languages[0], target_language or model.languages[1]
    dev = DevSet.read(
        dev_source, dev_references or (), encoding, sources, languages=languages, columns=columns
    )
    with options.workers(jobs, cluster) as workers:
        tuned = tune_model(model.with_beam(beam), dev, settings, reorder=reorder, jobs=workers)
    tuned.with_beam(model.beam).save(output or model_path)


def add_examples(
    model_path: options.ModelPath,
    *,
    source: Annotated[str | None, _SOURCE] = None,
    target: Annotated[str | None, _TARGET] = None,
    corpus_file: Annotated[str | None, _CORPUS] = None,
    source_language: Annotated[str | None, _SOURCE_LANGUAGE] = None,
    target_language: Annotated[str | None, _TARGET_LANGUAGE] = None,
    columns: Annotated[str | None, _COLUMNS] = None,
    align: options.AlignFile = None,
    output: Annotated[
        str | None,
        option("Write a new model, and leave this one.", "-o", "--output", metavar="MODEL"),
    ] = None,
    encoding: options.Encoding = None,
) -> None:
    """Add sentence pairs to an ebmt model, without training."""
    import logging

    from fst_mt.training.additions import add_corpus
    from fst_mt.training.corpus import Corpus
    from fst_mt.translating.directory import check_destination
    from fst_mt.translating.model import Model

    source = _first_file(corpus_file, source, target, "--corpus", "--src and --tgt")
    model = Model.load(model_path)
    check_destination(output or model_path)
    languages = source_language or model.languages[0], target_language or model.languages[1]
    corpus = Corpus.read(
        source,
        target,
        align,
        tokenized=True,
        encoding=encoding,
        languages=languages,
        columns=columns,
    )
    larger = add_corpus(model, corpus)
    larger.save(output or model_path)
    before, after = model.decoder.contents[0], larger.decoder.contents[0]
    logging.getLogger(__name__).info("Examples: %d added, %d in all", after - before, after)


def _first_file(both: str | None, source: str | None, target: object, one: str, two: str) -> str:
    """The file with the sources, if the options give either one file or both sides."""
    if both and not (source or target):
        return both
    if source and target and not both:
        return source
    problem = "the text is given twice" if both else "the text needs both sides"
    raise InputError(problem, f"Give either {two}, or one file with {one}.")
