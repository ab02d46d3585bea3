"""The picture of a lattice."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence

from fst_mt.errors import InputError
from fst_mt.lattice.arcs import Arc
from fst_mt.lattice.lattice import Lattice
from fst_mt.lattice.paths import Path
from fst_mt.pictures.picture import (
    BLUE,
    DARK,
    FAINT,
    GREEN,
    INK,
    MAX_WORDS,
    ORANGE,
    PLAIN,
    Colour,
    Dot,
    Picture,
    escape,
    number,
    statement,
    with_part,
)
from fst_mt.pictures.simplify import share_endings, without_repeats

_LEAST_COST = 0.05
_CANDIDATES_PER_ARC = 20  # most arcs of a search graph only repeat the words of others


def draw_lattice(lattice: Lattice, max_arcs: int, highlight: str | Path | None) -> Picture:
    marked = _marked_paths(lattice, highlight)
    cheapest, is_cut = _cheapest_arcs(lattice, max(0, max_arcs))
    distinct = cheapest.union(*marked)
    shared = share_endings([arc for arc in lattice.arcs if arc in distinct], _label)
    whole = sorted(dict.fromkeys(shared.values()), key=lambda arc: arc.source)
    arcs = list(_beginning(whole))
    colours: dict[Arc, list[Colour]] = {}
    for path, (_, colour) in marked.items():
        for arc in path:
            colours.setdefault(shared[arc], []).append(colour)

    legend = list(marked.values())
    if any(arc.token and arc.token.part for arc in arcs):
        legend.append(("part of a split word", ORANGE))
    notes = ["small numbers are costs"] * any(_label(arc)[1] for arc in arcs)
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
    for state, colour in sorted(states.items()):
        rings = 1 + (state == lattice.final_state)
        lines.append(statement(f"s{state}", color=colour.line, peripheries=rings))
    degrees = Counter(state for arc in arcs for state in arc[:2])
    for index, arc in enumerate(arcs):
        # Weight straightens a line: that of the spine, then those of paths that do not branch.
        weights = [100 if arc in spine else 8 if degrees[state] == 2 else 1 for state in arc[:2]]
        lines += _arc(f"a{index}", arc, colours.get(arc, []), weights)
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
    """Nothing for a lattice in which no word has moved, such as a speech recogniser's."""
    if lattice.sentence and (path := lattice.find(lattice.sentence.words)):
        return path.arcs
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


def _beginning(arcs: Iterable[Arc]) -> Iterator[Arc]:
    depths = {0: 0}
    for arc in arcs:
        depths[arc.target] = max(depths.get(arc.target, 0), depths[arc.source] + 1)
        if depths[arc.source] < MAX_WORDS:
            yield arc


def _label(arc: Arc) -> tuple[str, str]:
    """The word, and the cost if it is worth showing."""
    word = with_part(arc.token.word, arc.token.part) if arc.token else "ε"
    return word, number(arc.cost) if abs(arc.cost) >= _LEAST_COST else ""


def _arc(name: str, arc: Arc, colours: Sequence[Colour], weights: Sequence[int]) -> Iterator[str]:
    """The word sits on its line: where lines are dense, a word beside one is ambiguous."""
    colour = ORANGE if arc.token and arc.token.part else colours[0] if colours else PLAIN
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
    yield statement(f"s{arc.source} -> {name}:w", weight=weights[0], **looks)
    yield statement(f"{name}:e -> s{arc.target}", weight=weights[1], **looks)


def _legend(entries: Sequence[tuple[str, Colour]], notes: Sequence[str]) -> Dot:
    key = "   ".join(f'<font color="{colour.line}">●</font> {name}' for name, colour in entries)
    lines = "".join(f'{line}<br align="left"/>' for line in (" ", key, "; ".join(notes)) if line)
    return Dot(f'<<font point-size="10" color="{FAINT}">{lines}</font>>')
