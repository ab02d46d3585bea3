"""The commands `translate`, `decode` and `force`."""

from collections.abc import Iterable
from typing import TYPE_CHECKING, Annotated

from fst_mt.cli import options
from fst_mt.cli.options import flag, option
from fst_mt.errors import InputError

if TYPE_CHECKING:
    from fst_mt.lattice import Lattice
    from fst_mt.systems.model import Model

Nbest = Annotated[
    int | None, option("Write n-best lists, in Moses' format.", metavar="N", min=1, max=10**6)
]
Trace = Annotated[bool, flag("Show the units, rules, alignment and features.", "--trace")]
LatticeFormat = Annotated[
    str | None,
    option("Write lattices of translations: far, att, plf, slf or paths.", metavar="FORMAT"),
]


def translate(
    model_path: options.ModelPath,
    file: options.Input = "-",
    *,
    output: options.Output = "-",
    beam: options.Beam = None,
    nbest: Nbest = None,
    trace: Trace = False,
    lattices: LatticeFormat = None,
    grammars: options.Grammars = None,
    encoding: options.Encoding = None,
    jobs: options.Jobs = None,
) -> None:
    """Translate text or CoNLL-U: one line for each sentence."""
    from fst_mt.lattice.formats import read_inputs
    from fst_mt.rules import Grammar
    from fst_mt.systems.model import Model

    added = [Grammar.read(path, encoding) for path in grammars or ()]
    model = Model.load(model_path).with_beam(beam).with_grammars(*added)
    sources = model.prepare(read_inputs(file, encoding=encoding, from_text=str))
    _write(model, sources, output, nbest, trace, lattices, jobs)


def decode(
    model_path: options.ModelPath,
    file: options.Input = "-",
    *,
    format: options.InputFormat = None,
    output: options.Output = "-",
    beam: options.Beam = None,
    nbest: Nbest = None,
    trace: Trace = False,
    lattices: LatticeFormat = None,
    grammars: options.Grammars = None,
    reorder: options.Reorder = False,
    symbols: options.Symbols = None,
    weights: options.Weights = "auto",
    encoding: options.Encoding = None,
    jobs: options.Jobs = None,
) -> None:
    """Translate lattices: one line for each."""
    from fst_mt.lattice.formats import read_lattices
    from fst_mt.rules import Grammar
    from fst_mt.systems.model import Model

    model = Model.load(model_path).with_beam(beam)
    if not reorder:
        model = model.without_reordering()
    model = model.with_grammars(*(Grammar.read(path, encoding) for path in grammars or ()))
    inputs = read_lattices(file, format, encoding=encoding, symbols=symbols, weights=weights)
    _write(model, model.prepare(inputs), output, nbest, trace, lattices, jobs)


def force(
    model_path: options.ModelPath,
    file: options.Input = "-",
    *,
    reference: Annotated[str, option("The translations to look for.", "--ref")],
    output: options.Output = "-",
    beam: options.Beam = None,
    trace: Trace = False,
    encoding: options.Encoding = None,
    jobs: options.Jobs = None,
) -> None:
    """Say of each reference whether the model can produce it, and if not, what is missing."""
    import logging

    from fst_mt.parallel import map_in_order
    from fst_mt.progress import track
    from fst_mt.systems.corpus import DevSet
    from fst_mt.systems.model import Model
    from fst_mt.text.files import open_text_output

    model = Model.load(model_path).with_beam(beam)
    dev = DevSet.read(file, [reference], encoding)
    pairs = zip(dev.sources, dev.references, strict=True)
    results = map_in_order(lambda pair: model.force(model.lattice(pair[0]), *pair[1]), pairs, jobs)
    reached = 0
    with open_text_output(output) as stream:
        for reach in track(results, "Searching", len(dev.sources)):
            reached += bool(reach)
            print(reach, file=stream)
            if trace and reach.translation:
                print(reach.translation.trace(), end="\n\n", file=stream)
    logging.getLogger(__name__).info("%d of %d are reachable", reached, len(dev.sources))


def _write(
    model: "Model",
    sources: Iterable["Lattice"],
    output: str,
    nbest: int | None,
    trace: bool,
    lattice_format: str | None,
    jobs: int | None,
) -> None:
    from fst_mt.lattice.formats import write_lattices
    from fst_mt.parallel import map_in_order
    from fst_mt.progress import track
    from fst_mt.text.files import open_text_output

    def to_lattice(source: "Lattice") -> "Lattice":
        return model.translation_lattice(model.lattice(source))

    def to_text(numbered: tuple[int, "Lattice"]) -> str:
        number, source = numbered
        translations = model.nbest(model.lattice(source), nbest or 1)
        if trace:
            return "".join(f"{one.trace()}\n\n" for one in translations)
        return "".join(f"{one.nbest_line(number) if nbest else one}\n" for one in translations)

    if lattice_format and (nbest or trace):
        raise InputError("--lattices writes no text", "Leave out --nbest and --trace.")
    sources = track(sources, "Translating", beside=output)
    if lattice_format:
        write_lattices(map_in_order(to_lattice, sources, jobs), output, lattice_format)
    else:
        with open_text_output(output) as stream:
            stream.writelines(map_in_order(to_text, enumerate(sources), jobs))
