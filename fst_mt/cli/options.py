"""Arguments and options that several commands share."""

import inspect
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from functools import wraps
from typing import TYPE_CHECKING, Annotated, Any

from fst_mt.errors import InputError

if TYPE_CHECKING:
    from fst_mt import Glossary, parallel


class Parameter:
    """The arguments of a `typer.Option` or `typer.Argument`, without importing typer."""

    def __init__(self, *flags: str, is_positional: bool = False, **details: Any) -> None:
        self.flags, self.is_positional, self.details = flags, is_positional, details


def argument(help: str, metavar: str) -> Parameter:
    return Parameter(is_positional=True, help=help, metavar=metavar)


def option(help: str, *flags: str, metavar: str | None = "FILE", **details: Any) -> Parameter:
    return Parameter(*flags, help=help, metavar=metavar, **details)


def flag(help: str, name: str) -> Parameter:
    return Parameter(name, help=help)


def grouped(command: Callable[..., None]) -> Callable[..., None]:
    """Show typer the fields of a dataclass, in place of the first parameter that takes one."""
    first, *own = inspect.signature(command).parameters.values()
    shared = inspect.signature(first.annotation).parameters

    @wraps(command)
    def flat(**values: Any) -> None:
        group = first.annotation(**{name: values.pop(name) for name in shared})
        command(group, **values)

    parameters = [*shared.values(), *own]
    vars(flat)["__signature__"] = inspect.Signature(parameters)
    flat.__annotations__ = {one.name: one.annotation for one in parameters}
    return flat


def workers(jobs: int | None, cluster: str | None) -> "AbstractContextManager[parallel.Jobs]":
    """What `--jobs` and `--cluster` ask for."""
    import logging

    from fst_mt.parallel import Cluster

    # It logs a traceback for a lost scheduler, which the command reports in one line.
    logging.getLogger("distributed.client").disabled = True
    if cluster is not None and jobs is not None:
        raise InputError("--cluster uses all of its workers", "Leave --jobs out.")
    return nullcontext(jobs) if cluster is None else Cluster(cluster)


def read_glossaries(
    paths: list[str] | None, encoding: str | None, languages: tuple[str | None, str | None]
) -> "list[Glossary]":
    """What `--glossary` asks for."""
    if not paths:
        return []
    from fst_mt.translating.glossary import Glossary

    return [Glossary.read(path, encoding, languages) for path in paths]


ModelPath = Annotated[str, argument("A model directory.", "MODEL")]
Input = Annotated[str, argument("By default, standard input.", "[FILE]")]
Output = Annotated[str, option("By default, standard output.", "-o", "--output")]
SourceFile = Annotated[str, option("Source sentences: one a line, or CoNLL-U.", "--src")]
TargetFile = Annotated[str, option("Their translations.", "--tgt")]
AlignFile = Annotated[str | None, option("Word alignments, as links such as 0-0 1-2.", "--align")]
OptionalModel = Annotated[str | None, option("Use this model's rules.", "--model", metavar="MODEL")]
Grammars = Annotated[
    list[str] | None,
    option("Rules, a bundled grammar, or an OpenFst transducer. Repeatable.", "--grammar"),
]
Glossaries = Annotated[
    list[str] | None, option("Terms and their translations, as a table. Repeatable.", "--glossary")
]
Tagger = Annotated[
    str | None,
    option("A file from train-tagger, spacy:NAME or stanza:CODE.", "--tagger"),
]
Classes = Annotated[str | None, option("Source word classes, in mkcls' format.", "--classes")]
Changes = Annotated[
    list[str] | None, option("Change a setting. Repeatable.", "--set", metavar="KEY=VALUE")
]
Tokenized = Annotated[bool, flag("Split on spaces and change nothing.", "--tokenized")]
Encoding = Annotated[str | None, option("The files' encoding, if not Unicode.", metavar="NAME")]
Jobs = Annotated[int | None, option("Cores to use. By default, all.", metavar="N", min=1, max=1024)]
Cluster = Annotated[
    str | None, option("Use the workers of this Dask scheduler.", metavar="ADDRESS")
]
Seed = Annotated[int, option("The same seed gives the same result.", metavar="N", min=0, max=2**30)]
Beam = Annotated[
    int | None, option("Less is faster. By default, the model's.", metavar="N", min=1, max=10**6)
]
InputFormat = Annotated[
    str | None,
    option("far, fst, att, plf, slf, kaldi or cn, if not recognised.", "--format", metavar="NAME"),
]
Symbols = Annotated[str | None, option("The symbol table of machines that have none.")]
Weights = Annotated[
    str, option("What a lattice's scores are: auto, probability, log or cost.", metavar="KIND")
]
AcousticScale = Annotated[
    float | None, option("For kaldi and slf: multiply acoustic costs by this.", metavar="X")
]
FirstPass = Annotated[bool, flag("Leave out the network of a neural model.", "--first-pass")]
Reorder = Annotated[bool, flag("Apply the model's steps to lattices too.", "--reorder")]
