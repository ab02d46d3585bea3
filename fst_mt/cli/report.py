"""The command `report`."""

from typing import Annotated

from fst_mt.cli import options
from fst_mt.cli.options import option
from fst_mt.cli.tagging import named_tagger
from fst_mt.errors import InputError


def report(
    model_path: options.ModelPath,
    *,
    grammar_path: Annotated[
        str | None, option("The rules. By default, those that it was trained with.", "--grammar")
    ] = None,
    dev_source: Annotated[
        str, option("Sentences, or pairs in one file.", "--dev-src", "--dev-corpus")
    ],
    dev_references: Annotated[
        list[str] | None, option("Their translations. Repeatable.", "--dev-ref")
    ] = None,
    metric: Annotated[str, option("bleu, chrf, ter or nist.", metavar="NAME")] = "bleu",
    output: options.Output = "-",
    fit: Annotated[
        str | None,
        option("Also write the grammar here, with probabilities from a corpus.", "--fit"),
    ] = None,
    source: Annotated[
        str | None, option("For --fit: sentences, or pairs in one file.", "--src", "--corpus")
    ] = None,
    target: Annotated[str | None, option("Their translations.", "--tgt")] = None,
    align: options.AlignFile = None,
    glossaries: options.Glossaries = None,
    tagger: options.Tagger = None,
    beam: options.Beam = None,
    encoding: options.Encoding = None,
    jobs: options.Jobs = None,
    first_pass: options.FirstPass = False,
) -> None:
    """Say what each rule of a grammar is worth on a dev set."""
    from fst_mt.reports import report_rules
    from fst_mt.rules import Grammar
    from fst_mt.text.files import check_readable
    from fst_mt.text.output import check_writable, open_text_output
    from fst_mt.training.corpus import Corpus
    from fst_mt.training.dev_set import DevSet
    from fst_mt.translating.model import Model

    if bool(fit) != bool(source):
        raise InputError("--fit goes with a corpus", "Give --src and --tgt, or --corpus, with it.")
    check_readable(source, target, align)
    for path in filter(None, (output, fit)):
        check_writable(path)
    grammar = Grammar.read(grammar_path, encoding) if grammar_path else None
    model = Model.load(model_path).with_beam(beam).with_tagger(named_tagger(tagger))
    if first_pass:
        model = model.first_pass()
    model = model.with_glossary(*options.read_glossaries(glossaries, encoding, model.languages))
    dev = DevSet.read(dev_source, dev_references or (), encoding, languages=model.languages)
    result = report_rules(model, grammar, dev, metric=metric, jobs=jobs)
    with open_text_output(output) as stream:
        print(result, file=stream)
    if fit and source:
        tokenized, languages = not model.source_codec.tokenizer, model.languages
        corpus = Corpus.read(
            source, target, align, tokenized=tokenized, encoding=encoding, languages=languages
        )
        text = result.fitted(corpus, jobs)
        with open_text_output(fit) as stream:
            stream.write(text)
