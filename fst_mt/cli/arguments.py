"""What typer does not do with a command line: several values for a flag, and its files."""

import inspect
import os
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from itertools import takewhile
from pathlib import Path
from typing import Any, NamedTuple

from fst_mt.errors import FstMtError, InputError, ModelError

PATH_METAVARS = (
    "FILE",
    "[FILE]",
    "MODEL",
    "CHUNKER",
    "TAGGER",
    "MOSES_INI",
    "BASE",
    "HYP",
    "HYP...",
)
"""What help calls the values that are paths. `guarding_files` looks at no others."""

_OUTPUTS = ("-o", "--align-out", "--symbols-out", "--reordering", "--fit")
_TAKE_SEVERAL = ("--ref", "--dev-ref", "--grammar", "--glossary", "--lm", "--set")


class _Path(NamedTuple):
    flag: str
    metavar: str
    name: str


@contextmanager
def guarding_files(parameters: Iterable[tuple[str, str | None, Any]]) -> Iterator[None]:
    """Guards the inputs against the outputs, and after a failure looks for a damaged model.

    `parameters` has the first flag, the metavar and the value of each.
    """
    paths = [
        _Path(flag, metavar, name)
        for flag, metavar, value in parameters
        if metavar in PATH_METAVARS and value
        for name in ([value] if isinstance(value, str) else value)
    ]
    inputs = [one for one in paths if one.flag not in _OUTPUTS]
    _check_outputs([one for one in paths if one.flag in _OUTPUTS and one.name != "-"], inputs)
    try:
        yield
    except Exception as error:
        # Loading reads no table, so damage inside one shows later, and as anything at all.
        if isinstance(error, ModelError) or not isinstance(error, (FstMtError, OSError)):
            _verify_models(Path(one.name) for one in inputs if one.metavar == "MODEL")
        raise


def repeat_flags(arguments: list[str], command: Callable[..., None]) -> list[str]:
    """Read `--ref a b` as `--ref a --ref b`, unless `b` may be a positional argument.

    The first of `arguments` is the command's name.
    """
    # Commands take their options by keyword only.
    positional = len(inspect.getfullargspec(command).args)
    has_all = len(list(takewhile(is_value, arguments[1:]))) >= positional
    repeated, flag = [], ""
    for previous, argument in zip(["", *arguments], arguments, strict=False):
        if not is_value(argument):
            flag = argument
        elif flag in _TAKE_SEVERAL and previous != flag:
            if has_all or (flag == "--grammar" and _is_grammar(argument)):
                repeated.append(flag)
            else:
                flag = ""
        repeated.append(argument)
    return repeated


def _check_outputs(outputs: list[_Path], inputs: list[_Path]) -> None:
    """Refuse to write a file twice, or one that the command reads by name or as standard input."""
    if len({os.path.realpath(one.name) for one in outputs}) < len(outputs):
        flags = " and ".join(one.flag for one in outputs)
        raise InputError(f"{flags} name the same file", "Give each its own.")
    for flag, _, name in outputs:
        if os.path.isfile(name) and any(_reads(one, Path(name)) for one in inputs):  # noqa: PTH113
            raise InputError(
                "the output would replace an input", f"Give {flag} another name.", name
            )


def _reads(source: _Path, file: Path) -> bool:
    with suppress(OSError, AttributeError, InputError):  # it is missing, closed or no file
        if source.name == "-":
            return os.path.samestat(os.fstat(sys.stdin.fileno()), file.stat())
        if source.flag == "--grammar" and not Path(source.name).is_file():
            from fst_mt.cascade.files import split_key
            from fst_mt.rules.bundled import find_grammar

            return file.samefile(find_grammar(split_key(source.name)[0]))
        return file.samefile(source.name)
    return False


def _verify_models(folders: Iterable[Path]) -> None:
    from fst_mt.translating.manifest import MANIFEST, verify

    for folder in folders:
        if (folder / MANIFEST).is_file():
            verify(folder)


def is_value(argument: str) -> bool:
    return argument == "-" or not argument.startswith("-")


def _is_grammar(argument: str) -> bool:
    from fst_mt.rules.bundled import bundled_grammars

    is_bundled = argument in bundled_grammars() and not Path(argument).exists()
    return is_bundled or ".rules" in Path(argument).suffixes
