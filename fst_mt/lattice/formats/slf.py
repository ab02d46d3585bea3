"""HTK's standard lattice format (Young et al., "The HTK Book"): lines of `name=value` fields.

A header is followed by nodes (`I=`) and links (`J=`). A link without a word has its end node's.
"""

import logging
import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from fst_mt import lazy
from fst_mt.errors import InputError, display_name, located
from fst_mt.lattice.arcs import Arc, make_arc, stored_arcs
from fst_mt.lattice.formats.source import IMPOSSIBLE, Source, is_index
from fst_mt.lattice.labels import Spelling
from fst_mt.lattice.lattice import Lattice
from fst_mt.text.arriving import must_wait

Fields = dict[str, str]

_SPELLING = Spelling("!NULL", "!ENTER", "!EXIT", "!SENT_START", "!SENT_END", "<s>", "</s>")
_SHORT_NAMES = {"NODES": "N", "LINKS": "L", "START": "S", "END": "E", "WORD": "W", "VERSION": "V"}
_SHORT_NAMES |= {"acoustic": "a", "language": "l"}
_SCALES = {"a": "acscale", "l": "lmscale", "r": "prscale"}
# Recognisers write 'em without an escape, so a quote counts only where another closes the value.
_FIELD = lazy.pattern(
    r"""\s*+(\w++)=(?:"((?:[^"\\]|\\.)*+)"|'((?:[^'\\]|\\.)*+)'|((?:\\.|\S)*+))(?!\S)"""
)
_PLAIN_LINE = lazy.pattern(r"""(?:\s*+\w++=[^\s"'\\]*+)*+\s*+""")  # most are, and split faster
_ESCAPE = lazy.pattern(r"((?:\\[0-3][0-7]{2})+)|\\(.)")
_NEEDS_ESCAPE = lazy.pattern(r"""^'|["\\]""")
_EXAMPLE = "Write fields as in `J=0 S=0 E=1 W=word a=-12.5 l=-3.2`."

_logger = logging.getLogger(__name__)


@dataclass
class _Entry:
    """The lines of one lattice, from the line number `line` on."""

    line: int
    header: Fields = field(default_factory=dict)
    nodes: dict[int, str] = field(default_factory=dict)
    links: list[tuple[int, Fields]] = field(default_factory=list)

    @property
    def is_complete(self) -> bool:
        sizes = str(len(self.nodes)), str(len(self.links))
        return sizes == (self.header.get("N"), self.header.get("L"))


def read(source: Source) -> Iterator[Lattice]:
    warned = False
    for entry in _entries(source):
        with located(source.path, entry.line):
            arcs = _arcs(entry)
            starts, finals = _ends(entry, arcs)
            if len(starts) + len(finals) > 2 and not warned:
                warned = True
                _logger.warning(
                    "%s:%d: several nodes could be the start or the end, so all of them are. "
                    "Name one with start= or end= in the header.",
                    display_name(source.path),
                    entry.line,
                )
            words = {start: _SPELLING.read(entry.nodes.get(start, "")) for start in starts}
            if len(starts) > 1 or any(words.values()):
                arcs += [make_arc(-1, start, word) for start, word in words.items()]
                starts = [-1]
            yield Lattice.from_arcs(arcs, finals, starts[0])


def parse_fields(line: str, encoding: str | None = None) -> Fields:
    """A line's values by their short names; none for a comment, or the `.` that ends a lattice."""
    if _PLAIN_LINE.fullmatch(line):
        pairs = (entry.partition("=") for entry in line.split())
        return {_SHORT_NAMES.get(name, name): value for name, _, value in pairs}
    fields, position, line = {}, 0, line.strip()
    while found := _FIELD.match(line, position):
        name, double_quoted, single_quoted, bare = found.groups()
        value = bare or double_quoted or single_quoted or ""
        fields[_SHORT_NAMES.get(name, name)] = (
            _unescape(value, encoding) if "\\" in value else value
        )
        position = found.end()
    rest = line[position:].lstrip()
    if rest and not rest.startswith("#") and line != ".":
        raise InputError(f"expected name=value, not {rest.split()[0][:40]!r}", _EXAMPLE)
    return fields


def _unescape(value: str, encoding: str | None) -> str:
    def character(found: re.Match[str]) -> str:
        if found[2]:
            return found[2]
        # HTK writes each byte outside ASCII in octal.
        data = bytes(int(digits, 8) for digits in found[1].split("\\")[1:])
        try:
            return data.decode(encoding or "utf-8")
        except (UnicodeError, LookupError):
            problem = f"the bytes in {value[:40]} are not {encoding or 'utf-8'} text"
            raise InputError(problem, "Name their encoding with --encoding.") from None

    return _ESCAPE.sub(character, value)


