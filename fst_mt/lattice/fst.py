"""Lattices as `pynini.Fst`s and back, and a builder for machines with named labels.

A lattice's machine writes words and reads origins (`Arc.origin`). So it composes with any
transducer over words, and each path still knows its source positions and its separate scores.
"""

import re
from collections.abc import Iterator

import pynini

from fst_mt.errors import InputError
from fst_mt.lattice.arcs import Arc, make_arc, parse_origin
from fst_mt.lattice.lattice import Lattice
from fst_mt.text import Sentence
from fst_mt.text.tokens import as_token

EPSILON = "<eps>"
_LIKE_EPSILON = re.compile(r"\\*<eps>")


def symbol_of(word: str | None) -> str:
    """A word's name in a symbol table. The word `<eps>` takes a backslash to stay a word."""
    if word is None:
        return EPSILON
    return "\\" + word if _LIKE_EPSILON.fullmatch(word) else word


def word_of(symbol: str) -> str | None:
    """The inverse of `symbol_of`."""
    if symbol == EPSILON:
        return None
    return symbol[1:] if _LIKE_EPSILON.fullmatch(symbol) else as_token(symbol)


class FstBuilder:
    """Builds a tropical machine that starts at state 0, from words instead of label numbers.

    No word passes through pynini's string compiler, so brackets and backslashes are safe.
    """

    def __init__(self, one_table: bool = True) -> None:
        self.fst = pynini.Fst()
        self.fst.set_start(self.fst.add_state())
        self.inputs = _new_table()
        self.outputs = self.inputs if one_table else _new_table()

    def add_state(self) -> int:
        return self.fst.add_state()

    def add_arc(
        self, source: int, target: int, read: str | None, write: str | None, cost: float = 0.0
    ) -> None:
        """Add an arc, and any states that it needs. None is epsilon."""
        self.fst.add_states(max(0, max(source, target) + 1 - self.fst.num_states()))
        labels = self.inputs.add_symbol(symbol_of(read)), self.outputs.add_symbol(symbol_of(write))
        self.fst.add_arc(source, pynini.Arc(*labels, cost, target))

    def finish(self, *finals: int) -> pynini.Fst:
        for state in finals:
            self.fst.set_final(state)
        return self.fst.set_input_symbols(self.inputs).set_output_symbols(self.outputs)


def to_fst(lattice: Lattice) -> pynini.Fst:
    builder = FstBuilder(one_table=False)
    for arc in lattice.arcs:
        builder.add_arc(arc.source, arc.target, arc.origin, arc.token and arc.token.label, arc.cost)
    return builder.finish(lattice.final_state)


def from_fst(fst: pynini.Fst, symbols: pynini.SymbolTableView | None = None) -> Lattice:
    """Weights of the log semiring are read as costs. A machine without states is a blank line."""
    if fst.start() == pynini.NO_STATE_ID:
        return Sentence("").acceptor()
    finals = {state: float(fst.final(state)) for state in fst.states()}
    return Lattice.from_arcs(_read_arcs(fst, symbols), finals, fst.start())


def _read_arcs(fst: pynini.Fst, symbols: pynini.SymbolTableView | None) -> Iterator[Arc]:
    words = fst.output_symbols() or symbols or fst.input_symbols()
    inputs = fst.input_symbols()
    arcs = [(state, arc) for state in fst.states() for arc in fst.arcs(state)]
    origins = {arc.ilabel: inputs.find(arc.ilabel) for _, arc in arcs if inputs and arc.ilabel}
    outputs = {arc.olabel: words.find(arc.olabel) if words else "" for _, arc in arcs if arc.olabel}
    # An acceptor of words such as `@3` only looks as if it had origins.
    if not all(map(parse_origin, origins.values())) or origins == outputs:
        origins = {}
    for label, symbol in outputs.items():
        if not symbol:
            raise InputError(
                f"label {label} is not in the symbol table"
                if words
                else "the labels have no names",
                "Give the machine's symbol table with --symbols.",
            )
    labels = {label: word_of(symbol) for label, symbol in outputs.items()}
    for state, arc in arcs:
        origin = origins.get(arc.ilabel, "")
        yield make_arc(state, arc.nextstate, labels.get(arc.olabel), float(arc.weight), origin)


def _new_table() -> pynini.SymbolTable:
    table = pynini.SymbolTable()
    table.add_symbol(EPSILON)
    return table
