"""Composition of a lattice with a transducer that a user wrote in pynini.

With symbol tables, it reads words, and its labels are matched by name. A word that is not in its
input table passes unchanged, and the transducer must accept each stretch between such words.

Without them, it reads the spelling of one word at a time, which is what pynini's string functions
build. Spaces in its output part words, and a word that it does not accept passes unchanged.
"""

import logging
import math
from collections.abc import Iterator, Sequence
from itertools import count

import pynini

from fst_mt.errors import InputError, NoPathError
from fst_mt.lattice.arcs import Arc, Scores, Token
from fst_mt.lattice.labels import word_of
from fst_mt.lattice.lattice import Lattice
from fst_mt.text import split_tokens

MAX_REWRITES_OF_A_WORD = 100

_ATTACH = "If its labels are whole words, attach their symbol table with set_input_symbols."
_UTF8_LEADS, _UTF8_TAILS = frozenset(range(0xC0, 0x100)), frozenset(range(0x80, 0xC0))
_CONTROLS = frozenset(range(1, 9))

_Rewrites = list[tuple[Sequence[str | None], float]]

_logger = logging.getLogger(__name__)


def compose(lattice: Lattice, transducer: pynini.Fst) -> Lattice:
    """The transducer's outputs, with its weights added to the `input` score."""
    transducer = pynini.Fst.from_pywrapfst(transducer)
    if transducer.start() == pynini.NO_STATE_ID:
        raise NoPathError("the transducer accepts nothing", "Check how it was built.")
    if transducer.arc_type() != "standard":
        inputs, outputs = transducer.input_symbols(), transducer.output_symbols()
        converted = pynini.arcmap(transducer, map_type="to_std")  # which drops the tables
        transducer = converted.set_input_symbols(inputs).set_output_symbols(outputs)
    if transducer.input_symbols() or transducer.output_symbols():
        composed = _compose_words(lattice, transducer)
    else:
        composed = Lattice.from_arcs(_rewrite_words(lattice, transducer), [lattice.final_state])
    return Lattice(composed.native, lattice.sentence, lattice.grammars)


