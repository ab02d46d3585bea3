"""An OpenFst machine as plain data, whether from a file or from pynini, and its lattice."""

import logging
import math
from collections.abc import Mapping
from typing import NamedTuple

from fst_mt.errors import InputError
from fst_mt.lattice.arcs import Arc, Token, make_arc, parse_origin
from fst_mt.lattice.labels import word_of
from fst_mt.lattice.lattice import Lattice
from fst_mt.text import Sentence

Symbols = Mapping[int, str]

NO_STATE = -1

_logger = logging.getLogger(__name__)


class Machine(NamedTuple):
    start: int
    arcs: list[tuple[int, int, int, int, float]]
    """Source, target, input label, output label, cost. The label 0 is epsilon."""
    finals: dict[int, float]
    inputs: Symbols | None
    outputs: Symbols | None

    def lattice(self, symbols: Symbols | None = None, place: str = "a machine") -> Lattice:
        """The output side. `symbols` names its labels if the machine does not.

        A machine without a start, or with neither arcs nor final states, is the empty sentence.
        If it has arcs all the same, a warning names `place`.
        """
        lattice = self._lattice(symbols)
        if any(written for _, _, _, written, _ in self.arcs):
            warn_if_emptied(lattice, place)
        return lattice

    def _lattice(self, symbols: Symbols | None) -> Lattice:
        ends = any(cost != math.inf for cost in self.finals.values())
        if self.start == NO_STATE or not (self.arcs or ends):
            return Sentence("").acceptor()
        inputs = self.inputs or {}
        origins = {label: inputs.get(label, "") for _, _, label, _, _ in self.arcs if label}
        if not all(map(parse_origin, origins.values())):
            origins = {}
        is_acceptor = all(read == written for _, _, read, written, _ in self.arcs)
        names = self._names(
            self.outputs or symbols or (inputs if is_acceptor or not origins else {})
        )
        # An acceptor of words such as `@3` only looks as if it had origins.
        if all(origins.get(read) == names.get(written) for _, _, read, written, _ in self.arcs):
            origins = {}
        words = {label: word_of(name) for label, name in names.items()}
        arcs = [
            make_arc(source, target, words.get(written), cost, origins.get(read, ""))
            for source, target, read, written, cost in self.arcs
        ]
        return Lattice.from_arcs(arcs, self.finals, self.start)

    def _names(self, table: Symbols) -> dict[int, str]:
        names = {label: table.get(label, "") for _, _, _, label, _ in self.arcs if label}
        if unnamed := [label for label, name in names.items() if not name]:
            # No symbol table would mend a cycle, so that is the better thing to hear of.
            shape = [Arc(source, target, Token("?")) for source, target, *_ in self.arcs]
            Lattice.from_arcs(shape, self.finals, self.start)
            problem = f"label {min(unnamed)} is not in the symbol table"
            raise InputError(
                problem if table else "the labels are numbers without names",
                "Give the machine's symbol table with --symbols.",
            )
        return names


def warn_if_emptied(lattice: Lattice, place: str) -> None:
    """For the lattice of a machine that has arcs with words."""
    if not lattice.tokens:
        _logger.warning(
            "%s: none of its words is on a path from the start to a final state, so it is taken "
            "for the empty sentence. Check which state is the start.",
            place,
        )
