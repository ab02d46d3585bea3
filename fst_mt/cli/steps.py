"""Single steps of training as commands: `align`, `classes`, `rules` and `lm`. And `info`."""

from typing import TYPE_CHECKING, Annotated

from fst_mt.cli import options
from fst_mt.cli.options import option
from fst_mt.cli.tagging import named_tagger
from fst_mt.errors import InputError

if TYPE_CHECKING:
    from fst_mt.training.corpus import Corpus


def align(
    *,
    source: options.SourceFile,
    target: options.TargetFile,
    output: options.Output = "-",
    seed: options.Seed = 0,
    encoding: options.Encoding = None,
    jobs: options.Jobs = None,
) -> None:
    """Align the words of tokenised parallel text: one line of links for each pair."""
    from fst_mt.align import write_alignments
    from fst_mt.text.output import check_writable
    from fst_mt.training.corpus import Corpus

    check_writable(output)
    corpus = Corpus.read(source, target, tokenized=True, encoding=encoding)
    _warn_if_raw(corpus, source, target)
    write_alignments(output, corpus.aligned(seed, jobs).alignments or ())


def classes(
    file: options.Input = "-",
    *,
    count: Annotated[int, option("How many classes.", metavar="N", min=1)] = 50,
    output: options.Output = "-",
    seed: options.Seed = 0,
    encoding: options.Encoding = None,
) -> None:
    """Induce word classes from tokenised text, and write them in mkcls' format."""
    from fst_mt.models import WordClasses
    from fst_mt.text.output import check_writable
    from fst_mt.training.monolingual import read_monolingual

    check_writable(output)
    words, corpus = read_monolingual(file, encoding)
    WordClasses.learn(corpus, words, count, seed).write(output)


def rules(
    *,
    source: options.SourceFile,
    target: options.TargetFile,
    output: options.Output = "-",
    align: options.AlignFile = None,
    layer: Annotated[
        str | None, option("The tags to learn over: pos, xpos, dep, class...", metavar="NAME")
    ] = None,
    tagger_name: options.Tagger = None,
    tokenized: options.Tokenized = False,
    classes: options.Classes = None,
    preset: Annotated[
        str | None, option("stymne, for that paper's settings.", metavar="NAME")
    ] = None,
    changes: options.Changes = None,
    seed: options.Seed = 0,
    encoding: options.Encoding = None,
    jobs: options.Jobs = None,
) -> None:
    """Learn a grammar from CoNLL-U, tokenised parallel text, or with --tagger raw text."""
    from fst_mt.models import WordClasses
    from fst_mt.text.output import check_writable
    from fst_mt.training.corpus import Corpus
    from fst_mt.training.rules import learn_rules, rule_settings

    check_writable(output)
    settings = rule_settings(
        [*([f"rules.layer={layer}"] if layer else []), *(changes or ())], preset
    )
    tagger = named_tagger(tagger_name)
    as_it_is = tokenized or not tagger
    corpus = Corpus.read(
        source, target, align, tokenized=as_it_is, encoding=encoding, tagger=tagger, jobs=jobs
    )
    if not corpus.source_codec.tokenizer:
        _warn_if_raw(corpus, source, target)
    word_classes = WordClasses.read(classes, encoding) if classes else None
    if not classes and settings.for_corpus(corpus.source, False).rules.layer == "class":
        remedy = "Give --tagger or CoNLL-U, or word classes from `fst-mt classes` with --classes."
        raise InputError("there are no tags to learn rules over", remedy, source)
    learn_rules(corpus, settings=settings, classes=word_classes, seed=seed, jobs=jobs).write(output)


def lm(
    file: options.Input = "-",
    *,
    order: Annotated[int, option("The longest n-grams.", metavar="N", min=1, max=20)] = 5,
    output: options.Output = "-",
    encoding: options.Encoding = None,
) -> None:
    """Estimate a Kneser-Ney language model from tokenised text, and write it as ARPA."""
    from fst_mt.models import NgramModel
    from fst_mt.text.output import check_writable
    from fst_mt.training.monolingual import read_monolingual

    check_writable(output)
    words, corpus = read_monolingual(file, encoding)
    NgramModel.estimate(corpus, words, order).write_arpa(output)


def info(
    model_path: options.ModelPath,
    *,
    lookup: Annotated[
        str | None, option("List the units of these source words instead.", metavar="WORDS")
    ] = None,
) -> None:
    """Describe a model: its parts, weights and settings."""
    import logging

    from fst_mt.translating.model import Model

    model = Model.load(model_path)
    if lookup is None:
        print(model.describe())
        return
    units = model.lookup(lookup)
    if not units:
        logging.getLogger(__name__).info("no unit has this source side")
    for unit in units:
        print(unit)


def _warn_if_raw(corpus: "Corpus", source: str, target: str) -> None:
    from fst_mt.text.untokenized import warn_if_raw

    warn_if_raw(corpus.source, source)
    warn_if_raw(corpus.target, target)
