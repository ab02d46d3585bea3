"""Options that take several values, which typer reads only if each has its own flag."""

import inspect
from collections.abc import Callable
from itertools import takewhile
from pathlib import Path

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


def _is_value(argument: str) -> bool:
    return argument == "-" or not argument.startswith("-")


def _is_grammar(argument: str) -> bool:
    from fst_mt.rules.bundled import bundled_grammars

    is_bundled = argument in bundled_grammars() and not Path(argument).exists()
    return is_bundled or ".rules" in Path(argument).suffixes
