"""The command `draw`."""

import sys
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, Annotated, TypeVar

from fst_mt.cli import options
from fst_mt.cli.options import flag, option
from fst_mt.cli.tagging import named_tagger, without_model
from fst_mt.errors import InputError, inputs_from, located

if TYPE_CHECKING:
    from fst_mt.align import AlignedPair

Entry = TypeVar("Entry")


def draw(
    file: options.Input = "-",
    *,
    output: Annotated[
        str,
        option(
            "A .svg, .png, .pdf or .dot file. By default, SVG to standard output.", "-o", "--output"
        ),
    ] = "-",
    number: Annotated[int, option("Which sentence, counted from 0.", metavar="N", min=0)] = 0,
    model_path: options.OptionalModel = None,
    grammars: options.Grammars = None,
    translation: Annotated[bool, flag("Draw the model's translation.", "--translation")] = False,
    steps: Annotated[bool, flag("Draw the cascade, and what each step does.", "--steps")] = False,
    target: Annotated[str | None, option("Translations, to draw with --align.", "--tgt")] = None,
    align: options.AlignFile = None,
    size: Annotated[
        int | None, option("The most rules, or arcs beside the best path.", metavar="N", min=0)
    ] = None,
    glossaries: options.Glossaries = None,
    tagger_name: options.Tagger = None,
    tokenized: options.Tokenized = False,
    classes: options.Classes = None,
    beam: options.Beam = None,
    format: options.InputFormat = None,
    reorder: options.Reorder = False,
    symbols: options.Symbols = None,
    weights: options.Weights = "auto",
    encoding: options.Encoding = None,
    one_row: Annotated[bool, flag("Do not wrap a wide lattice.", "--one-row")] = False,
    first_pass: options.FirstPass = False,
) -> None:
    """Draw a lattice, a translation, an aligned pair, a cascade, or with no sentence a grammar."""
    from itertools import chain

    from fst_mt import Cascade, Grammar, Lattice, Sentence
    from fst_mt.lattice.formats import read_inputs
    from fst_mt.models import WordClasses
    from fst_mt.rules import read_step
    from fst_mt.translating.model import Model

    if target or align:
        if not (target and align) or model_path or grammars or translation or steps:
            raise InputError("--tgt goes with --align", "Give both, and no model or grammar.")
        return _read_pair(file, target, align, number, encoding).draw().save(output)
    if translation and not model_path:
        raise InputError("a translation needs a model", "Give --model.")
    if steps and translation:
        raise InputError("--steps and --translation are two pictures", "Give one of them.")
    tags = WordClasses.read(classes, encoding) if classes else None
    added = [read_step(path, encoding, tags) for path in grammars or ()]
    tagger = named_tagger(tagger_name)
    model = Model.load(model_path).with_beam(beam).with_tagger(tagger) if model_path else None
    terms = options.read_glossaries(
        glossaries, encoding, model.languages if model else (None, None)
    )
    sizes, arcs = ((), 60) if size is None else ((size,), size)

    may_be_grammar = file == "-" and bool(added or model) and not (translation or number)
    inputs = read_inputs(
        file, format, encoding=encoding, symbols=symbols, weights=weights, from_text=str
    )
    first = None if may_be_grammar and sys.stdin.isatty() else next(inputs, None)
    if may_be_grammar and first is None:
        rules = [one for one in added if isinstance(one, Grammar)]
        if steps or len(rules) < len(added):
            cascade = model.with_grammars(added).cascade if model else Cascade(added)
            return cascade.draw().save(output)
        shown = [*rules, model.grammar] if model else rules
        return sum(shown[1:], shown[0]).draw(*sizes).save(output)

    source = _nth(chain([] if first is None else [first], inputs), number, file)
    with inputs_from(file, [number + 1]), located(None, 1):
        if model:
            if isinstance(source, Lattice) and not reorder:
                model = model.without_reordering()
            model = model.with_grammars(added, terms)
            cascade, (acceptor,) = model.cascade, model.prepare([source])
        else:
            entries: Iterator[Lattice | Sentence] = without_model([source], file, tagger, tokenized)
            cascade, acceptor = Cascade(added, terms), Lattice.of(next(entries))
        if steps:
            picture = cascade.draw(acceptor)
        elif not model:
            picture = (acceptor @ cascade).draw(arcs, wrap=not one_row)
        elif translation:
            picture = (model.first_pass() if first_pass else model).translate(acceptor).draw()
        else:
            picture = model.lattice(acceptor).draw(arcs, wrap=not one_row)
    return picture.save(output)


def _read_pair(
    source: str, target: str, align: str, number: int, encoding: str | None
) -> "AlignedPair":
    from fst_mt.align import AlignedPair
    from fst_mt.text.untokenized import warn_if_raw
    from fst_mt.training.corpus import Corpus

    corpus = Corpus.read(source, target, align, tokenized=True, encoding=encoding)
    warn_if_raw(corpus.source, source)
    warn_if_raw(corpus.target, target)
    pairs = zip(corpus.source, corpus.target, corpus.alignments or (), strict=True)
    return AlignedPair(*_nth(pairs, number, source))


def _nth(entries: Iterable[Entry], number: int, path: str) -> Entry:
    count = 0
    for count, entry in enumerate(entries, 1):
        if count > number:
            return entry
    remedy = f"Give a --number from 0 to {count - 1}." if count else "Give at least one."
    raise InputError(f"there is no sentence {number}", remedy, path)
