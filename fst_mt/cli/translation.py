"""The commands `translate`, `decode` and `force`."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import KW_ONLY, dataclass
from typing import TYPE_CHECKING, Annotated

from fst_mt.cli import options
from fst_mt.cli.options import flag, option
from fst_mt.cli.tagging import named_tagger
from fst_mt.errors import located

if TYPE_CHECKING:
    from fst_mt.decode import Reach
    from fst_mt.lattice import Lattice
    from fst_mt.parallel import Jobs
    from fst_mt.translating.model import Model
    from fst_mt.translating.output import OutputOptions

Nbest = Annotated[
    int | None, option("Write n-best lists, in Moses' format.", metavar="N", min=1, max=10**6)
]
Trace = Annotated[bool, flag("Show the units, rules, alignment and features.", "--trace")]
Json = Annotated[bool, flag("Write what to check: alignment, rules, confidence...", "--json")]
Mbr = Annotated[
    bool, flag("Choose by minimum Bayes risk: agree most with all that were found.", "--mbr")
]
MbrSize = Annotated[int | None, option("--mbr, among only the best so many.", metavar="N")]
MbrScale = Annotated[
    float | None, option("--mbr, with the scores times this. 0 trusts all alike.", metavar="X")
]
LatticeFormat = Annotated[
    str | None,
    option("Write lattices of translations: far, att, plf, slf, kaldi or paths.", metavar="FORMAT"),
]
DocumentFormat = Annotated[
    str | None,
    option("markdown, wrapped, po, xliff or lines, if not recognised.", metavar="NAME"),
]


@dataclass(frozen=True)
class _Request:
    """The arguments and options that `translate` and `decode` share."""

    model_path: options.ModelPath
    file: options.Input = "-"
    _: KW_ONLY
    output: options.Output = "-"
    beam: options.Beam = None
    nbest: Nbest = None
    mbr: Mbr = False
    mbr_size: MbrSize = None
    mbr_scale: MbrScale = None
    trace: Trace = False
    json: Json = False
    lattices: LatticeFormat = None
    grammars: options.Grammars = None
    glossaries: options.Glossaries = None
    tagger: options.Tagger = None
    encoding: options.Encoding = None
    jobs: options.Jobs = None
    cluster: options.Cluster = None
    first_pass: options.FirstPass = False

    @contextmanager
    def prepared(self, reorder: bool) -> Iterator[tuple["Model", "OutputOptions", "Jobs"]]:
        from fst_mt import rules
        from fst_mt.translating.model import Model
        from fst_mt.translating.output import OutputOptions

        details = self.mbr_size, self.mbr_scale
        risk = details if self.mbr or details != (None, None) else None
        wanted = OutputOptions(
            nbest=self.nbest, mbr=risk, trace=self.trace, lattices=self.lattices, json=self.json
        )
        added = [rules.read_step(path, self.encoding) for path in self.grammars or ()]
        model = (
            Model.load(self.model_path).with_beam(self.beam).with_tagger(named_tagger(self.tagger))
        )
        if self.first_pass:
            model = model.first_pass()
        if not reorder:
            model = model.without_reordering()
        terms = options.read_glossaries(self.glossaries, self.encoding, model.languages)
        model = model.with_grammars(*added, *terms)
        with options.workers(self.jobs, self.cluster) as workers, located(self.file):
            yield model, wanted, workers


@options.grouped
def translate(request: _Request, *, format: DocumentFormat = None) -> None:
    """Translate text or CoNLL-U line for line, or a document in place: Markdown, PO, XLIFF."""
    from fst_mt.lattice.formats import read_inputs
    from fst_mt.text.corpus import document_format
    from fst_mt.text.files import opened
    from fst_mt.translating.output import translate_document, write_translations

    output, encoding = request.output, request.encoding
    with request.prepared(reorder=True) as (model, wanted, jobs), opened(request.file) as file:
        if (format := format or document_format(file)) in (None, "lines"):
            sources = read_inputs(file, encoding=encoding, from_text=str)
            write_translations(model, sources, output, wanted, jobs)
        else:
            translate_document(
                model, file, output, format=format, encoding=encoding, options=wanted, jobs=jobs
            )


@options.grouped
def decode(
    request: _Request,
    *,
    format: options.InputFormat = None,
    reorder: options.Reorder = False,
    symbols: options.Symbols = None,
    weights: options.Weights = "auto",
    acoustic_scale: options.AcousticScale = None,
) -> None:
    """Translate lattices: one line for each."""
    from fst_mt.lattice.formats import read_lattices
    from fst_mt.translating.output import write_translations

    inputs = read_lattices(
        request.file,
        format,
        encoding=request.encoding,
        symbols=symbols,
        weights=weights,
        acoustic_scale=acoustic_scale,
    )
    with request.prepared(reorder) as (model, wanted, jobs):
        write_translations(model, inputs, request.output, wanted, jobs)


def force(
    model_path: options.ModelPath,
    file: options.Input = "-",
    *,
    references: Annotated[list[str], option("The translations to look for. Repeatable.", "--ref")],
    output: options.Output = "-",
    beam: options.Beam = None,
    trace: Trace = False,
    encoding: options.Encoding = None,
    jobs: options.Jobs = None,
) -> None:
    """Say of each sentence whether the model can produce a reference, and if not, why."""
    import logging

    from fst_mt.parallel import map_in_order
    from fst_mt.progress import track
    from fst_mt.text.output import open_text_output
    from fst_mt.training.dev_set import DevSet
    from fst_mt.translating.model import Model

    model = Model.load(model_path).with_beam(beam)
    dev = DevSet.read(file, references, encoding)

    def search(numbered: tuple[int, "Lattice"]) -> "Reach":
        number, source = numbered
        with located(None, number + 1):
            lattice = model.lattice(source)
        return max((model.force(lattice, one) for one in dev.references[number]), key=bool)

    results = map_in_order(search, enumerate(model.prepare(dev.sources)), jobs)
    reached = 0
    with open_text_output(output) as stream, dev.located():
        for reach in track(results, "Searching", len(dev.sources), beside=output):
            reached += bool(reach)
            print(reach, file=stream)
            if trace and reach.translation:
                print(reach.translation.trace(), end="\n\n", file=stream)
    logging.getLogger(__name__).info("%d of %d are reachable", reached, len(dev.sources))
