"""The commands `lattice` and `preorder`."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import TYPE_CHECKING, Annotated

from fst_mt.cli import options
from fst_mt.cli.options import flag, option
from fst_mt.cli.tagging import named_tagger, without_model
from fst_mt.errors import InputError, inputs_from

if TYPE_CHECKING:
    from fst_mt.lattice import Lattice


def lattice(
    file: options.Input = "-",
    *,
    model: options.OptionalModel = None,
    grammars: options.Grammars = None,
    format: Annotated[
        str | None,
        option(
            "far, fst, att, plf, slf, kaldi or paths. By default, the output's ending.",
            metavar="NAME",
        ),
    ] = None,
    output: options.Output = "-",
    tagger_name: options.Tagger = None,
    tokenized: options.Tokenized = False,
    classes: options.Classes = None,
    beam: options.Beam = None,
    max_paths: Annotated[int, option("For paths: the most to list.", metavar="N", min=1)] = 1000,
    encoding: options.Encoding = None,
    jobs: options.Jobs = None,
    cluster: options.Cluster = None,
    symbols: options.Symbols = None,
    symbols_output: Annotated[
        str | None, option("For kaldi: number the words, and write their table.", "--symbols-out")
    ] = None,
    acoustic_scale: options.AcousticScale = None,
) -> None:
    """Make the lattice of each sentence, from a model or from grammars."""
    import logging

    from fst_mt.lattice.batch import generate

    inputs, build = prepare(
        file,
        model,
        grammars,
        classes,
        beam,
        encoding,
        tagger_name,
        tokenized,
        symbols,
        acoustic_scale,
    )
    with options.workers(jobs, cluster) as workers, inputs_from(file):
        summary = generate(
            inputs,
            build,
            output,
            format,
            workers,
            max_paths=max_paths,
            symbols=symbols,
            symbols_output=symbols_output,
            encoding=encoding,
        )
    logging.getLogger(__name__).info("%s", summary)


def preorder(
    file: options.Input = "-",
    *,
    model: options.OptionalModel = None,
    grammars: options.Grammars = None,
    output: options.Output = "-",
    align: options.AlignFile = None,
    align_output: Annotated[
        str | None, option("Where to write the alignments of the new order.", "--align-out")
    ] = None,
    closest: Annotated[
        bool, flag("Take the order closest to the alignment, not the likeliest.", "--closest")
    ] = False,
    tagger_name: options.Tagger = None,
    tokenized: options.Tokenized = False,
    classes: options.Classes = None,
    beam: options.Beam = None,
    encoding: options.Encoding = None,
    jobs: options.Jobs = None,
) -> None:
    """Write each sentence in its best order, and carry its alignment along."""
    from fst_mt.rules.preorder import preorder_corpus

    if bool(align) != bool(align_output or closest):
        raise InputError("--align goes with --align-out or --closest", "Give both, or neither.")
    if align and tagger_name and not model:
        tokenized = True  # links count the words between spaces
    inputs, build = prepare(file, model, grammars, classes, beam, encoding, tagger_name, tokenized)
    with inputs_from(file):
        preorder_corpus(inputs, build, output, align, align_output, closest, encoding, jobs)


def prepare(
    file: str,
    model_path: str | None,
    grammar_paths: list[str] | None,
    classes_path: str | None,
    beam: int | None,
    encoding: str | None,
    tagger_name: str | None = None,
    tokenized: bool = False,
    symbols: str | None = None,
    acoustic_scale: float | None = None,
) -> tuple[Iterator["Lattice"], Callable[["Lattice"], "Lattice"]]:
    """The inputs as acceptors, and the function that applies the model or the grammars to one."""
    from fst_mt.cascade import Cascade
    from fst_mt.cascade.checks import checked
    from fst_mt.lattice import Lattice
    from fst_mt.lattice.formats import read_inputs
    from fst_mt.models import WordClasses
    from fst_mt.rules import read_step
    from fst_mt.text import Sentence
    from fst_mt.translating.checks.limits import check_text
    from fst_mt.translating.model import Model

    if not model_path and not grammar_paths:
        raise InputError("there are no rules to apply", "Give --model or --grammar.")
    classes = WordClasses.read(classes_path, encoding) if classes_path else None
    steps = Cascade(*(read_step(path, encoding, classes) for path in grammar_paths or ()))
    tagger = named_tagger(tagger_name)
    read = partial(
        read_inputs, file, encoding=encoding, symbols=symbols, acoustic_scale=acoustic_scale
    )
    if model_path:
        from fst_mt.text.enclosures import in_place

        model = Model.load(model_path).with_beam(beam).with_tagger(tagger).with_grammars(steps)

        def split(line: str) -> Sentence:
            """A file has no other place for markup than among the words."""
            check_text(line)
            tokenizer = None if tokenized else model.source_codec.tokenizer
            return in_place(line, tokenizer) if tokenizer else Sentence(line)

        return model.prepare(read(from_text=split)), model.lattice
    entries = read(from_text=str)
    inputs: Iterator[Lattice | Sentence] = without_model(entries, file, tagger, tokenized)
    return checked(map(Lattice.of, inputs), steps), steps.apply
