"""HTK's standard lattice format (Young et al., "The HTK Book"): lines of `name=value` fields.

A header is followed by nodes (`I=`) and links (`J=`). A link has its end node's word and scores,
unless it has its own. SRILM's and Moses' further scores count as in SRILM's lattice-tool.
"""

import logging
import math
import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

from fst_mt import lazy
from fst_mt.errors import InputError, located
from fst_mt.lattice.arcs import Arc, Scores, make_arc, parse_origin, stored_arcs
from fst_mt.lattice.formats.source import IMPOSSIBLE, Source, cost_of_probability, is_index
from fst_mt.lattice.labels import Spelling
from fst_mt.lattice.lattice import Lattice
from fst_mt.lattice.machine import warn_if_emptied
from fst_mt.text.arriving import must_wait

Fields = dict[str, str]

_SPELLING = Spelling("!NULL", "!ENTER", "!EXIT", "!SENT_START", "!SENT_END", "<s>", "</s>")
_SHORT_NAMES = {"NODES": "N", "LINKS": "L", "START": "S", "END": "E", "WORD": "W", "VERSION": "V"}
_SHORT_NAMES |= {"acoustic": "a", "language": "l", "ngram": "n"}
_SCALES = {"a": "acscale", "l": "lmscale", "r": "prscale", "n": "ngscale", "ds": "duscale"}
_EXTRA_SCORE = lazy.pattern(r"x\d+")
_NO_SCORES = {*"IJSEWtvdsp", "time", "var", "div", "states", "origin"}
# Other tools refuse a field that they do not know, so origins are written as comments.
_ORIGIN = " # origin="
_JOINS = "none"
"""The origin of a link from a node that is only there to keep two words apart."""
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
    nodes: dict[int, Fields] = field(default_factory=dict)
    links: list[tuple[int, Fields]] = field(default_factory=list)

    @property
    def is_complete(self) -> bool:
        sizes = str(len(self.nodes)), str(len(self.links))
        return sizes == (self.header.get("N"), self.header.get("L"))


def read(source: Source) -> Iterator[Lattice]:
    said: set[str] = set()

    def say_once(message: str, level: int = logging.WARNING) -> None:
        if message not in said:
            said.add(message)
            _logger.log(level, "%s: %s", source.place(entry.line), message)

    for entry in _entries(source):
        with located(source.path, entry.line):
            arcs = _arcs(entry, source.acoustic_scale, say_once)
            starts, finals = _ends(entry, arcs)
            if len(starts) + len(finals) > 2:
                say_once(
                    "several nodes could be the start or the end, so all of them are. "
                    "Name one with start= or end= in the header."
                )
            words = {start: _word(entry.nodes.get(start, {})) for start in starts}
            if len(starts) > 1 or any(words.values()):
                arcs += [make_arc(-1, start, word) for start, word in words.items()]
                starts = [-1]
            arcs, start = _joined(entry, arcs, starts[0])
            lattice = Lattice.from_arcs(arcs, finals, start)
        if any(arc.token for arc in arcs):
            warn_if_emptied(lattice, source.place(entry.line))
        yield lattice


def _word(fields: Fields) -> str | None:
    return _SPELLING.read(fields.get("W", ""))


def _joined(entry: _Entry, arcs: list[Arc], start: int) -> tuple[list[Arc], int]:
    """The arcs and the start, without the nodes that `write` added."""
    same = {
        arc.source: arc.target
        for arc, (_, link) in zip(arcs, entry.links, strict=False)
        if link.get("origin") == _JOINS and not arc.token and not arc.cost
    }
    if same:
        arcs = [
            arc._replace(target=same.get(arc.target, arc.target))
            for arc in arcs
            if arc.source not in same
        ]
    return arcs, same.get(start, start)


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
            fields = parse_fields(line.replace(_ORIGIN, " origin="), source.encoding)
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
                entry.nodes[_index(fields, "I")] = fields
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


