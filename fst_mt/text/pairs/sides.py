"""What a corpus in one file gives, and which of its languages are the source and the target."""

import logging
from collections.abc import Sequence
from typing import NamedTuple

from fst_mt.errors import InputError, display_name
from fst_mt.text.files import PathArgument
from fst_mt.text.languages import language_code

Languages = tuple[str | None, str | None]
"""The source's and the target's. None is not known, or not asked for."""

Columns = Sequence[str | int] | None
"""A table's source and target, by heading or by number from 1: `("de", 3)` or `"de,3"`."""

_MOST_LISTED = 20

_logger = logging.getLogger(__name__)


class Pairs(NamedTuple):
    texts: list[tuple[str, str]]
    """Each source and its target, on one line each. A table's may be empty."""
    languages: Languages
    origins: tuple[str, str]
    """Where in the file each side was found, in words."""


def one_line(text: str) -> str:
    return " ".join(text.split())


def language_tag(name: str) -> str:
    """One spelling for `pt_BR`, `PT-br` and `por-BR`."""
    code, *variety = name.strip().replace("_", "-").split("-")
    return "-".join([language_code(code), *map(str.upper, variety)])


def matching(wanted: str, tags: Sequence[str]) -> list[str]:
    """`en` means `en`, or failing that all its varieties; `en-US` falls back on plain `en`."""
    tag = language_tag(wanted)
    if tag in tags:
        return [tag]
    return [one for one in tags if one.startswith(f"{tag}-") or tag.startswith(f"{one}-")]


def choose_languages(
    tags: Sequence[str], wanted: Languages, usual_source: str | None = None
) -> tuple[str, str]:
    """Fill in what `wanted` leaves open, if the file's `tags` leave only the direction open.

    That is from `usual_source`, or else from the first tag.
    """
    remedy = "Choose with --src-lang and --tgt-lang."
    names = list(dict.fromkeys(map(language_code, tags)))
    if len(names) == 1:  # from one variety into another
        names = list(tags)
    for name in filter(None, wanted):
        if not matching(name, tags):
            raise InputError(f"there is no text in {name}, only in {listed(tags)}", remedy)
        names = [one for one in names if not matching(name, [one])]
    source, target = wanted
    if not source and usual_source and (usual := matching(usual_source, names)):
        source = usual[0]
        names.remove(source)
    if not (source and target):
        if len(names) != (not source) + (not target):
            raise InputError(f"expected two languages, and found {listed(tags)}", remedy)
        source, target = source or names[0], target or names[-1]
    if set(matching(source, tags)) & set(matching(target, tags)):
        raise InputError(f"{source} and {target} are the same text here", remedy)
    return source, target


def listed(names: Sequence[str]) -> str:
    return ", ".join(names[:_MOST_LISTED]) + ", ..." * (len(names) > _MOST_LISTED) or "none"


def report_skipped(path: PathArgument, what: str, lines: Sequence[int]) -> None:
    if lines:
        message = "%s: skipped %s: %d, first on line %d"
        _logger.warning(message, display_name(path), what, len(lines), lines[0])
