"""Fewer arcs for a picture. A model's lattice reaches one order by several rules, and keeps states
apart that differ only in how they were reached."""

from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from itertools import groupby

from fst_mt.lattice.arcs import Arc
from fst_mt.lattice.lattice import Lattice
from fst_mt.lattice.paths import Path

_Ways = dict[int, tuple[float, Arc | None, int]]
"""For each state: the least cost to one end of the lattice, and the next arc and state."""


def without_repeats(lattice: Lattice) -> Iterator[Path]:
    """For each arc, the cheapest way to spell what its best path spells; cheap arcs first."""
    back = _ways(0, ((arc.target, arc, arc.source) for arc in lattice.arcs))
    on = _ways(lattice.final_state, ((arc.source, arc, arc.target) for arc in lattice.arcs[::-1]))
    done: set[Arc] = set()
    by_cost = sorted(
        lattice.arcs, key=lambda arc: back[arc.source][0] + arc.cost + on[arc.target][0]
    )
    for arc in by_cost:
        if arc not in done:
            route = [*[*_follow(back, arc.source)][::-1], arc, *_follow(on, arc.target)]
            cheapest = lattice.find(step.token.label for step in route if step.token)
            assert cheapest, "the route spells these words"
            done.update(route)
            yield cheapest


def share_endings(arcs: Sequence[Arc], label: Callable[[Arc], Hashable]) -> dict[Arc, Arc]:
    """What becomes of each arc when states with the same labels ahead of them are joined.

    Precondition: the arcs are sorted by source state, and states are in topological order.
    """
    joined: dict[int, int] = {}
    states: dict[frozenset[Hashable], int] = {}
    shared: dict[Hashable, Arc] = {}
    result = {}
    for state, leaving in groupby(reversed(arcs), lambda arc: arc.source):
        steps = {arc: (label(arc), joined.get(arc.target, arc.target)) for arc in leaving}
        source = joined[state] = states.setdefault(frozenset(steps.values()), state)
        for arc, step in steps.items():
            moved = arc._replace(source=source, target=step[1])
            result[arc] = shared.setdefault((source, step), moved)
    return {arc: result[arc] for arc in arcs}


def _ways(end: int, steps: Iterable[tuple[int, Arc, int]]) -> _Ways:
    ways: _Ways = {end: (0.0, None, end)}
    for state, arc, nearer in steps:
        cost = ways[nearer][0] + arc.cost
        if state not in ways or cost < ways[state][0]:
            ways[state] = (cost, arc, nearer)
    return ways


def _follow(ways: _Ways, state: int) -> Iterator[Arc]:
    _, arc, state = ways[state]
    while arc:
        yield arc
        _, arc, state = ways[state]