def _arcs(entry: _Entry, acoustic_scale: float | None, say: Callable[..., None]) -> list[Arc]:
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

    names = {
        name
        for fields in (*entry.nodes.values(), *(one for _, one in entry.links))
        for name in fields
    }
    scale_names = _SCALES | {
        name: f"{name}scale" for name in sorted(names) if _EXTRA_SCORE.fullmatch(name)
    }
    if unknown := sorted(names - _NO_SCORES - scale_names.keys()):
        say(f"the field {unknown[0][:40]}= is unknown, and is left out")
    scales = {
        name: _number(header, scale, 1.0) for name, scale in scale_names.items() if name in names
    }
    if acoustic_scale is not None:
        scales["a"] = acoustic_scale
    penalty = _number(header, "wdpenalty", 0.0)
    penalty = penalty and natural_log(penalty)
    arcs, posteriors, has_language = [], [], False
    for line, link in entry.links:
        try:
            source, target = _index(link, "S"), _index(link, "E")
            word = _word(link) or _word(entry.nodes.get(target, {}))
            fields = entry.nodes.get(source if header.get("dir") == "b" else target, {}) | link
            costs = {
                name: -scale * natural_log(_number(fields, name, 0.0))
                for name, scale in scales.items()
                if scale and name in fields
            }
            if "p" in link:
                posteriors.append(_number(link, "p", 0.0))
        except InputError as error:
            error.line = line
            raise
        has_language = has_language or any(cost for name, cost in costs.items() if name != "a")
        cost = sum(costs.values()) - (penalty if word else 0.0)
        arc = make_arc(source, target, word, cost, link.get("origin", ""))
        if "a" in fields:
            arc = arc._replace(scores=arc.scores._replace(acoustic=costs.get("a", 0.0)))
        arcs.append(arc)
    if "p" in names and not has_language and set(posteriors) not in ({0}, {1}):
        if len(posteriors) == len(arcs):
            level = logging.INFO if acoustic_scale is None else logging.WARNING
            say("there are no language model scores, so p= is used in place of a=", level)
            return _by_posteriors(arcs, posteriors)
        say("p= is left out, because not every link has it")
    return arcs


def _by_posteriors(arcs: list[Arc], posteriors: list[float]) -> list[Arc]:
    """Each arc with its share of what leaves its state, so that a path has its own posterior."""
    if not all(0 <= posterior < math.inf for posterior in posteriors):
        raise InputError("a field p= holds no probability", "Give numbers from 0 to 1.")
    leaving: defaultdict[int, float] = defaultdict(float)
    for arc, posterior in zip(arcs, posteriors, strict=True):
        leaving[arc.source] += posterior
    return [
        arc._replace(
            scores=Scores(cost_of_probability(posterior and posterior / leaving[arc.source]))
        )
        for arc, posterior in zip(arcs, posteriors, strict=True)
    ]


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
    """Words are on links. All of a link's score that is not acoustic is its language model score.

    HTK lets only one word into a node. Where several meet, each goes through a node of its own.
    """
    words = [_escape(name) for name in _SPELLING.write_tokens(lattice)]
    arcs, null = stored_arcs(lattice.native), words[-1]
    arrivals = dict.fromkeys((target, words[token]) for _, target, token, _, _ in arcs)
    counts = Counter(target for target, _ in arrivals)
    apart = [(target, word) for target, word in arrivals if counts[target] > 1 and word != null]
    # HTK takes no lattice without a link.
    nodes = {
        pair: node for node, pair in enumerate(apart if arcs else [(0, null)], lattice.num_states)
    }
    links = [
        f"S={source} E={nodes.get((target, words[token]), target)} W={words[token]} "
        f"{_write_scores(cost, origin)}{_ORIGIN}{origin}"
        for source, target, token, origin, cost in arcs
    ]
    links += [
        f"S={node} E={state} W={null} l=0{_ORIGIN}{_JOINS}" for (state, _), node in nodes.items()
    ]
    size, name = lattice.num_states + len(nodes), _escape(lattice.name or str(number))
    lines = [f"VERSION=1.0\nUTTERANCE={name}\nN={size} L={len(links)}\n"]
    lines += [f"I={node}\n" for node in range(size)]
    lines += [f"J={link} {fields}\n" for link, fields in enumerate(links)]
    return f"{''.join(lines)}\n".encode()


def _escape(value: str) -> str:
    return _NEEDS_ESCAPE.sub(lambda found: "\\" + found[0], value)


def _write_scores(cost: float, origin: str) -> str:
    if "acoustic" in origin and (known := parse_origin(origin)):
        acoustic = known[-1].acoustic
        return f"a={-acoustic:.9g} l={acoustic - cost:.9g}"
    return f"l={0.0 - cost:.9g}"
