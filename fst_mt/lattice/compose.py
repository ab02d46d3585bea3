"""Composition of a lattice with a transducer that a user wrote in pynini.

With symbol tables, it reads words, and its labels are matched by name. A word that is not in its
input table passes unchanged, and the transducer must accept each stretch between such words.

Without them, it reads the spelling of one word at a time, which is what pynini's string functions
build. Spaces in its output part words, and a word that it does not accept passes unchanged. A table
that only names characters by their codes counts as none.
"""

from string import ascii_letters

import pynini

from fst_mt.errors import InputError, NoPathError
from fst_mt.lattice.labels import MARKS_MATCHES
from fst_mt.lattice.rewriting import Rewriting, SpellingRewriting, WordRewriting


def names_characters(table: pynini.SymbolTableView) -> bool:
    """Whether it only names characters by their codes."""
    return all(table.find(letter) == ord(letter) for letter in ascii_letters)


def prepare(transducer: pynini.Fst, name: str = "the transducer") -> Rewriting:
    """A copy of the machine that is ready for many lattices."""
    fst = pynini.Fst.from_pywrapfst(transducer)
    if fst.start() == pynini.NO_STATE_ID:
        raise NoPathError(f"{name} accepts nothing", "Check how it was built.")
    inputs, outputs = fst.input_symbols(), fst.output_symbols()
    if inputs and inputs.member(MARKS_MATCHES):
        raise InputError(
            "grammar.transducer() only marks where rules match, and moves no word",
            "Compose with the grammar itself, or with grammar.transducer(sentence).",
        )
    if fst.arc_type() != "standard":
        converted = pynini.arcmap(fst, map_type="to_std")  # which drops the tables
        fst = converted.set_input_symbols(inputs).set_output_symbols(outputs)
    table = fst.input_symbols() or fst.output_symbols()
    if table and names_characters(table):
        return SpellingRewriting(fst.set_input_symbols(None).set_output_symbols(None), name)
    return WordRewriting(fst, name) if table else SpellingRewriting(fst, name)
