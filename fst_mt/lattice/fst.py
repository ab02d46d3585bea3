"""Lattices as `pynini.Fst`s and back, and a builder for machines with named labels.

A lattice's machine writes words and reads origins (`Arc.origin`). So it composes with any
transducer over words, and each path still knows its source positions and its separate scores.
"""

from collections.abc import Iterable, Sequence
from itertools import zip_longest

import pynini

from fst_mt.lattice.binary import damaged, write_machine
from fst_mt.lattice.labels import EPSILON, symbol_of, word_of
from fst_mt.lattice.lattice import MAX_COST, Lattice
from fst_mt.lattice.machine import NO_STATE, Machine, Symbols

__all__ = ["EPSILON", "FstBuilder", "from_fst", "from_machine", "symbol_of", "to_fst", "word_of"]


class FstBuilder:
    """Builds a tropical machine that starts at state 0, from words instead of label numbers.

    No word passes through pynini's string compiler, so brackets and backslashes are safe.
    """

    def __init__(self, one_table: bool = True) -> None:
        self.fst = pynini.Fst()
        self.fst.set_start(self.fst.add_state())
        self.inputs = new_table()
        self.outputs = self.inputs if one_table else new_table()

    def add_state(self) -> int:
        return int(self.fst.add_state())

    def add_arc(
        self, source: int, target: int, read: str | None, write: str | None, cost: float = 0.0
    ) -> None:
        """Add an arc, and any states that it needs. None is epsilon."""
        self.fst.add_states(max(0, max(source, target) + 1 - self.fst.num_states()))
        labels = self.inputs.add_symbol(symbol_of(read)), self.outputs.add_symbol(symbol_of(write))
        self.fst.add_arc(source, pynini.Arc(*labels, cost, target))

    def add_copies(self, words: Iterable[str]) -> None:
        """Let the start state copy these words."""
        for word in dict.fromkeys(words):
            self.add_arc(0, 0, word, word)

    def add_path(
        self, source: int, target: int, read: Sequence[str], write: Sequence[str], cost: float = 0.0
    ) -> None:
        """Add a chain of arcs through new states, with the cost on the first."""
        pairs = list(zip_longest(read, write)) or [(None, None)]
        for step, labels in enumerate(pairs, 1):
            following = self.add_state() if step < len(pairs) else target
            self.add_arc(source, following, *labels, cost if step == 1 else 0)
            source = following

    def finish(self, *finals: int) -> pynini.Fst:
        for state in finals:
            self.fst.set_final(state)
        return self.fst.set_input_symbols(self.inputs).set_output_symbols(self.outputs)


def to_fst(lattice: Lattice) -> pynini.Fst:
    return pynini.Fst.read_from_string(write_machine(lattice))


def from_fst(fst: pynini.Fst, symbols: pynini.SymbolTableView | None = None) -> Lattice:
    """Weights of the log semiring are read as costs. A machine without states is a blank line."""
    arcs = [
        (state, arc.nextstate, arc.ilabel, arc.olabel, float(arc.weight))
        for state in fst.states()
        for arc in fst.arcs(state)
    ]
    finals = {state: float(fst.final(state)) for state in fst.states()}
    labels = {label for arc in arcs for label in arc[2:4]}

    def used(table: pynini.SymbolTableView | None) -> Symbols | None:
        return {label: table.find(label) for label in labels} if table else None

    machine = Machine(
        fst.start(), arcs, finals, used(fst.input_symbols()), used(fst.output_symbols())
    )
    return machine.lattice(used(symbols))


def from_machine(machine: Machine) -> pynini.Fst:
    """Weights of the log semiring are read as costs."""
    fst = pynini.Fst()
    fst.add_states(len(machine.finals))
    for state, cost in machine.finals.items():
        fst.set_final(state, _checked(cost))
    for source, target, read, written, cost in machine.arcs:
        if min(read, written) < 0:
            raise damaged("a label is negative")
        fst.add_arc(source, pynini.Arc(read, written, _checked(cost), target))
    if machine.start != NO_STATE:
        fst.set_start(machine.start)
    inputs, outputs = (one and new_table(one) for one in (machine.inputs, machine.outputs))
    return fst.set_input_symbols(inputs or None).set_output_symbols(outputs or None)


def _checked(cost: float) -> float:
    if not cost > -MAX_COST:
        raise damaged(f"it has the weight {cost}")
    return cost


def new_table(symbols: Symbols | None = None) -> pynini.SymbolTable:
    table = pynini.SymbolTable()
    for label, name in (symbols or {0: EPSILON}).items():
        table.add_symbol(name, label)
    return table
