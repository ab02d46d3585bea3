"""The paths of a lattice: the cheapest, their number, a given one, the closest to an order."""

from __future__ import annotations

import heapq
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import count
from typing import TYPE_CHECKING, Any

from fst_mt.drawable import Drawable
from fst_mt.lattice.arcs import Arc, Token
from fst_mt.text.parts import SPELLED_AS, is_tied

if TYPE_CHECKING:
    from fst_mt.lattice.lattice import Lattice
    from fst_mt.pictures import Picture

# The cheapest way to a state: its cost, then its last arc and the way to that arc.
_Way = tuple[Any, Any, Any]


@dataclass(frozen=True)
class Path(Drawable):
    """A way through a lattice. It unpacks as `text, cost`."""

    arcs: tuple[Arc, ...]
    lattice: Lattice = field(compare=False)

    @property
    def tokens(self) -> tuple[Token, ...]:
        return tuple(arc.token for arc in self.arcs if arc.token)

    @property
    def words(self) -> tuple[str, ...]:
        return tuple(token.label for token in self.tokens)

    @property
    def text(self) -> str:
        return " ".join(self.words)

    @property
    def positions(self) -> tuple[int, ...]:
        """Where each word stood in the source."""
        return tuple(token.begin for token in self.tokens)

    @property
    def cost(self) -> float:
        return math.fsum(arc.cost for arc in self.arcs)

    @property
    def rules(self) -> tuple[Any, ...]:
        """The `Rule`s that made this path. Lattice files do not keep them."""
        return tuple(self.lattice.rule(number) for arc in self.arcs for number in arc.rules)

    def draw(self) -> Picture:
        """The source words, where they went, and by which rules."""
        return self._picture()

    def __iter__(self) -> Iterator[Any]:
        return iter((self.text, self.cost))

    def __str__(self) -> str:
        return self.text

    def __repr__(self) -> str:
        return f"Path({self.text!r}, cost={self.cost:.4g})"


def cut_words(path: Path) -> dict[int, str]:
    """By position, the words of the sentence that the path has in parts or respelled."""
    words = path.lattice.sentence.words if path.lattice.sentence else ()
    marked = (one for one in path.tokens if is_tied(one.word) or SPELLED_AS in one.word)
    return {one.begin: word for one in marked for word in words[one.begin : one.end][:1]}


def cheapest_paths(lattice: Lattice) -> Iterator[Path]:
    """Each distinct word sequence by its cheapest path, cheapest first.

    A* over the lattice as it is determinised on demand (Mohri and Riley, "An Efficient Algorithm
    for the N-Best-Strings Problem"). Ties go to earlier arcs, so to the original order.
    """
    to_end = [math.inf] * lattice.final_state + [0]
    for arc in reversed(lattice.arcs):
        to_end[arc.source] = min(to_end[arc.source], _exact(arc) + to_end[arc.target])
    newest_first = count(0, -1)
    heap: list[tuple[float, int, dict[int, _Way]]] = [(0, 0, _start(lattice))]
    while heap:
        ways = heapq.heappop(heap)[2]
        if set(ways) == {lattice.final_state}:
            yield _path(lattice, ways[lattice.final_state])
            continue
        successors = list(_advance(lattice, ways).values())
        if lattice.final_state in ways:
            successors.append({lattice.final_state: ways[lattice.final_state]})
        for following in reversed(successors):
            bound = min(way[0] + to_end[state] for state, way in following.items())
            heapq.heappush(heap, (bound, next(newest_first), following))


def find_path(lattice: Lattice, labels: Sequence[str]) -> Path | None:
    ways = _start(lattice)
    for label in labels:
        ways = _advance(lattice, ways).get(label, {})
    way = ways.get(lattice.final_state)
    return _path(lattice, way) if way else None


def count_routes(lattice: Lattice) -> int:
    routes = [1] + [0] * lattice.final_state
    for source, target, *_ in lattice.native.arcs():  # a batch has no other use for `Arc`s
        routes[target] += routes[source]
    return routes[-1]


def count_word_sequences(lattice: Lattice) -> int:
    """Count the paths of the determinised lattice, whose states are sets of the lattice's."""
    start = tuple(_start(lattice))
    prefixes, heap, total = {start: 1}, [start], 0
    while heap:  # A set's lowest state rises with each word, so the heap is a topological order.
        states = heapq.heappop(heap)
        ways = prefixes.pop(states)
        total += ways * (states[-1] == lattice.final_state)
        by_label: dict[str, set[int]] = {}
        for state in states:
            for arc in lattice.arcs_from[state]:
                if arc.token:
                    by_label.setdefault(arc.token.label, set()).add(arc.target)
        for following in (tuple(sorted(targets)) for targets in by_label.values()):
            if following not in prefixes:
                heapq.heappush(heap, following)
            prefixes[following] = prefixes.get(following, 0) + ways
    return total


def closest_path(lattice: Lattice, ranks: Mapping[int, float]) -> Path:
    """The path with the fewest pairs of words in the wrong order (Kendall's tau), then cheapest.

    `ranks` gives source positions their place; the rest are free to go anywhere. Exact when all
    ways into a state cover the same words, as in any lattice of reorderings.
    """
    best: dict[int, tuple[_Way, frozenset[int]]] = {0: (((0, 0), None, None), frozenset())}
    for arc in lattice.arcs:
        way, covered = best[arc.source]
        inversions, cost = way[0]
        if arc.token and (position := arc.token.begin) in ranks and position not in covered:
            inversions += sum(ranks[earlier] > ranks[position] for earlier in covered)
            covered |= {position}
        distance = (inversions, cost + _exact(arc))
        if arc.target not in best or distance < best[arc.target][0][0]:
            best[arc.target] = ((distance, arc, way), covered)
    return _path(lattice, best[lattice.final_state][0])


def _exact(arc: Arc) -> int:
    """Costs as whole numbers, so that equal paths tie exactly and the search stays depth first."""
    return round(arc.cost * 1e7)


def _start(lattice: Lattice) -> dict[int, _Way]:
    start: _Way = (0, None, None)
    empty = [arc for arc in lattice.arcs_from[0] if not arc.token]
    if not empty:
        return {0: start}
    arc = min(empty, key=_exact)
    return {0: start, arc.target: (_exact(arc), arc, start)}


def _advance(lattice: Lattice, ways: dict[int, _Way]) -> dict[str, dict[int, _Way]]:
    by_label: dict[str, dict[int, _Way]] = {}
    for state, way in ways.items():
        for arc in lattice.arcs_from[state]:
            if arc.token:
                following = by_label.setdefault(arc.token.label, {})
                cost = way[0] + _exact(arc)
                if arc.target not in following or cost < following[arc.target][0]:
                    following[arc.target] = (cost, arc, way)
    return by_label


def _path(lattice: Lattice, way: _Way) -> Path:
    arcs = []
    while way[1]:
        _, arc, way = way
        arcs.append(arc)
    return Path(tuple(reversed(arcs)), lattice)
