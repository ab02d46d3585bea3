"""Frozen dataclasses of settings to and from `KEY=VALUE` text. Nested ones have dotted keys."""

import math
from collections.abc import Iterable
from dataclasses import fields, is_dataclass, replace
from typing import Any, TypeVar

from fst_mt.errors import InputError

Settings = TypeVar("Settings")

_TRUTH = dict.fromkeys(("true", "yes", "on", "1"), True) | dict.fromkeys(
    ("false", "no", "off", "0"), False
)
_EXPECTED = {bool: "true or false", int: "a whole number from 0", float: "a number from 0"}


def flatten(settings: Any) -> dict[str, Any]:
    flat = {}
    for field in fields(settings):
        value = getattr(settings, field.name)
        if is_dataclass(value):
            flat.update({f"{field.name}.{key}": inner for key, inner in flatten(value).items()})
        else:
            flat[field.name] = value
    return flat


def describe_settings(settings: Any, unless: Any = None) -> list[str]:
    """The assignments that `override` reads, but for those that hold in `unless` too."""
    usual = flatten(unless) if unless else {}
    return [
        f"{key}={str(value).lower() if isinstance(value, bool) else value}"
        for key, value in flatten(settings).items()
        if key not in usual or usual[key] != value
    ]


def override(settings: Settings, assignments: Iterable[str]) -> Settings:
    """A copy with each `KEY=VALUE` set. A value must have the type of the one that it replaces."""
    known = flatten(settings)
    for assignment in assignments:
        key, equals, text = (part.strip() for part in assignment.partition("="))
        if not equals:
            raise InputError(f"cannot read the setting {assignment!r}", "Write KEY=VALUE.")
        if key not in known:
            from difflib import get_close_matches

            close = [name for name in known if name.endswith(f".{key}")]
            choices = close or get_close_matches(key, known) or known
            raise InputError(f"there is no setting {key!r}", f"Try {', '.join(choices)}.")
        settings = _replaced(settings, key, _parse(key, text, type(known[key])))
    return settings


def require(holds: bool, key: str, value: object, expected: str) -> None:
    """For a dataclass that checks its settings."""
    if not holds:
        raise InputError(f"the setting {key} cannot be {value!r}", f"Give {expected}.")


def require_ranges(settings: object, **ranges: tuple[float, float | None]) -> None:
    """`require` each setting to be from its least to its most. None is no upper limit."""
    for key, (least, most) in ranges.items():
        value = getattr(settings, key)
        if most is None:
            require(least <= value, key, value, f"{least} or more")
        else:
            require(least <= value <= most, key, value, f"{least} to {most}")


def _parse(key: str, text: str, kind: type) -> Any:
    if kind not in _EXPECTED:
        return text
    try:
        value = _TRUTH[text.lower()] if kind is bool else kind(text)
    except (KeyError, ValueError):
        value = math.nan
    require(0 <= value < 2**31, key, text, _EXPECTED[kind])
    return value


def _replaced(settings: Any, key: str, value: Any) -> Any:
    name, _, rest = key.partition(".")
    inner = _replaced(getattr(settings, name), rest, value) if rest else value
    return replace(settings, **{name: inner})
