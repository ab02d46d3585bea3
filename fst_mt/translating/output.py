"""`write_translations` and `translate_document`: translate into a file, on all cores."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import chain, islice

from fst_mt.cascade.checks import SAMPLE
from fst_mt.decode.mbr import check_options
from fst_mt.errors import InputError, inputs_from, located
from fst_mt.lattice import Lattice
from fst_mt.parallel import Jobs, map_in_processes
from fst_mt.progress import track
from fst_mt.text.files import PathArgument
from fst_mt.text.output import check_writable, open_text_output
from fst_mt.translating.model import Model, Source


@dataclass(frozen=True, kw_only=True)
class OutputOptions:
    """What is written for each input. By default, its best translation."""

    nbest: int | None = None
    """A list of this size, in Moses' format."""
    mbr: tuple[int | None, float | None] | None = None
    """The size and the scale for `Model.mbr`."""
    trace: bool = False
    lattices: str | None = None
    """The format in which to write `Model.translation_lattice`."""
    json: bool = False
    """A `Review`, as one line of JSON."""

    def __post_init__(self) -> None:
        if self.lattices and (self.nbest or self.mbr or self.trace):
            raise InputError("--lattices writes no text", "Leave out --nbest, --mbr and --trace.")
        if self.json and (self.lattices or self.trace):
            raise InputError("--json writes nothing but JSON", "Leave out --trace and --lattices.")
        if self.mbr and self.nbest:
            raise InputError("--mbr writes one translation", "For its list's size, use --mbr-size.")
        if self.mbr:
            check_options(*self.mbr)


def write_translations(
    model: Model,
    sources: Iterable[Source],
    path: PathArgument,
    options: OutputOptions | None = None,
    jobs: Jobs = None,
) -> None:
    """In order, and to a pipe each as soon as it is known. An error names the input's number."""
    options = options or OutputOptions()
    if options.lattices:
        from fst_mt.lattice.formats import LatticeWriter

        def to_lattice(numbered: tuple[int, Source]) -> bytes:
            lattice = model.translation_lattice(_lattice_of(model, *numbered))
            return writer.serialise(lattice.named(_name_of(numbered[1])), numbered[0])

        writer = LatticeWriter(path, options.lattices)
        lattices = map_in_processes(to_lattice, _numbered(model, sources), jobs)
        writer.write(track(lattices, "Translating", beside=path))
    else:
        with open_text_output(path) as stream:
            texts = _texts(model, sources, options, jobs)
            stream.writelines(track(texts, "Translating", beside=path))


def translate_document(
    model: Model,
    path: PathArgument,
    output: PathArgument,
    *,
    format: str | None = None,
    encoding: str | None = None,
    options: OutputOptions | None = None,
    jobs: Jobs = None,
) -> None:
    """Write the same kind of file with only its text changed. See `documents.read_document`."""
    from fst_mt.documents import read_document

    options = options or OutputOptions()
    for name in "nbest", "trace", "json", "lattices":
        if getattr(options, name):
            remedy = "Leave it out. To translate line for line, give plain text or --format lines."
            raise InputError(f"a document has no place for what --{name} writes", remedy, path)
    if not model.source_codec.tokenizer:
        remedy = "Train without --tokenized, or translate line for line with --format lines."
        raise InputError("a document is raw text, and this model is for tokens", remedy, path)
    check_writable(output)
    document = read_document(path, format, encoding=encoding, languages=model.languages)
    with inputs_from(path, document.lines):
        texts = _texts(model, document.segments, options, jobs)
        translations = list(track(texts, "Translating", len(document.segments)))
    document.write(translations, output)


def _texts(
    model: Model, sources: Iterable[Source], options: OutputOptions, jobs: Jobs
) -> Iterator[str]:
    """What is written for each source."""
    nbest, mbr = options.nbest, options.mbr

    def to_text(numbered: tuple[int, Source]) -> str:
        lattice = _lattice_of(model, *numbered)
        found = [model.mbr(lattice, *mbr)] if mbr else model.nbest(lattice, nbest or 1)
        name = _name_of(numbered[1])
        before = f"{name} " if name else ""
        if options.json:
            return json_line(reviewer.review(lattice, found), bool(nbest), name)
        if options.trace:
            return "".join(f"{before}{one.trace()}\n\n" for one in found)
        if nbest:
            return "".join(f"{one.nbest_line(name or numbered[0])}\n" for one in found)
        return f"{before}{found[0]}\n"

    if options.json:
        from fst_mt.translating.review import Reviewer, json_line

        reviewer = Reviewer(model)
    return map_in_processes(to_text, _numbered(model, sources), jobs)


def _numbered(model: Model, sources: Iterable[Source]) -> Iterator[tuple[int, Source]]:
    # Tags are checked on the first inputs. The rest go as they are, for the workers to tokenise.
    remaining = iter(sources)
    return enumerate(chain(model.prepare(islice(remaining, SAMPLE)), remaining))


def _lattice_of(model: Model, number: int, source: Source) -> Lattice:
    with located(None, number + 1):
        return model.lattice(source)


def _name_of(source: Source) -> str | None:
    return source.name if isinstance(source, Lattice) else None
