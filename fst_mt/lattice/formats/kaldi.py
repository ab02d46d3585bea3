"""Kaldi's lattices as text (Povey et al., "Generating Exact Lattices in the WFST Framework").

In an archive, each has a line with its name before it, and a blank line after it.

    source target word [graph,acoustic,transitions]     an arc of a compact lattice
    source target transition word [graph,acoustic]      an arc of a plain one
    state [weight]                                      a final state

The first line's state is the start. Transitions are the recogniser's own, and are left out.
"""

import logging
import math
from collections.abc import Iterable, Iterator

from fst_mt import lazy
from fst_mt.errors import InputError, located
from fst_mt.lattice.arcs import Arc, Scores, Token
from fst_mt.lattice.formats.source import KALDI_WEIGHT, Block, Source, blocks, is_index
from fst_mt.lattice.labels import EPSILON, Spelling
from fst_mt.lattice.lattice import Lattice
from fst_mt.lattice.machine import Symbols, warn_if_emptied

_SPELLING = Spelling(EPSILON, "<s>", "</s>", "#0", "!SIL")
_DAMAGED_WEIGHT = lazy.pattern(r"-?\d++[.,].*|.*,.*")
_FORMS = (
    "Write `source target word graph,acoustic,` for an arc and `state` for a final state, "
    "with a blank line after each lattice."
)
_END = -1

_logger = logging.getLogger(__name__)


def read(source: Source) -> Iterator[Lattice]:
    has_names = has_words = False
    noticed = source.acoustic_scale is not None
    for block in filter(None, blocks(source.lines)):
        line, first = block[0]
        # Without a name, a lone number is the final state of a lattice for the empty sentence.
        name = None
        if len(first) == 1 and (has_names or first != ["0"] or len(block) > 1):
            name, block, has_names = first[0], block[1:], True
        with located(source.path, line):
            rows = list(_rows(block))
            has_words = has_words or not all(is_index(row[2]) for row in rows if row[2])
            arcs = _arcs(rows, None if has_words else source.symbols or {}, source.acoustic_scale)
            if all(arc.target == _END for arc in arcs):
                lattice = Lattice.from_arcs([], [0])
            else:
                lattice = Lattice.from_arcs(arcs, [_END], start=arcs[0].source)
        if any(arc.token for arc in arcs):
            warn_if_emptied(lattice, source.place(line))
        if not noticed and lattice.has_score("acoustic"):
            noticed = True
            _logger.info(
                "%s: acoustic costs count in full. Most recognisers need --acoustic-scale 0.1.",
                source.place(),
            )
        yield lattice.named(name)


_Row = tuple[int, int, str, float, float]
"""Source, target, label, graph cost, acoustic cost. A final state's has no label."""


def _rows(block: Block) -> Iterator[_Row]:
    for line, fields in block:
        weight = KALDI_WEIGHT.fullmatch(fields[-1]) if len(fields) in (2, 4, 5) else None
        rest = fields[:-1] if weight else fields
        if len(rest) not in (1, 3, 4) or not all(map(is_index, [*rest[:2], *rest[2:-1]])):
            raise InputError("this is no arc or final state of a Kaldi lattice", _FORMS, line=line)
        if len(fields) == len(rest) == 4 and _DAMAGED_WEIGHT.fullmatch(rest[3]):
            raise InputError(f"{rest[3][:40]} is no pair of costs", _FORMS, line=line)
        graph, acoustic = (float(weight[1]), float(weight[2])) if weight else (0.0, 0.0)
        target, label = (int(rest[1]), rest[-1]) if rest[1:] else (_END, "")
        yield int(rest[0]), target, label, graph, acoustic


def _arcs(rows: list[_Row], symbols: Symbols | None, scale: float | None) -> list[Arc]:
    """Without `symbols`, the labels are words."""
    tokens: dict[str, Token | None] = {"": None}
    for label in sorted({row[2] for row in rows} - {""}):
        word = _SPELLING.read(label if symbols is None else _look_up(int(label), symbols))
        tokens[label] = Token(word) if word else None
    arcs = []
    for source, target, label, graph, acoustic in rows:
        if acoustic != math.inf and scale is not None:
            acoustic *= scale
        arcs.append(Arc(source, target, tokens[label], Scores(graph + acoustic, acoustic=acoustic)))
    return arcs


def _look_up(label: int, symbols: Symbols) -> str:
    if label and label not in symbols:
        problem = f"word {label} is not in the symbol table"
        raise InputError(
            problem if symbols else "the words are numbers without names",
            "Give the recogniser's words.txt with --symbols.",
        )
    return symbols[label] if label else EPSILON


def write(lattice: Lattice, number: int) -> bytes:
    """A compact lattice with words for labels. Kaldi takes one wherever it asks for a plain one."""
    rows = [
        (arc.source, arc.target, _SPELLING.write(arc.token and arc.token.label), _weight(arc))
        for arc in lattice.arcs
    ]
    final = lattice.final_state
    if rows and all(is_index(word) for _, _, word, _ in rows):
        # This shows that the labels are words, though they look like numbers for a symbol table.
        rows.append((final, final := final + 1, EPSILON, "0,0,"))
    lines = "".join(f"{source}\t{target}\t{word}\t{cost}\n" for source, target, word, cost in rows)
    return f"{lattice.name or f'{number:010}'} \n{lines}{final}\t0,0,\n\n".encode()


def _weight(arc: Arc) -> str:
    acoustic = arc.scores.acoustic
    graph = arc.cost - acoustic
    if acoustic:  # the difference has no more digits than the 32-bit sum had
        graph = round(graph, 6 - int(math.log10(max(abs(arc.cost), abs(acoustic), 1))))
    return f"{graph + 0.0:.7g},{acoustic + 0.0:.7g},"


def numbered(entries: Iterable[bytes], labels: dict[str, int], may_add: bool) -> Iterator[bytes]:
    """What `write` made, with numbers for words. With `may_add`, new words join `labels`."""
    labels.setdefault(EPSILON, 0)
    highest = max(labels.values())
    for entry in entries:
        rows = [line.split("\t") for line in entry.decode().split("\n")]
        for row in (row for row in rows if len(row) == 4):
            if row[2] not in labels:
                if not may_add:
                    problem = f"the word {row[2]!r} is not in the symbol table"
                    raise InputError(problem, "Write a table that has it, with --symbols-out.")
                labels[row[2]] = highest = highest + 1
            row[2] = str(labels[row[2]])
        yield "\n".join(map("\t".join, rows)).encode()
