"""Obligatory rules: on each path the leftmost, longest match is rewritten, and the old words go.

As in Karttunen, "Directed Replacement", a path survives only if it passes over no better match. A
state of the result is a state of the input, with the ways on from there that would complete one.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import chain, combinations, count, pairwise
from typing import NamedTuple

from fst_mt.lattice import Arc, Lattice, Scores, Token
from fst_mt.lattice.notes import Bond, runs_of
from fst_mt.rules.rule import Rule

_Route = tuple[int, ...]  # numbers of arcs
_Barred = frozenset[_Route]


class Match(NamedTuple):
    rule: int
    route: _Route
    bounds: Sequence[int]
    """Item i covers route[bounds[i] : bounds[i + 1]]."""

    @property
    def rank(self) -> tuple[int, int, list[int]]:
        """The longest wins, then the earlier rule, then that whose first items take most."""
        return -len(self.route), self.rule, [-bound for bound in self.bounds]


class Rewriter:
    """`first_rule` is the number that `rules[0]` has in the arcs of the result."""

    def __init__(
        self,
        lattice: Lattice,
        matches: Sequence[Match],
        rules: Sequence[Rule],
        first_rule: int,
        recursive: bool,
    ) -> None:
        self._lattice, self._rules, self._first_rule = lattice, rules, first_rule
        self._recursive = recursive
        self._bonds: dict[Bond, None] = {}
        self._leaving: defaultdict[int, list[int]] = defaultdict(list)
        for number, arc in enumerate(lattice.arcs):
            self._leaving[arc.source].append(number)
        self._matches: defaultdict[int, list[Match]] = defaultdict(list)  # by their first arc
        for match in sorted(matches, key=lambda match: match.rank):
            self._matches[match.route[0]].append(match)

    def rewritten(self, max_arcs: int) -> Lattice | None:
        """None if that would take more arcs."""
        lattice, new_states = self._lattice, count(1)
        states: dict[tuple[int, _Barred], int] = {(0, frozenset()): 0}
        waiting, arcs = list(states), list[Arc]()
        while waiting and len(arcs) <= max_arcs:
            node = waiting.pop()
            for match, route, barred in self._steps(*node):
                old = [lattice.arcs[number] for number in route]
                if (following := (old[-1].target, barred)) not in states:
                    states[following] = next(new_states)
                    waiting.append(following)
                source, target = states[node], states[following]
                if not match:
                    arcs.append(Arc(source, target, old[0].token, old[0].scores, old[0].rules))
                    continue
                tokens, rules = self._write(match, ())
                scores = Scores(*map(sum, zip(*(arc.scores for arc in old), strict=True)))
                scores = scores._replace(rules_applied=scores.rules_applied + len(rules))
                stops = [source, *(next(new_states) for _ in tokens[1:]), target]
                history = (*chain(*(arc.rules for arc in old)), *rules)
                arcs.append(Arc(source, stops[1], next(iter(tokens), None), scores, history))
                arcs += map(Arc, stops[1:], stops[2:], tokens[1:])
        if waiting:
            return None
        final = states[lattice.final_state, frozenset()]
        native = Lattice.from_arcs(arcs, [final]).native
        result = lattice.derived(native if len(arcs) < len(states) else native.determinized())
        return result.with_notes(bonds=(*lattice.notes.bonds, *self._bonds))

    def _steps(self, state: int, barred: _Barred) -> Iterator[tuple[Match | None, _Route, _Barred]]:
        """Each match or single arc that may come next, what it reads, and what is barred then."""
        for arc in self._leaving[state]:
            if not (barred or arc in self._matches):
                yield None, (arc,), barred
                continue
            better = set(barred)
            for match in self._matches.get(arc, ()):
                if match.route not in better:
                    read = match.bounds[self._rules[match.rule].context]
                    others = self._turns_off(match.route, read)
                    if (after := _after(better | others, match.route[:read])) is not None:
                        yield match, match.route[:read], after
                better.add(match.route)
            if (after := _after(better, (arc,))) is not None:
                yield None, (arc,), after

    def _turns_off(self, route: _Route, read: int) -> set[_Route]:
        """The ways that leave a route after the part of it that is read."""
        return {
            (*route[:at], other)
            for at in range(read, len(route))
            for other in self._leaving[self._lattice.arcs[route[at]].source]
            if other != route[at]
        }

    def _write(self, match: Match, outer: tuple[int, ...]) -> tuple[list[Token], list[int]]:
        """The tokens in place of a match without its context, and the rules that made them.

        `outer` has the rules with new words whose matches this one is inside.
        """
        rule, bounds = self._rules[match.rule], match.bounds
        routes = [match.route[begin:end] for begin, end in pairwise(bounds)]
        covered = list(map(self._tokens, routes))
        context = rule.context
        moves = rule.order[: len(rule.order) - (len(rule.items) - context)]
        tokens, rules = [], [self._first_rule + match.rule]
        outer += (match.rule,) if rule.words else ()
        for (item, part), written in zip(moves, rule.write(covered), strict=False):
            if self._recursive and item < context and not part:
                written, inner = self._scan(routes[item], len(match.route), outer)
                rules += inner
            tokens += written
        for early, late in combinations([item for item, _ in moves if item < context], 2):
            if early > late:
                for one in runs_of(token.begin for token in covered[early]):
                    for other in runs_of(token.begin for token in covered[late]):
                        self._bonds[Bond(*one, *other, rules[0])] = None
        return tokens, rules

    def _scan(
        self, route: _Route, limit: int, outer: tuple[int, ...]
    ) -> tuple[list[Token], list[int]]:
        """Rewrite inside an item, by matches that are shorter than `limit`."""
        tokens, rules = [], []
        while route:
            for match in self._matches.get(route[0], ()):
                length = len(match.route)
                if length < limit and match.rule not in outer and route[:length] == match.route:
                    written, used = self._write(match, outer)
                    read = match.bounds[self._rules[match.rule].context]
                    break
            else:
                written, used, read = self._tokens(route[:1]), [], 1
            tokens += written
            rules += used
            route = route[read:]
        return tokens, rules

    def _tokens(self, route: _Route) -> list[Token]:
        return [token for number in route if (token := self._lattice.arcs[number].token)]


def _after(barred: set[_Route], route: _Route) -> _Barred | None:
    """What is left of each barred way after `route`, or None if that completes one."""
    if any(route[: len(way)] == way for way in barred):
        return None
    return frozenset(way[len(route) :] for way in barred if way[: len(route)] == route)
