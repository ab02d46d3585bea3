"""One path of a lattice as *the* order of its words."""

import math
from collections import Counter
from collections.abc import Callable

from fst_mt.lattice import Arc, Lattice, Path
from fst_mt.rules.grammar import Grammar

_TIE = 1e-5  # at even odds the words stay


def best_order(lattice: Lattice) -> Path:
    """The likeliest order that splits no word.

    The original order costs nothing, so it would always be the cheapest path. Here a rule of
    probability p competes with leaving the words alone, which has 1 - p: it counts with its odds.
    The ends that its gap may have share that probability.
    """

    def with_odds(arc: Arc, rules: float) -> float:
        if arc.token and arc.token.part:
            return math.inf
        if rules <= 0 or (arc.scores.next_word and not arc.scores.rules):  # the model's own order
            return arc.cost
        each = math.exp(-arc.scores.rules / rules)
        choice = math.log(ends[arc.source, arc.rules] or 1) if arc.rules else 0
        return arc.cost + choice + rules * math.log(max(1 - each, 1e-6)) + _TIE

    ends = Counter((arc.source, arc.rules) for arc in lattice.arcs if not arc.scores.next_word)

    return _cheapest(lattice, with_odds) or plain_order(lattice)


def plain_order(lattice: Lattice) -> Path:
    """The cheapest path, and of equal ones that with the fewest optional rules."""
    return _cheapest(lattice, lambda arc, rules: arc.cost + _TIE * rules) or lattice.best_path()


def obligatory_rules(lattice: Lattice) -> set[int]:
    """Their numbers, among the rules of the lattice's grammars."""
    numbers, first = set(), 0
    for one in lattice.grammars:
        if isinstance(one, Grammar) and any(its % 2 for its in one.compiled.passes):
            numbers |= {n for n, its in enumerate(one.compiled.pass_of, first) if its % 2}
        first += len(one)
    return numbers


def _cheapest(lattice: Lattice, cost_of: Callable[[Arc, float], float]) -> Path | None:
    """`cost_of` takes an arc and the number of its optional rules."""
    obligatory = obligatory_rules(lattice)
    best: dict[int, tuple[float, Arc | None]] = {0: (0.0, None)}
    for arc in lattice.arcs:
        if arc.source in best:
            optional = arc.scores.rules_applied - sum(rule in obligatory for rule in arc.rules)
            cost = best[arc.source][0] + cost_of(arc, optional)
            if cost < best.get(arc.target, (math.inf,))[0]:
                best[arc.target] = (cost, arc)
    if (state := lattice.final_state) not in best:
        return None
    arcs = []
    while last := best[state][1]:
        arcs.append(last)
        state = last.source
    return Path(tuple(reversed(arcs)), lattice)
