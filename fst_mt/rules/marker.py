"""A compiled grammar and its input as OpenFst machines, whose composition marks the matches."""

import pynini

from fst_mt.lattice.fst import FstBuilder
from fst_mt.lattice.labels import MARKS_MATCHES, symbol_of
from fst_mt.models import WordClasses
from fst_mt.rules.index import RuleIndex
from fst_mt.rules.items import GAP, Kind, input_spans, token_tags
from fst_mt.text import Sentence

_ANY = "."


def marker(index: RuleIndex) -> pynini.Fst:
    """A compiled grammar as one transducer. Composed with `offer`, each path is one match.

    It copies the input, reads one left-hand side, writes `rule:N` at that rule's cost, and copies
    the rest.
    """
    builder = FstBuilder()
    builder.inputs.add_symbol(MARKS_MATCHES)
    slots = index.arrays["trie"].reshape(-1, 3)
    for parent, label, child in slots[slots[:, 2] >= 0].tolist():
        symbol = index.symbols[label]
        builder.add_arc(parent, child, symbol, symbol)
    done = builder.add_state()
    for node, rules in enumerate(index.rules_at):
        for rule in rules:
            builder.add_arc(node, done, None, f"rule:{rule}", float(index.arrays["costs"][rule]))
    for state in (0, done):
        builder.add_arc(state, state, _ANY, _ANY)
    return builder.finish(done).arcsort("ilabel")


def offer(
    sentence: Sentence, symbols: pynini.SymbolTableView, classes: WordClasses | None = None
) -> pynini.Fst:
    """The input acceptor for a `marker` with these symbols: for each word an arc for itself, its
    tags and "any", and an arc across each chunk, subtree and possible gap."""
    lattice = sentence.acceptor()
    arcs = set(input_spans(lattice))
    layers = token_tags(lattice, classes)
    for at, (word, *tags) in enumerate(zip(sentence.words, *layers, strict=True)):
        names = (_ANY, Kind.WORD + word, *(Kind.TAG + tag for tag in tags))
        arcs.update((at, at + 1, name) for name in names)
        arcs.update((at, end, GAP.symbol) for end in range(at + 1, len(sentence) + 1))
    acceptor = pynini.Fst()
    acceptor.add_states(len(sentence) + 1)
    for begin, end, name in sorted(arcs):
        if (label := symbols.find(symbol_of(name))) > 0:
            acceptor.add_arc(begin, pynini.Arc(label, label, 0, end))
    acceptor.set_start(0).set_final(len(sentence))
    return acceptor.set_input_symbols(symbols).set_output_symbols(symbols).arcsort("olabel")
