"""The Python lattice format of Moses and cdec: one lattice a line, as a tuple of columns.

    ((('a',0.6,1),('b',0.4,2),),(('c',1.0,1),),) # origins: @0;input=0.51 @0-2;input=0.92 @1

An arc is a word, its scores and how many columns it advances. Other parsers stop before the `#`.
"""

import logging
from collections.abc import Iterator

from fst_mt import lazy
from fst_mt.errors import InputError, display_name, located
from fst_mt.lattice.arcs import parse_origin, stored_arcs
from fst_mt.lattice.formats import columns
from fst_mt.lattice.formats.columns import SPELLING, Network, write_probability
from fst_mt.lattice.formats.source import Source
from fst_mt.lattice.lattice import Lattice

ARC = lazy.pattern(r"""\(\s*+u?('(?:[^'\\]++|\\.)*+'|"(?:[^"\\]++|\\.)*+")\s*+,([^()]*+)\)""")

# What is left of a line without its spaces, once each arc is a zero byte, which no text holds.
_OUTLINE = lazy.pattern(r"(?:\((?:\((?:\0,?)*+\),?)*+\),?)?")
_ESCAPE = lazy.pattern(r"\\(.)")
_ORIGINS = " origins: "
_EXAMPLE = "Write each lattice on one line, as in ((('a',0.6,1),('b',0.4,1),),(('c',1.0,1),),)."

_logger = logging.getLogger(__name__)


def read(source: Source) -> Iterator[Lattice]:
    return columns.lattices(_networks(source), source)


def _networks(source: Source) -> Iterator[Network]:
    warned = False
    for number, line in enumerate(source.lines, 1):
        pieces = ARC.split(line)
        if not warned and "=" in "".join(pieces[2::3]):
            warned = True
            place = f"{display_name(source.path)}:{number}"
            _logger.warning("%s: scores of the form name=value are left out", place)
        with located(source.path, number):
            yield _parse(number, words=pieces[1::3], numbers=pieces[2::3], between=pieces[0::3])


def _parse(line: int, words: list[str], numbers: list[str], between: list[str]) -> Network:
    outline, _, comment = "\0".join(between).partition("#")
    outline = "".join(outline.split())
    if not _OUTLINE.fullmatch(outline) or (comment and not outline):
        raise InputError("the brackets or quotes of this PLF lattice do not match", _EXAMPLE)
    sizes = [column.count("\0") for column in outline.split("(")[2:]]
    sources = [column for column, size in enumerate(sizes) for _ in range(size)]
    arcs = []
    for source, quoted, values in zip(sources, words, numbers, strict=False):
        scores, jump = _parse_numbers(values, quoted)
        if not 0 < jump <= len(sizes) - source:
            raise InputError(
                f"the arc {quoted} in column {source + 1} of {len(sizes)} jumps {jump} columns",
                "Let each arc advance at least 1, and no further than the end.",
            )
        word = _ESCAPE.sub(r"\1", quoted[1:-1]) if "\\" in quoted else quoted[1:-1]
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
    words = [
        name.replace("\\", "\\\\").replace("'", "\\'") for name in SPELLING.write_tokens(lattice)
    ]
    leaving = [""] * lattice.final_state
    for source, target, token, _, cost in arcs:
        leaving[source] += f"('{words[token]}',{write_probability(cost)},{target - source}),"
    origins = " ".join([origin for _, _, _, origin, _ in arcs])
    return f"(({'),('.join(leaving)}),) #{_ORIGINS}{origins}\n".encode()
