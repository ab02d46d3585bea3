"""`translate` and `decode` without typer, which takes longer to start than a sentence to translate.

Only a command line that is plainly right is read here. Help and all mistakes are typer's.
"""

import inspect
import os
import sys
from collections.abc import Callable
from typing import Any, NamedTuple, get_args, get_origin

from fst_mt.cli import translation
from fst_mt.cli.arguments import guarding_files, is_value
from fst_mt.cli.options import Parameter

COMMANDS = {"translate": translation.translate, "decode": translation.decode}


class _Slot(NamedTuple):
    name: str
    flags: tuple[str, ...]
    kind: Any
    described: Parameter
    default: Any


def parse(command: Callable[..., None], arguments: list[str]) -> dict[str, Any] | None:
    """The value of each of the command's parameters, or None if there is any doubt."""
    slots, remaining = _slots(command), iter(arguments)
    positional = (slot for slot in slots if slot.described.is_positional)
    by_flag = {flag: slot for slot in slots for flag in slot.flags if flag.startswith("-")}
    values = {slot.name: slot.default for slot in slots}
    try:
        for argument in remaining:
            slot = next(positional) if is_value(argument) else by_flag[argument]
            if slot.kind is bool:
                values[slot.name] = True
                continue
            text = argument if slot.described.is_positional else next(remaining)
            if get_origin(slot.kind) is list:
                values[slot.name] = [*(values[slot.name] or ()), text]
                continue
            value = values[slot.name] = slot.kind(text)
            limits = slot.described.details
            if not limits.get("min", value) <= value <= limits.get("max", value):
                return None
    except (StopIteration, KeyError, ValueError):
        return None
    return None if inspect.Parameter.empty in values.values() else values


def run(command: Callable[..., None], values: dict[str, Any]) -> None:
    """Ends as typer does: quietly after a Ctrl-C, or when the reader of a pipe has gone."""
    try:
        with guarding_files(
            (slot.flags[0], slot.described.details.get("metavar"), values[slot.name])
            for slot in _slots(command)
        ):
            command(**values)
    except KeyboardInterrupt:
        sys.exit(130)
    except BrokenPipeError:
        for stream in 1, 2:  # or else Python complains when it flushes them
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream)
        sys.exit(1)
    sys.exit(0)


def _slots(command: Callable[..., None]) -> list[_Slot]:
    slots = []
    for name, parameter in inspect.signature(command).parameters.items():
        kind, described = get_args(parameter.annotation)
        if type(None) in get_args(kind):
            kind = get_args(kind)[0]
        own = name if described.is_positional else f"--{name.replace('_', '-')}"
        slots.append(_Slot(name, described.flags or (own,), kind, described, parameter.default))
    return slots
