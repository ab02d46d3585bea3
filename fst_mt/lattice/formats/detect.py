"""Tell a lattice format from the start of a file, and all of them from ordinary sentences.

Each test reads on only while the lines could be in its format, so a sentence that is typed into a
pipe is known for one at once. Nor does a test wait for lines that have not been sent.
"""

import re
from collections.abc import Callable, Container, Iterator
from io import BufferedReader
from itertools import chain, dropwhile, islice

from fst_mt.errors import InputError
from fst_mt.lattice.arcs import parse_origin
from fst_mt.lattice.binary import FST_MAGIC
from fst_mt.lattice.formats import cn, far, plf, slf
from fst_mt.lattice.formats.source import has_kaldi_weight, is_index, is_number
from fst_mt.text.arriving import Lines

_MAGIC = {FST_MAGIC: "fst", far.TABLE_MAGIC: "far", far.LIST_MAGIC: "far"}
_PLF_START = re.compile(r"\s*(?:(?i:<seg)[^>]*>\s*)?\(\s*\(\s*" + plf.ARC.pattern)
_KALDI_BINARY = re.compile(rb"[^\s\0]+ (?:\0B)?" + re.escape(FST_MAGIC))
_ENOUGH_LINES = 1000


def binary_format(stream: BufferedReader) -> str | None:
    if _KALDI_BINARY.match(stream.peek()):
        remedy = "Make it text first: lattice-copy ark:FILE ark,t:-"
        raise InputError("this is one of Kaldi's binary archives", remedy)
    return _MAGIC.get(stream.peek()[: len(FST_MAGIC)])


def text_format(lines: Lines, expected: Container[str]) -> str | None:
    """For the `expected` formats, a likeness is enough."""

    def filled() -> Iterator[str]:
        return islice(dropwhile(lambda line: not line.strip(), lines.ahead()), _ENOUGH_LINES)

    if next(filled(), "").isalpha():
        lines.is_paused(0)  # a typed word, or the name of an utterance whose lattice has come too
    found = next((name for name, fits in _TESTS.items() if fits(filled())), None)
    if not found and (like := _likeness(next(filled(), "()"))) and like in expected:
        found = like
    if not found and "plf" in expected and any(map(_PLF_START.match, filled())):
        return "plf"  # after lines of plain text
    return found


def _is_plf(lines: Iterator[str]) -> bool:
    any_line = False
    for line in lines:
        if plf.unwrapped(line).strip() not in ("", "()"):
            return bool(_PLF_START.match(line))
        any_line = any_line or not line.lstrip().startswith("<")
    return any_line


def _is_slf(lines: Iterator[str]) -> bool:
    """A header with both sizes, and a version or a node or link."""
    names: set[str] = set()
    for line in lines:
        try:
            names.update(slf.parse_fields(line, "latin-1"))
        except InputError:
            return False
        if names >= {"N", "L"} and names & {"V", "I", "J"}:
            return True
    return False


def _is_kaldi(lines: Iterator[str]) -> bool:
    """Names, arcs and final states, up to a pair of costs or the end of a named machine."""
    name: list[str] = []
    machine: list[str] = []
    for line in chain(lines, [""]):
        fields = line.split()
        if has_kaldi_weight(fields) and (len(fields) > 2 or machine or fields[-1][-1] == ","):
            return True
        if not fields:
            if name and not is_index(name[0]) and machine and _is_att(iter(machine)):
                return True
            if machine and not name:
                return False
            name, machine = [], []
        elif len(fields) == 1 and not (name or machine):
            name = fields
        elif len(fields) in (1, 3, 4) and all(map(is_index, fields[:-1] or fields)):
            machine.append(line)
        else:
            return False
    return False


def _is_att(lines: Iterator[str]) -> bool:
    """Arcs with origins, or nothing but arcs and final states up to the end of a machine."""
    targets: set[str] = set()
    finals, count, tabs = set(), 0, False
    for count, line in enumerate(lines, 1):  # noqa: B007
        fields = line.split()
        if not fields:
            if targets:
                break
        elif not _is_att_line(fields):
            return False
        elif len(fields) == 5 and parse_origin(fields[2]) and "\t" in line:
            return True
        elif len(fields) > 2:
            targets.add(fields[1])
        else:
            finals.add(fields[0])
        tabs = tabs or "\t" in line
    if not targets:
        return tabs and finals == {"0"}
    return bool(targets & finals) or count == _ENOUGH_LINES


def _is_att_line(fields: list[str]) -> bool:
    states = fields[:2] if len(fields) > 2 else fields[:1]
    has_cost = len(fields) not in (2, 5) or is_number(fields[-1])
    return len(fields) <= 5 and all(map(is_index, states)) and has_cost


def _is_cn(lines: Iterator[str]) -> bool:
    """Words with scores, and before a network ends, alternatives with fractional ones."""
    alternatives = False
    for line in lines:
        if fields := line.split():
            if not (scores := _cn_scores(fields)):
                return False
            has_choice = len(fields) - len(scores) > 1 and not all(map(is_number, fields))
            alternatives = alternatives or (has_choice and "." in "".join(scores))
        elif alternatives:
            break
    return alternatives


def _cn_scores(fields: list[str]) -> list[str]:
    """The line's scores, if it could be a position with probabilities or their logs."""
    if not (counts := cn.score_counts(fields)):
        return []
    scores = [field for index, field in enumerate(fields) if index % (1 + min(counts))]
    return scores if max(map(float, scores)) <= 1 else []


def _likeness(line: str) -> str | None:
    fields = line.split()
    if "." in "".join(_cn_scores(fields)) and not is_index(fields[0]):
        return "cn"
    if _is_att_line(fields):
        return "att"
    if re.match(r"\s*\(\s*[()]", line):
        return "plf"
    return "slf" if re.match(r"\s*\w+=", line) else None


_TESTS: dict[str, Callable[[Iterator[str]], bool]] = {
    "plf": _is_plf,
    "slf": _is_slf,
    "kaldi": _is_kaldi,
    "att": _is_att,
    "cn": _is_cn,
}