def _entries(source: Source) -> Iterator[_Entry]:
    entry, number = None, 0
    try:
        for number, line in enumerate(source.lines, 1):
            fields = parse_fields(line, source.encoding)
            if "SUBLAT" in fields or ("I" in fields and "L" in fields):
                raise InputError(
                    "cannot read sub-lattices", "Expand them first, as HBuild -x does."
                )
            if fields and not entry:
                entry = _Entry(number)
            if not entry:
                continue
            if "J" in fields:
                entry.links.append((number, fields))
            elif "I" in fields:
                entry.nodes[_index(fields, "I")] = fields.get("W", "")
            elif fields and (entry.nodes or entry.links or entry.header.keys() & fields):
                yield entry
                entry = _Entry(number, fields)
            else:
                entry.header |= fields
            # In a file, the next header ends a lattice, so that a link too many shows.
            if must_wait(source.lines, patience=0) and entry.is_complete:
                yield entry
                entry = None
    except InputError:
        with located(source.path, number):
            raise
    if entry:
        yield entry


def _arcs(entry: _Entry) -> list[Arc]:
    header = entry.header
    if (declared := _index(header, "L")) != len(entry.links):
        raise InputError(
            f"the header promises {declared} links, but {len(entry.links)} follow",
            "The file may be cut short: copy it again, or correct L=.",
        )
    base = _number(header, "base", math.e)
    if base < 0 or base == 1:
        raise InputError(f"base={base:g} is no base of logarithms", "Give 0 for probabilities.")

    def natural_log(score: float) -> float:
        if base:
            return score * math.log(base)
        if score < 0:
            raise InputError(f"the score {score:g} is no probability", "Correct base=0.")
        return math.log(score) if score else -IMPOSSIBLE

    scales = {name: _number(header, scale, 1.0) for name, scale in _SCALES.items()}
    penalty = _number(header, "wdpenalty", 0.0)
    penalty = penalty and natural_log(penalty)
    arcs = []
    for line, link in entry.links:
        try:
            source, target = _index(link, "S"), _index(link, "E")
            word = _SPELLING.read(link.get("W", "")) or _SPELLING.read(entry.nodes.get(target, ""))
            score = penalty if word else 0.0
            for name in scales:
                if name in link:
                    score += scales[name] * natural_log(_number(link, name, 0.0))
        except InputError as error:
            error.line = line
            raise
        arcs.append(make_arc(source, target, word, -score, link.get("origin", "")))
    return arcs


def _ends(entry: _Entry, arcs: list[Arc]) -> tuple[list[int], list[int]]:
    """The start and end that the header names, or else the nodes that no link enters or leaves."""
    sources, targets = {arc.source for arc in arcs}, {arc.target for arc in arcs}
    any_node = [min(sources or entry.nodes, default=0)]  # there are no links, or a cycle
    starts = [_index(entry.header, "start")] if "start" in entry.header else sources - targets
    finals = [_index(entry.header, "end")] if "end" in entry.header else targets - sources
    return sorted(starts) or any_node, sorted(finals) or any_node


def _index(fields: Fields, name: str) -> int:
    if not is_index(fields.get(name, "")):
        remedy = "Give the sizes in the header, as in `N=2 L=1`." if name == "L" else _EXAMPLE
        raise InputError(f"expected a field {name}= with a whole number", remedy)
    return int(fields[name])


def _number(fields: Fields, name: str, default: float) -> float:
    try:
        return float(fields.get(name, default))
    except ValueError:
        raise InputError(f"{name}={fields[name][:40]} is no number", _EXAMPLE) from None


def write(lattice: Lattice, number: int) -> bytes:
    """Words are on links, and a link's whole score is its language model score."""
    words = [
        _NEEDS_ESCAPE.sub(lambda found: "\\" + found[0], name)
        for name in _SPELLING.write_tokens(lattice)
    ]
    lines = [f"VERSION=1.0\nUTTERANCE={number}\nN={lattice.num_states} L={lattice.num_arcs}\n"]
    lines += [f"I={state}\n" for state in range(lattice.num_states)]
    lines += [
        f"J={link} S={source} E={target} W={words[token]} l={0.0 - cost:.9g} origin={origin}\n"
        for link, (source, target, token, origin, cost) in enumerate(stored_arcs(lattice.native))
    ]
    return f"{''.join(lines)}\n".encode()