def _compose_words(lattice: Lattice, transducer: pynini.Fst) -> Lattice:
    present = dict.fromkeys(arc.token.label for arc in lattice.arcs if arc.token)
    relabelled, labels = _relabel(transducer, list(present))
    # Reading arc numbers leads each arc of the result back to the one that it came from.
    numbered = pynini.Fst()
    numbered.add_states(lattice.num_states)
    numbered.set_start(0).set_final(lattice.final_state)
    for number, arc in enumerate(lattice.arcs, 1):
        label = labels[arc.token.label if arc.token else None]
        numbered.add_arc(arc.source, pynini.Arc(number, label, 0, arc.target))
    product = pynini.compose(numbered, relabelled)
    if product.start() == pynini.NO_STATE_ID:
        readable, _ = _labels(relabelled)
        unread = [word for word in present if labels[word] not in readable]
        cause = f": {unread[0]!r} is in its symbol table, but on none of its arcs" if unread else ""
        raise NoPathError(
            f"the transducer accepts no path of the lattice{cause}",
            "It must read whole sentences: take the closure of its union with the words it keeps.",
        )
    if product.properties(pynini.CYCLIC, True) == pynini.CYCLIC:
        raise InputError(
            "the transducer can insert words without end", "Let each of its loops read a word."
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

    def renumber(table: pynini.SymbolTableView, used: set[int]) -> list[tuple[int, int]]:
        if unnamed := [label for label in used if not table.member(label)]:
            raise InputError(
                f"the transducer's label {min(unnamed)} is not in its symbol table",
                "Attach each side's table, with set_input_symbols and set_output_symbols.",
            )
        named = ((old, word_of(symbol)) for old, symbol in table if old)
        return [(0, 0), *((old, labels.setdefault(word, len(labels))) for old, word in named)]

    read, written = _labels(transducer)
    inputs = renumber(transducer.input_symbols() or transducer.output_symbols(), read)
    unknown = [labels.setdefault(word, len(labels)) for word in words if word not in labels]
    outputs = renumber(transducer.output_symbols() or transducer.input_symbols(), written)
    result = transducer.copy().set_input_symbols(None).set_output_symbols(None)
    result.relabel_pairs(inputs, outputs)
    if unknown:
        _restart_after(result, unknown)
    return result, labels


def _restart_after(transducer: pynini.Fst, labels: list[int]) -> None:
    """Copy these labels wherever it could stop, and start again: no context reaches across one."""
    between = transducer.add_state()
    transducer.set_final(between)
    for state in transducer.states():
        if float(weight := transducer.final(state)) != math.inf:
            for label in labels:
                transducer.add_arc(state, pynini.Arc(label, label, weight, between))
    transducer.add_arc(between, pynini.Arc(0, 0, 0, transducer.start()))
    transducer.set_start(between)


def _labels(transducer: pynini.Fst) -> tuple[set[int], set[int]]:
    """Those that it reads and those that it writes, but for epsilon."""
    arcs = [arc for state in transducer.states() for arc in transducer.arcs(state)]
    return {arc.ilabel for arc in arcs} - {0}, {arc.olabel for arc in arcs} - {0}


def _rewrite_words(lattice: Lattice, transducer: pynini.Fst) -> Iterator[Arc]:
    transducer = transducer.copy().arcsort("ilabel")
    read, written = _labels(transducer)
    used = read | written
    # A machine does not say whether it was built from bytes or from characters, but it shows.
    is_bytes = max(used, default=0) < 256 and bool(used & _UTF8_TAILS or not used & _UTF8_LEADS)
    spellings = {
        word: list(word.encode() if is_bytes else map(ord, word))
        for word in {token.word for token in lattice.tokens}
    }
    rewrites = {word: _rewrite(spellings[word], transducer, is_bytes) for word in spellings}
    is_foreign = read & _CONTROLS or all(map(read.isdisjoint, spellings.values()))
    if rewrites and not any(rewrites.values()) and is_foreign:
        _logger.warning(
            "the transducer accepts the spelling of no word in the lattice. %s", _ATTACH
        )
    new_states = count(lattice.num_states)
    for arc in lattice.arcs:
        if not arc.token or not rewrites[arc.token.word]:
            yield arc
            continue
        for words, cost in rewrites[arc.token.word]:
            source, scores, rules = arc.source, _plus(arc.scores, cost), arc.rules
            for index, word in enumerate(words or [None], 1):
                target = next(new_states) if index < len(words) else arc.target
                token = arc.token._replace(word=word) if word else None
                yield Arc(source, target, token, scores, rules)
                source, scores, rules = target, Scores(), ()


def _rewrite(spelling: list[int], transducer: pynini.Fst, is_bytes: bool) -> _Rewrites:
    word = pynini.Fst()
    word.add_states(len(spelling) + 1)
    for state, label in enumerate(spelling):
        word.add_arc(state, pynini.Arc(label, label, 0, state + 1))
    outputs = pynini.compose(word.set_start(0).set_final(len(spelling)), transducer)
    if outputs.start() == pynini.NO_STATE_ID:
        return []
    outputs.project("output").rmepsilon()
    best = pynini.shortestpath(outputs, nshortest=MAX_REWRITES_OF_A_WORD, unique=True).paths()
    rewrites: _Rewrites = []
    while not best.done():
        text = _text([label for label in best.olabels() if label], is_bytes)
        rewrites.append((split_tokens(text), float(best.weight())))
        best.next()
    return rewrites


def _text(labels: list[int], is_bytes: bool) -> str:
    try:
        if is_bytes:
            return bytes(labels).decode()
        return "".join(map(chr, labels)).encode().decode()  # encoding refuses surrogates
    except ValueError as error:
        raise InputError("the transducer writes labels that are not text", _ATTACH) from error


def _renamed(token: Token | None, word: str | None) -> Token | None:
    if word is None:
        return None
    if token is None:
        return Token(word)
    return token if token.label == word else Token(word, token.begin, token.end)


def _plus(scores: Scores, cost: float) -> Scores:
    return scores._replace(input=scores.input + cost)
