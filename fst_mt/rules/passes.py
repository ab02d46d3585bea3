"""Applying a grammar: its walls, and for each section the obligatory rules, then the others."""

from __future__ import annotations

import logging
import math
from collections.abc import Callable
from itertools import repeat
from typing import TYPE_CHECKING

from fst_mt._native import core
from fst_mt.lattice import Lattice
from fst_mt.lattice.notes import Bond
from fst_mt.rules.annotator import Annotator
from fst_mt.rules.index import WALLS
from fst_mt.rules.obligatory import Match, Rewriter

if TYPE_CHECKING:
    from fst_mt.rules.grammar import Grammar

_MOST_MATCHES = 20_000
_FAR = 2**30  # past any position

_logger = logging.getLogger(__name__)


class Passes:
    """One application of a grammar."""

    def __init__(self, grammar: Grammar, source: Lattice) -> None:
        self._grammar, self._source, self._options = grammar, source, grammar.options
        self._first_rule = sum(map(len, source.grammars))
        self._annotate = Annotator(grammar.compiled, source, grammar.classes)

    def all_matches(self) -> list[tuple[Match, Lattice]]:
        """The matches of every pass, each with the lattice that the passes before it left."""
        found: list[tuple[Match, Lattice]] = []
        self.result(lambda one, at: found.extend(zip(self.matches(one, at)[0], repeat(one))))
        return found

    def result(self, before_pass: Callable[[Lattice, int], None] | None = None) -> Lattice:
        lattice, waived = self._source, []
        for number in self._grammar.compiled.passes:
            bonds = lattice.notes.bonds
            if not (self._grammar.is_learned or all(bond.is_wall for bond in bonds)):
                waived += [bond for bond in bonds if not bond.is_wall]
                lattice = lattice.with_notes(bonds=tuple(bond for bond in bonds if bond.is_wall))
            if before_pass:
                before_pass(lattice, number)
            apply = (
                self._add_walls if number == WALLS else self._oblige if number % 2 else self._offer
            )
            lattice = apply(lattice, number)
        if waived:
            lattice = lattice.with_notes(bonds=(*waived, *lattice.notes.bonds))
        grammars = (*lattice.grammars, self._grammar)
        return Lattice(lattice.native, lattice.sentence, grammars, lattice.notes)

    def matches(self, lattice: Lattice, number: int) -> tuple[list[Match], bool]:
        """Those of one pass, and whether they are all."""
        found, is_whole = self._grammar.compiled.native.matched_paths(
            lattice.native, self._annotations(lattice, number), number, _MOST_MATCHES
        )
        return [Match(rule, tuple(route), bounds) for rule, route, bounds in found], is_whole

    def _annotations(self, lattice: Lattice, number: int) -> core.Annotations:
        return self._annotate(lattice, any_order=self._options.notation == 2 or bool(number % 2))

    def _add_walls(self, lattice: Lattice, number: int) -> Lattice:
        matches, is_whole = self.matches(lattice, number)
        if not is_whole:
            self._warn("has a wall that matches too often in an input, where some are missing")
        walls = {
            at: Bond(0, at, at, _FAR, self._first_rule + rule, is_wall=True)
            for rule, route, _ in matches
            for at in self._grammar[rule].walls([lattice.arcs[arc] for arc in route])
        }
        return lattice.with_notes(bonds=(*lattice.notes.bonds, *walls.values()))

    def _oblige(self, lattice: Lattice, number: int) -> Lattice:
        """An obligatory rule must see every path. If they are too many, the dearest go first."""
        recursive = self._options.recursive
        while True:
            matches, is_whole = self.matches(lattice, number)
            is_one_path = lattice.num_arcs < lattice.num_states
            if is_one_path and not is_whole:
                self._warn("matches an input in too many ways, and may leave a part of it alone")
            if is_whole and not matches:
                return lattice
            if is_whole or is_one_path:
                rewriter = Rewriter(lattice, matches, self._grammar, self._first_rule, recursive)
                room = _FAR if is_one_path else lattice.num_arcs + self._options.max_arcs
                if (result := rewriter.rewritten(room)) is not None:
                    return result
            self._warn("has too many paths for its obligatory rules; the cheapest stay")
            lattice = lattice.prune(max_arcs=lattice.num_arcs // 2)

    def _offer(self, lattice: Lattice, number: int) -> Lattice:
        options = self._options
        limits = options.max_applications, options.max_arcs, options.max_cost or math.inf
        native, is_whole = self._grammar.compiled.native.apply(
            lattice.native,
            self._annotations(lattice, number),
            core.RuleOptions(options.recursive, *limits, self._first_rule, number),
        )
        if not is_whole:
            self._warn(
                "makes too many paths for an input; there and wherever it happens again, the "
                f"cheapest that were found stay, up to max_arcs={options.max_arcs}"
            )
        return lattice.derived(native)

    def _warn(self, message: str) -> None:
        if self._grammar._is_first(message):
            _logger.warning("%s %s", self._grammar.name, message)
