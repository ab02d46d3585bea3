"""What typer does not do with a command line: several values for a flag, and outputs."""

import inspect
import os
import sys
from collections.abc import Callable
from contextlib import suppress
from itertools import pairwise, takewhile
from pathlib import Path

from fst_mt.errors import InputError

OUTPUTS = ("-o", "--output", "--align-out", "--reordering")
_TAKE_SEVERAL = ("--ref", "--dev-ref", "--grammar", "--lm", "--set")


def repeat_flags(arguments: list[str], command: Callable[..., None]) -> list[str]:
    """Read `--ref a b` as `--ref a --ref b`, unless `b` may be a positional argument.

    The first of `arguments` is the command's name.
    """
    # Commands take their options by keyword only.
    positional = len(inspect.getfullargspec(command).args)
    has_all = len(list(takewhile(_is_value, arguments[1:]))) >= positional
    repeated, flag = [], ""
    for previous, argument in zip(["", *arguments], arguments, strict=False):
        if not _is_value(argument):
            flag = argument
        elif flag in _TAKE_SEVERAL and previous != flag:
            if has_all or (flag == "--grammar" and _is_grammar(argument)):
                repeated.append(flag)
            else:
                flag = ""
        repeated.append(argument)
    return repeated


def check_outputs(arguments: list[str]) -> None:
    """Refuse to write a file twice, or one that the command reads by name or as standard input."""
    words = [part for one in arguments for part in _flag_and_value(one)]
    outputs = {
        flag: Path(word) for flag, word in pairwise(words) if flag in OUTPUTS and word != "-"
    }
    if len({path.resolve() for path in outputs.values()}) < len(outputs):
        raise InputError(f"{' and '.join(outputs)} name the same file", "Give each its own.")
    files = [(flag, Path(word)) for flag, word in pairwise(words) if os.path.isfile(word)]  # noqa: PTH113
    inputs = [path.stat() for flag, path in files if flag not in OUTPUTS]
    with suppress(OSError, AttributeError):  # standard input is closed, or is no file
        inputs.append(os.fstat(sys.stdin.fileno()))
    for flag, path in files:
        if flag in OUTPUTS and any(os.path.samestat(path.stat(), one) for one in inputs):
            raise InputError(
                "the output would replace an input", f"Give {flag} another name.", path
            )


def _flag_and_value(argument: str) -> list[str]:
    if argument.startswith("--"):
        return argument.split("=", 1)
    return ["-o", argument[2:]] if argument.startswith("-o") and argument[2:] else [argument]


def _is_value(argument: str) -> bool:
    return argument == "-" or not argument.startswith("-")


def _is_grammar(argument: str) -> bool:
    from fst_mt.rules.bundled import bundled_grammars

    is_bundled = argument in bundled_grammars() and not Path(argument).exists()
    return is_bundled or ".rules" in Path(argument).suffixes
