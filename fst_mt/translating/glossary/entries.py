"""`Entry`: a row of a glossary; and the index that finds entries however a text was tokenised."""

import logging
import re
import unicodedata
from collections.abc import Iterable, Sequence
from itertools import permutations
from typing import NamedTuple

from fst_mt.errors import InputError, display_name
from fst_mt.text.languages import IDEOGRAPHS, WIDE_PUNCTUATION
from fst_mt.text.verbatim import SPACE

KINDS = ALWAYS, OFFER, KEEP, NEVER, NO_DROP = "always", "offer", "keep", "never", "no-drop"
FORCING = ALWAYS, KEEP

_JOINING = rf"""[-.,;:!?¡¿()\[\]{{}}/&…–—،؛؟۔।"'«»‹›‘‚“”„{WIDE_PUNCTUATION}{IDEOGRAPHS}]"""
_OPTIONAL_SPACE = re.compile(rf" (?:(?={_JOINING})|(?<={_JOINING} ))")

_logger = logging.getLogger(__name__)


class Entry(NamedTuple):
    source: str
    target: str = ""
    kind: str = ALWAYS
    """`always`, `offer`, `keep`, `never` or `no-drop`; see docs/glossaries.md."""
    line: int | None = None
    path: str | None = None

    @property
    def translation(self) -> str:
        return self.source if self.kind == KEEP else self.target

    @property
    def place(self) -> str:
        return f"{display_name(self.path)}:{self.line}" if self.path else f"line {self.line}"

    def error(self, problem: str, remedy: str) -> InputError:
        return InputError(problem, remedy, self.path, self.line)


def spelling(text: str) -> str:
    """Without the spaces that depend on a tokeniser: beside punctuation and Chinese characters."""
    text = unicodedata.normalize("NFC", text).replace("’", "'").replace(SPACE, " ")
    return _OPTIONAL_SPACE.sub("", text)


def key_of(text: str) -> str:
    return spelling(text).replace("İ", "i").lower()


def usable(entries: Iterable[Entry]) -> list[Entry]:
    """With their kinds spelled out. Precondition: their cells have only single, inner spaces."""
    kept, skipped = [], []
    for entry in entries:
        if not (entry.kind == ALWAYS and entry.source and entry.target not in ("", NO_DROP)):
            entry = _checked(entry)
            if not (entry.source and (entry.translation or entry.kind == NO_DROP)):
                skipped.append(entry)
                continue
        kept.append(entry)
    if skipped:
        message = "%s: skipped this entry, which lacks a term or a translation (%d in all)"
        _logger.warning(message, skipped[0].place, len(skipped))
    return kept


def index(entries: Sequence[Entry]) -> dict[str, tuple[Entry, ...]]:
    """The entries by the `key_of` their source. Raises `InputError` for a contradiction."""
    keys = key_of("\n".join([entry.source for entry in entries])).split("\n")
    found: dict[str, tuple[Entry, ...]] = dict(zip(keys, zip(entries), strict=False))
    if len(found) < len(entries):
        shared: dict[str, list[Entry]] = {}
        for key, entry in zip(keys, entries, strict=True):
            if key in shared or found[key][0] is not entry:
                shared.setdefault(key, []).append(entry)
        for key, rivals in shared.items():
            found[key] = tuple(rivals)
            if len({entry.kind for entry in rivals}) > 1:
                _check_together(rivals)
    return found


def _checked(entry: Entry) -> Entry:
    source, target, kind, *_ = entry
    if target == NO_DROP and kind == ALWAYS:
        target, kind = "", NO_DROP
    kind = re.sub("[ _]", "-", kind.lower())
    if kind not in KINDS:
        remedy = f"Use {', '.join(KINDS)}. A column of notes needs a row of headings."
        raise entry.error(f"{entry.kind!r} is no kind of entry", remedy)
    if target and (kind == NO_DROP or (kind == KEEP and target != source)):
        remedy = f"Leave out {target!r}, or make the kind {ALWAYS}."
        raise entry.error(f"an entry of the kind {kind} takes no translation", remedy)
    return entry._replace(target=target, kind=kind)


def _check_together(entries: Sequence[Entry]) -> None:
    for one, other in permutations(entries, 2):
        if one.source != other.source:
            continue
        is_same = key_of(one.translation) == key_of(other.translation)
        if one.kind == NEVER and other.kind != NEVER and is_same:
            problem = f"{one.target!r} is forbidden for {one.source!r}, and {other.place} gives it"
            raise one.error(problem, "Remove one of the two.")
        if one.kind == OFFER and other.kind in FORCING and not is_same:
            problem = f"this offer for {one.source!r} cannot be taken, since {other.place} wins"
            raise one.error(problem, "Give both the same kind.")
