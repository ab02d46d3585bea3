"""The Python lattice format of Moses and cdec: one lattice a line, as a tuple of columns.

    ((('a',0.6,1),('b',0.4,2),),(('c',1.0,1),),) # origins: @0;input=0.51 @0-2;input=0.92 @1

An arc is a word, its scores and how many columns it advances. Other parsers stop before the `#`.
A line may also be plain text, as for cdec, or stand inside `<seg>`, as for Moses.

Moses parts a word's factors at `|`. So such a word is escaped as Moses' tokeniser would do it, and
the comment ends with `escaped:` and the numbers of those arcs.
"""

import logging
from collections.abc import Iterable, Iterator

from fst_mt import lazy
from fst_mt.errors import InputError, located
from fst_mt.lattice.arcs import parse_origin, stored_arcs
from fst_mt.lattice.formats import columns
from fst_mt.lattice.formats.columns import SPELLING, Network, write_probability
from fst_mt.lattice.formats.source import Source
from fst_mt.lattice.lattice import Lattice
from fst_mt.text import split_tokens

ARC = lazy.pattern(r"""\(\s*+u?('(?:[^'\\]++|\\.)*+'|"(?:[^"\\]++|\\.)*+")\s*+,([^()]*+)\)""")

# What is left of a line without its spaces, once each arc is a zero byte, which no text holds.
_OUTLINE = lazy.pattern(r"(?:\((?:\((?:\0,?)*+\),?)*+\),?)?")
_ESCAPE = lazy.pattern(r"\\(.)")
_SEGMENT = lazy.pattern(r"(?is)\s*+<seg\b[^>]*+>(.*?)(?:</seg>\s*+)?")
_LIKE_A_LATTICE = lazy.pattern(
    r"""^\s*+\(\s*+(?:\)[\s,]*+$|\(\s*+[()]|\(?\s*+$)|['"]\s*+,[^()]*\d\s*+,?\)\s*+[,)]"""
)
_LONG_JUMP = lazy.pattern(r",(\d\d+)\),")
_MOSES_JUMP = 20
_ORIGINS, _ESCAPED = " origins: ", " escaped: "
_EXAMPLE = "Write each lattice on one line, as in ((('a',0.6,1),('b',0.4,1),),(('c',1.0,1),),)."

_logger = logging.getLogger(__name__)


def read(source: Source) -> Iterator[Lattice]:
    return columns.lattices(_networks(source), source)


def unwrapped(line: str) -> str:
    found = _SEGMENT.fullmatch(line)
    return found[1] if found else line


def _networks(source: Source) -> Iterator[Network]:
    warned: set[str] = set()

    def warn_once(message: str) -> None:
        if message not in warned:
            warned.add(message)
            _logger.warning("%s: %s", source.place(number), message)

    for number, line in enumerate(map(unwrapped, source.lines), 1):
        pieces = ARC.split(line)
        if len(pieces) == 1 and not _LIKE_A_LATTICE.search(line) and (words := split_tokens(line)):
            warn_once("this line is no lattice, so it and any like it are taken for sentences")
            spelt = enumerate(map(SPELLING.write, words))
            yield Network(number, len(words), [(at, at + 1, word, []) for at, word in spelt])
            continue
        if "=" in "".join(pieces[2::3]):
            warn_once("scores of the form name=value are left out")
        with located(source.path, number):
            yield _parse(number, words=pieces[1::3], numbers=pieces[2::3], between=pieces[0::3])


def _parse(line: int, words: list[str], numbers: list[str], between: list[str]) -> Network:
    outline, _, comment = "\0".join(between).partition("#")
    outline = "".join(outline.split())
    if not _OUTLINE.fullmatch(outline) or (comment and not outline):
        raise InputError("the brackets or quotes of this PLF lattice do not match", _EXAMPLE)
    comment, _, listed = comment.partition(_ESCAPED)
    escaped = set(listed.split())
    sizes = [column.count("\0") for column in outline.split("(")[2:]]
    sources = [column for column, size in enumerate(sizes) for _ in range(size)]
    arcs: list[tuple[int, int, str, list[float]]] = []
    for source, quoted, values in zip(sources, words, numbers, strict=False):
        scores, jump = _parse_numbers(values, quoted)
        if not 0 < jump <= len(sizes) - source:
            raise InputError(
                f"the arc {quoted} in column {source + 1} of {len(sizes)} jumps {jump} columns",
                "Let each arc advance at least 1, and no further than the end.",
            )
        word = _ESCAPE.sub(r"\1", quoted[1:-1]) if "\\" in quoted else quoted[1:-1]
        if escaped and str(len(arcs)) in escaped:
            word = word.replace("&#124;", "|").replace("&amp;", "&")
        arcs.append((source, source + jump, word, scores))
    origins = comment.split()[1:] if comment.startswith(_ORIGINS) else None
    if origins is not None and not (len(origins) == len(arcs) and all(map(parse_origin, origins))):
        raise InputError(
            "the origins after the # do not match the arcs",
            "If you have edited the lattice, delete that comment.",
        )
    return Network(line, len(sizes) if arcs else 0, arcs, origins)


def _parse_numbers(text: str, word: str) -> tuple[list[float], int]:
    """An arc's scores and its jump. A lone number is a score, as in Moses' older PCN format."""
    fields = text.rstrip().removesuffix(",").split(",")
    try:
        jump = int(fields.pop()) if len(fields) > 1 else 1
        return [float(field) for field in fields if "=" not in field], jump
    except ValueError:
        problem = f"the arc {word} needs scores and a whole jump, not {text.strip()[:40]!r}"
        raise InputError(problem, _EXAMPLE) from None


def write(lattice: Lattice, number: int) -> bytes:
    if not (arcs := stored_arcs(lattice.native)):
        return b"()\n"
    names = SPELLING.write_tokens(lattice)
    words = list(map(_escape, names))
    leaving = [""] * lattice.final_state
    for source, target, token, _, cost in arcs:
        leaving[source] += f"('{words[token]}',{write_probability(cost)},{target - source}),"
    comment = _ORIGINS + " ".join([origin for _, _, _, origin, _ in arcs])
    if "|" in "".join(names):
        comment += _ESCAPED + " ".join(
            str(at) for at, arc in enumerate(arcs) if "|" in names[arc[2]]
        )
    return f"(({'),('.join(leaving)}),) #{comment}\n".encode()


def _escape(name: str) -> str:
    if "|" in name:
        name = name.replace("&", "&amp;").replace("|", "&#124;")
    return name.replace("\\", "\\\\").replace("'", "\\'")


def with_notice_of_jumps(entries: Iterable[bytes]) -> Iterator[bytes]:
    """Moses refuses an arc that jumps more columns than a phrase may have words."""
    longest = 0
    for entry in entries:
        longest = max([longest, *map(int, _LONG_JUMP.findall(entry.decode()))])
        yield entry
    if longest > _MOSES_JUMP:
        _logger.info("To read these lattices, Moses needs -max-phrase-length %d.", longest)
