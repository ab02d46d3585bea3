"""The picture of a lattice."""

import textwrap
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import count, groupby
from string import ascii_uppercase

from fst_mt.errors import InputError
from fst_mt.lattice.arcs import Arc
from fst_mt.lattice.lattice import Lattice
from fst_mt.lattice.paths import Path
from fst_mt.pictures.canvas import text_width
from fst_mt.pictures.paths import is_new
from fst_mt.pictures.picture import (
    BLUE,
    DARK,
    FAINT,
    GREEN,
    INK,
    MAX_WORDS,
    ORANGE,
    PLAIN,
    PURPLE,
    Colour,
    Dot,
    Picture,
    escape,
    number,
    statement,
    with_part,
)
from fst_mt.pictures.simplify import share_endings, without_repeats
from fst_mt.pictures.wrapping import WIDTH, split_rows

_LEAST_COST = 0.05
_CANDIDATES_PER_ARC = 20  # most arcs of a search graph only repeat the words of others
_AROUND_A_WORD, _MARGINS = 37, 70  # in points


def draw_lattice(
    lattice: Lattice, max_arcs: int = 60, highlight: str | Path | None = None, wrap: bool = True
) -> Picture:
    lattice = lattice.in_source_positions()
    marked = _marked_paths(lattice, highlight)
    cheapest, is_cut = _cheapest_arcs(lattice, max(0, max_arcs))
    distinct = cheapest.union(*marked)
    shared = share_endings([arc for arc in lattice.arcs if arc in distinct], _label)
    whole = sorted(dict.fromkeys(shared.values()), key=lambda arc: arc.source)
    depths = _depths(whole)
    arcs = [arc for arc in whole if depths[arc.source] < MAX_WORDS]
    colours: dict[Arc, list[Colour]] = {}
    for path, (_, colour) in marked.items():
        for arc in path:
            colours.setdefault(shared[arc], []).append(colour)

    kinds = {arc: kind for arc in arcs if (kind := _kind(arc, lattice))}
    rows = _rows(arcs, wrap)
    legend = [*marked.values(), *dict.fromkeys(kinds.values())]
    notes = ["small numbers are costs"] * any(_label(arc)[1] for arc in arcs)
    notes += ["a line goes on at the same letter"] * any(rows.values())
    if lattice.sentence and lattice.sentence.words not in lattice:
        notes.append("no path is the input as it was")
    left_out = not distinct.issuperset(lattice.arcs)
    if len(arcs) < len(whole) or (left_out and is_cut):
        reach = f", for the first {MAX_WORDS} words" * (len(arcs) < len(whole))
        notes.append(f"showing the best {len(arcs):,} of {lattice.num_arcs:,} arcs{reach}")
    elif left_out:
        notes.append("where orders repeat, dearer routes are left out")
    caption = _legend(legend, notes)
    lines = [
        statement("graph", rankdir="LR", ranksep=0.13, nodesep=0.16, label=caption, labeljust="l"),
        statement("node", shape="point", width=0.07, color=PLAIN.line),
        statement("edge", dir="none"),
    ]
    spine = {shared[arc] for arc in next(iter(marked))}
    states = {state: PLAIN for arc in arcs for state in arc[:2]} or {0: PLAIN}
    states |= {state: colours[arc][0] for arc in arcs if arc in colours for state in arc[:2]}
    lines += _states(states, arcs, rows, lattice.final_state)
    degrees = Counter(state for arc in arcs for state in arc[:2])
    for index, arc in enumerate(arcs):
        # Weight straightens a line: that of the spine, then those of paths that do not branch.
        weights = [100 if arc in spine else 8 if degrees[state] == 2 else 1 for state in arc[:2]]
        on = colours.get(arc, [])
        colour = kinds[arc][1] if arc in kinds else on[0] if on else PLAIN
        lines += _arc(f"a{index}", arc, rows[arc.source], colour, on, weights)
    return Picture(f"a lattice of {lattice.num_arcs} arcs", lines)


def _marked_paths(
    lattice: Lattice, highlight: str | Path | None
) -> dict[tuple[Arc, ...], tuple[str, Colour]]:
    """The paths that stand out, with their names and colours."""
    best, marked = lattice.best_path().arcs, {}
    if original := _original_order(lattice):
        marked[original] = ("original order", DARK)
    marked[best] = ("original order and best path" if best == original else "best path", BLUE)
    if highlight is not None:
        found = lattice.find(highlight)
        if found is None:
            problem = f"the lattice has no path {str(highlight)!r}"
            raise InputError(problem, "Highlight one of its paths().")
        if isinstance(highlight, Path) and highlight.lattice is lattice:
            found = highlight  # of several with the same words
        also = f", {marked[found.arcs][0]}" if found.arcs in marked else ""
        marked[found.arcs] = (f"chosen path{also}", GREEN)
    return marked


def _original_order(lattice: Lattice) -> tuple[Arc, ...]:
    """Without a sentence, nothing if no word has moved, as in a speech recogniser's lattice."""
    if lattice.sentence:
        path = lattice.find(lattice.sentence.words)
        return path.arcs if path else ()
    end_at, in_order = {0: 0}, []
    for arc in lattice.arcs:
        if arc.token and not arc.token.part and end_at.get(arc.source) == arc.token.begin:
            end_at[arc.target] = arc.token.end
            in_order.append(arc)
    words = sum(arc.token is not None for arc in lattice.arcs)
    if lattice.final_state not in end_at or len(in_order) == words:
        return ()
    return tuple(in_order[arc.rules[0]] for arc in _pruned(in_order, lattice.final_state, 0).arcs)


