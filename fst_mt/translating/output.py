"""`write_translations`: translate a stream of inputs into a file, on all cores."""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import chain, islice

from fst_mt.cascade.checks import SAMPLE
from fst_mt.decode.mbr import check_options
from fst_mt.errors import InputError, located
from fst_mt.lattice import Lattice
from fst_mt.parallel import Jobs, map_in_processes
from fst_mt.progress import track
from fst_mt.text.files import PathArgument
from fst_mt.text.output import open_text_output
from fst_mt.translating.model import Model, Source


@dataclass(frozen=True, kw_only=True)
class OutputOptions:
    """What is written for each input. By default, its best translation."""

    nbest: int | None = None
    """A list of this size, in Moses' format."""
    mbr: tuple[int, float] | None = None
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
    nbest, mbr = options.nbest, options.mbr

    def lattice_of(number: int, source: Source) -> Lattice:
        with located(None, number + 1):
            return model.lattice(source)

    def to_lattice(numbered: tuple[int, Source]) -> bytes:
        return writer.serialise(model.translation_lattice(lattice_of(*numbered)), numbered[0])

    def to_text(numbered: tuple[int, Source]) -> str:
        lattice = lattice_of(*numbered)
        found = [model.mbr(lattice, *mbr)] if mbr else model.nbest(lattice, nbest or 1)
        if options.json:
            return json_line(reviewer.review(lattice, found), is_list=bool(nbest))
        if options.trace:
            return "".join(f"{one.trace()}\n\n" for one in found)
        return "".join(f"{one.nbest_line(numbered[0]) if nbest else one}\n" for one in found)

    if options.json:
        from fst_mt.translating.review import Reviewer, json_line

        reviewer = Reviewer(model)
    # Tags are checked on the first inputs. The rest go as they are, for the workers to tokenise.
    remaining = iter(sources)
    inputs = enumerate(chain(model.prepare(islice(remaining, SAMPLE)), remaining))
    if options.lattices:
        from fst_mt.lattice.formats import LatticeWriter

        writer = LatticeWriter(path, options.lattices)
        writer.write(track(map_in_processes(to_lattice, inputs, jobs), "Translating", beside=path))
    else:
        with open_text_output(path) as stream:
            texts = map_in_processes(to_text, inputs, jobs)
            stream.writelines(track(texts, "Translating", beside=path))
