"""Composition of a lattice with a transducer that a user wrote in pynini.

With symbol tables, it reads whole paths word by word. Its labels are matched by name, and a word
that is not in its input table passes unchanged wherever the transducer could stop.

Without them, it reads the bytes of one word at a time, which is what pynini's string functions
build. Spaces in its output part words, and a word that it does not accept passes unchanged.
"""

import logging
import math
from collections.abc import Iterator, Sequence
from itertools import count

import pynini

from fst_mt.errors import InputError, NoPathError
from fst_mt.lattice.arcs import Arc, Scores, Token
from fst_mt.lattice.fst import word_of
from fst_mt.lattice.lattice import Lattice
from fst_mt.text import split_tokens

MAX_REWRITES_OF_A_WORD = 100

_logger = logging.getLogger(__name__)


def compose(lattice: Lattice, transducer: pynini.Fst) -> Lattice:
    """The transducer's outputs, with its weights added to the `input` score."""
    transducer = pynini.Fst.from_pywrapfst(transducer)
    if transducer.arc_type() != "standard":
        transducer = pynini.arcmap(transducer, map_type="to_std")
    if transducer.input_symbols() or transducer.output_symbols():
        composed = _compose_words(lattice, transducer)
    else:
        composed = Lattice.from_arcs(_rewrite_words(lattice, transducer), [lattice.final_state])
    return Lattice(composed.native, lattice.sentence, lattice.grammars)


def _compose_words(lattice: Lattice, transducer: pynini.Fst) -> Lattice:
    relabelled, labels = _relabel(transducer, [token.label for token in lattice.tokens])
    # Reading arc numbers leads each arc of the result back to the one that it came from.
    numbered = pynini.Fst()
    numbered.add_states(lattice.num_states)
    numbered.set_start(0).set_final(lattice.final_state)
    for number, arc in enumerate(lattice.arcs, 1):
        label = labels[arc.token.label if arc.token else None]
        numbered.add_arc(arc.source, pynini.Arc(number, label, 0, arc.target))
    product = pynini.compose(numbered, relabelled)
    if product.start() == pynini.NO_STATE_ID:
        raise NoPathError(
            "the transducer accepts no path of the lattice",
            "It must read whole sentences: take the closure of its union with the words it keeps.",
        )
    words, arcs = list(labels), []
    for state in product.states():
        for step in product.arcs(state):
            read = lattice.arcs[step.ilabel - 1] if step.ilabel else Arc(0, 0, None)
            token = _renamed(read.token, words[step.olabel])
            scores = _plus(read.scores, float(step.weight))
            arcs.append(Arc(state, step.nextstate, token, scores, read.rules))
    finals = {state: float(product.final(state)) for state in product.states()}
    return Lattice.from_arcs(arcs, finals, product.start())


def _relabel(transducer: pynini.Fst, words: list[str]) -> tuple[pynini.Fst, dict[str | None, int]]:
    """The transducer with one numbering for both sides and for `words`; and that numbering."""
    labels: dict[str | None, int] = {None: 0}

    def renumber(table: pynini.SymbolTableView | None) -> list[tuple[int, int]]:
        named = ((old, word_of(symbol)) for old, symbol in table or () if old)
        return [(0, 0), *((old, labels.setdefault(word, len(labels))) for old, word in named)]

    inputs = renumber(transducer.input_symbols() or transducer.output_symbols())
    unknown = [labels.setdefault(word, len(labels)) for word in sorted(set(words) - set(labels))]
    outputs = renumber(transducer.output_symbols() or transducer.input_symbols())
    result = transducer.copy().set_input_symbols(None).set_output_symbols(None)
    result.relabel_pairs(inputs, outputs)
    for state in result.states():
        if float(result.final(state)) != math.inf:
            for label in unknown:
                result.add_arc(state, pynini.Arc(label, label, 0, state))
    return result, labels


def _rewrite_words(lattice: Lattice, transducer: pynini.Fst) -> Iterator[Arc]:
    transducer = transducer.copy().arcsort("ilabel")
    rewrites = {token.label: _rewrite(token.label, transducer) for token in lattice.tokens}
    if rewrites and not any(rewrites.values()):
        _logger.warning(
            "the transducer accepts the spelling of no word in the lattice. If its labels are "
            "whole words, attach their symbol table with set_input_symbols."
        )
    new_states = count(lattice.num_states)
    for arc in lattice.arcs:
        if not arc.token or not rewrites[arc.token.label]:
            yield arc
            continue
        for words, cost in rewrites[arc.token.label]:
            source, scores, rules = arc.source, _plus(arc.scores, cost), arc.rules
            for index, word in enumerate(words or [None], 1):
                target = next(new_states) if index < len(words) else arc.target
                yield Arc(source, target, _renamed(arc.token, word), scores, rules)
                source, scores, rules = target, Scores(), ()


def _rewrite(word: str, transducer: pynini.Fst) -> list[tuple[Sequence[str | None], float]]:
    outputs = pynini.compose(pynini.accep(pynini.escape(word), token_type="byte"), transducer)
    if outputs.start() == pynini.NO_STATE_ID:
        return []
    outputs.project("output").rmepsilon()
    best = pynini.shortestpath(outputs, nshortest=MAX_REWRITES_OF_A_WORD, unique=True).paths()
    rewrites: list[tuple[Sequence[str | None], float]] = []
    while not best.done():
        try:
            text = bytes(filter(None, best.olabels())).decode()
        except ValueError as error:
            raise InputError(
                f"the transducer turns {word!r} into labels that are not UTF-8 bytes",
                'Build it with token_type="byte", or attach symbol tables of words.',
            ) from error
        rewrites.append((split_tokens(text), float(best.weight())))
        best.next()
    return rewrites


def _renamed(token: Token | None, word: str | None) -> Token | None:
    if word is None:
        return None
    if token is None:
        return Token(word)
    return token if token.label == word else Token(word, token.begin, token.end)


def _plus(scores: Scores, cost: float) -> Scores:
    return scores._replace(input=scores.input + cost)