def _cheapest_arcs(lattice: Lattice, extra: int) -> tuple[set[Arc], bool]:
    """Those of the best distinct paths, and whether any others had no room."""
    length = len(lattice.best_path().arcs)
    pruned = _pruned(lattice.arcs, lattice.final_state, length + _CANDIDATES_PER_ARC * extra)
    chosen: set[Arc] = set()
    for path in without_repeats(pruned):
        arcs = {lattice.arcs[arc.rules[0]] for arc in path.arcs}
        if chosen and len(chosen | arcs) > length + extra:
            return chosen, True
        chosen |= arcs
    return chosen, pruned.num_arcs < lattice.num_arcs


def _pruned(arcs: Sequence[Arc], final: int, size: int) -> Lattice:
    """Pruning renumbers states, so each arc carries its index as its rule."""
    numbered = (arc._replace(rules=(index,)) for index, arc in enumerate(arcs))
    return Lattice.from_arcs(numbered, [final]).prune(max_arcs=size)


def _depths(arcs: Iterable[Arc]) -> dict[int, int]:
    """The most words on a way to each state."""
    depths = {0: 0}
    for arc in arcs:
        depths[arc.target] = max(depths.get(arc.target, 0), depths[arc.source] + 1)
    return depths


def _rows(arcs: Sequence[Arc], is_wrapped: bool) -> dict[int, int]:
    """The row of each state. An arc is drawn in that of its source."""
    depths = _depths(arcs)
    if not (is_wrapped and arcs):
        return dict.fromkeys(depths, 0)
    widths = [0.0] * (1 + max(depths[arc.source] for arc in arcs))
    severed: list[set[int]] = [set() for _ in widths]
    for arc in arcs:
        column = depths[arc.source]
        widths[column] = max(widths[column], text_width(_label(arc)[0], 12) + _AROUND_A_WORD)
        for targets in severed[column + 1 : depths[arc.target] + 1]:
            targets.add(arc.target)
    later = split_rows(widths, [2 * len(one) for one in severed], WIDTH - _MARGINS)[1:]
    return {state: sum(row.start <= depth for row in later) for state, depth in depths.items()}


def _states(
    colours: Mapping[int, Colour], arcs: Sequence[Arc], rows: Mapping[int, int], final: int
) -> Iterator[str]:
    """A state that is entered from an earlier row is drawn there too, and both have a letter."""
    exits = {(arc.target, rows[arc.source]) for arc in arcs if rows[arc.source] < rows[arc.target]}
    entries = sorted({state for state, _ in exits}, key=lambda state: (rows[state], state))
    names = (letter + "′" * primes for primes in count() for letter in ascii_uppercase)
    letters = dict(zip(entries, names, strict=False))
    places = sorted({*exits, *rows.items()}, key=lambda place: (-place[1], place[0]))
    if exits:  # Graphviz lays each connected part out alone, and stacks them from the bottom.
        yield statement("graph", pack=36, packmode="array_cit1")
    for state, row in places:
        line, fill = colours[state]
        looks: dict[str, object] = {"color": line, "peripheries": 1 + (state == final)}
        if state in letters:
            looks |= {"label": letters[state], "shape": "circle", "fixedsize": "shape"}
            looks |= {"width": 0.22, "fontsize": 9, "margin": 0, "height": 0.22}
            looks |= {"style": "filled", "fillcolor": fill}
        yield statement(f"s{state}_{row}", **looks)
    for row, starts in groupby(entries, rows.__getitem__):
        yield statement(f"row{row}", style="invis", width=0.01)
        for state in starts:
            yield statement(f"row{row} -> s{state}_{row}", style="invis")


def _kind(arc: Arc, lattice: Lattice) -> tuple[str, Colour] | None:
    if arc.token and arc.token.part:
        return "part of a split word", ORANGE
    return ("new word", PURPLE) if arc.token and is_new(arc.token, lattice) else None


def _label(arc: Arc) -> tuple[str, str]:
    """The word, and the cost if it is worth showing."""
    word = with_part(arc.token.word, arc.token.part) if arc.token else "ε"
    return word, number(arc.cost) if abs(arc.cost) >= _LEAST_COST else ""


def _arc(
    name: str, arc: Arc, row: int, colour: Colour, colours: Sequence[Colour], weights: Sequence[int]
) -> Iterator[str]:
    """The word sits on its line: where lines are dense, a word beside one is ambiguous."""
    word, cost = _label(arc)
    below = f'<br/><font point-size="9" color="{FAINT}">{cost}</font>'
    yield statement(
        name,
        label=Dot(f"<{escape(word)}{below}>") if cost else word,
        shape="box",
        style="rounded,filled",
        width=0.33,
        height=0.33,
        margin="0.09,0.04",
        color=colour.line,
        fillcolor=colour.fill,
        fontcolor=INK if arc.token else FAINT,
    )
    looks = {
        "color": ":".join(one.line for one in colours or [PLAIN]),
        "penwidth": 2 if colours else 1,
    }
    yield statement(f"s{arc.source}_{row} -> {name}:w", weight=weights[0], **looks)
    yield statement(f"{name}:e -> s{arc.target}_{row}", weight=weights[1], **looks)


def _legend(entries: Sequence[tuple[str, Colour]], notes: Sequence[str]) -> Dot:
    key = "   ".join(f'<font color="{colour.line}">●</font> {name}' for name, colour in entries)
    remarks = textwrap.wrap("; ".join(notes), 130)
    lines = "".join(f'{line}<br align="left"/>' for line in (" ", key, *remarks) if line)
    return Dot(f'<<font point-size="10" color="{FAINT}">{lines}</font>>')
