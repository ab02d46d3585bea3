"""`Entry`: a row of a glossary; and `Entries`, which finds them however a text was tokenised."""

import logging
import re
import unicodedata
from collections.abc import Collection, Iterable, Iterator, Sequence
from itertools import compress, filterfalse, permutations
from typing import NamedTuple

from fst_mt.errors import InputError, display_name
from fst_mt.text.characters import (
    PAUSE,
    PUNCTUATION,
    UNSPACED,
    ZERO_WIDTH_SPACE,
    replaced,
    shape,
    visible,
)
from fst_mt.text.pairs.terms import TermColumns
from fst_mt.text.verbatim import SPACE

KINDS = ALWAYS, OFFER, KEEP, NEVER, NO_DROP = "always", "offer", "keep", "never", "no-drop"
FORCING = ALWAYS, KEEP

_WITH_TARGET = frozenset(["", ALWAYS, OFFER, NEVER])
_NO_TARGETS = frozenset(["", NO_DROP, KEEP])
_NOT_LATIN = re.compile("[^\0-\x7fÀ-ÿ]")
_JOINING = f"[-&#{re.escape(PUNCTUATION)}{UNSPACED}]"
_JOINING_SIGN = re.compile(_JOINING)
_OPTIONAL_SPACE = re.compile(rf" (?:(?={_JOINING})|(?<={_JOINING} )|(?<=กʰ )|(?<=กʰʰ ))")
_PLAIN_WORDS = re.compile(f"[A-Za-z0-9À-ÿ{SPACE}]+")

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
    """Without the spaces that depend on a tokeniser: beside punctuation, and in Chinese or Thai."""
    text = unicodedata.normalize("NFC", visible(text)).replace("’", "'").replace(SPACE + PAUSE, "")
    text = text.replace(ZERO_WIDTH_SPACE, "").replace(SPACE, " ")
    return replaced(text, [found.start() for found in _OPTIONAL_SPACE.finditer(_signs(text))], "")


def _signs(text: str) -> str:
    """Its `shape`, as far as `_JOINING` can tell. Most text need not be rewritten for that."""
    others = "".join(set(_NOT_LATIN.findall(text)))
    return shape(text) if _JOINING_SIGN.search(shape(others)) else text


def key_of(text: str) -> str:
    if _PLAIN_WORDS.fullmatch(text):  # the same, and faster
        return text.replace(SPACE, " ").lower()
    return spelling(text).replace("İ", "i").lower()


class Entries:
    """Those of one file or list, indexed by their terms. An `Entry` is made when it is asked for.

    Precondition: the cells have only single, inner spaces.
    """

    def __init__(self, columns: TermColumns, path: str | None = None) -> None:
        self._columns, self._path = columns, path
        self._rows = self._usable_rows()
        text = key_of("\n".join(columns.sources))
        self._keys = keys = text.split("\n")
        used = keys if len(self._rows) == len(keys) else map(keys.__getitem__, self._rows)
        self._last = dict(zip(used, self._rows, strict=True))
        self._earlier: dict[str, list[int]] = {}
        for row in self._rows if len(self._last) < len(self._rows) else ():
            if self._last[keys[row]] != row:
                self._earlier.setdefault(keys[row], []).append(row)
        self._beginnings = _beginnings(keys, _signs(text).split("\n"))

    def find(self, key: str) -> tuple[list[Entry], bool]:
        """The entries for this `key_of` a term, and whether a longer term may begin with it."""
        if key not in self._last:
            return [], key in self._beginnings
        rows = [*self._earlier.get(key, ()), self._last[key]]
        return list(map(self._entry, rows)), key in self._beginnings

    def keys_of(self, kind: str) -> list[str]:
        kinds = self._columns.kinds
        return (
            [self._keys[row] for row in self._rows if kinds[row] == kind] if kind in kinds else []
        )

    def __iter__(self) -> Iterator[Entry]:
        return map(self._entry, self._rows)

    def __len__(self) -> int:
        return len(self._rows)

    def _entry(self, row: int) -> Entry:
        sources, targets, kinds, first = self._columns
        return Entry(
            sources[row], targets[row], kinds[row] or ALWAYS, first and first + row, self._path
        )

    def _usable_rows(self) -> list[int]:
        """Also spells the kinds as `KINDS` does."""
        sources, targets, kinds, _ = self._columns
        doubtful: Iterable[int] = range(len(sources))
        if all(sources) and not any(kinds):
            doubtful = compress(doubtful, map(_NO_TARGETS.__contains__, targets))
        unused, skipped = set[int](), list[int]()
        for row in doubtful:
            if not (sources[row] or targets[row]):
                unused.add(row)
            elif kinds[row] not in _WITH_TARGET or targets[row] in _NO_TARGETS or not sources[row]:
                entry = _checked(self._entry(row))
                targets[row], kinds[row] = entry.target, entry.kind
                if not (entry.source and (entry.translation or entry.kind == NO_DROP)):
                    skipped.append(row)
        if skipped:
            message = "%s: skipped this entry, which lacks a term or a translation (%d in all)"
            _logger.warning(message, self._entry(skipped[0]).place, len(skipped))
        return list(filterfalse(unused.union(skipped).__contains__, range(len(sources))))


def _beginnings(keys: Collection[str], signs: Iterable[str]) -> set[str]:
    """Each key up to each place where a token may end."""
    signed = compress(keys, map(_JOINING_SIGN.search, signs))
    found = {key[:size] for key in signed for size in range(1, len(key))}
    while keys := {key.rpartition(" ")[0] for key in keys if " " in key}:
        found.update(keys)
    return found


def _checked(entry: Entry) -> Entry:
    source, target, kind, *_ = entry
    if target == NO_DROP and kind == ALWAYS:
        target, kind = "", NO_DROP
    if target == KEEP and kind == ALWAYS and not source.islower():
        message = (
            "%s: %r is translated as 'keep'. To keep it as it is, put that in the third column."
        )
        _logger.warning(message, entry.place, source)
    kind = re.sub("[ _]", "-", kind.lower())
    if kind not in KINDS:
        remedy = f"Use {', '.join(KINDS)}. A column of notes needs a row of headings."
        raise entry.error(f"{entry.kind!r} is no kind of entry", remedy)
    if target and (kind == NO_DROP or (kind == KEEP and target != source)):
        remedy = f"Leave out {target!r}, or make the kind {ALWAYS}."
        raise entry.error(f"an entry of the kind {kind} takes no translation", remedy)
    return entry._replace(target=target, kind=kind)


def check_together(entries: Sequence[Entry]) -> None:
    """Raises `InputError` if two entries for one term contradict each other."""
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
