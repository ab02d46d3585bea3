"""The two ways in which a user's transducer reads a lattice: by words, and by their spelling."""

import logging
import math
from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from functools import cached_property, lru_cache
from itertools import count

import pynini

from fst_mt.errors import InputError, NoPathError
from fst_mt.lattice.arcs import Arc, Scores, Token
from fst_mt.lattice.fst import FstBuilder, new_table
from fst_mt.lattice.labels import symbol_of, word_of
from fst_mt.lattice.lattice import Lattice
from fst_mt.text import split_tokens

MAX_REWRITES_OF_A_WORD = 100

_ATTACH = "If its labels are whole words, attach their symbol table with set_input_symbols."
_CACHED_WORDS = 100_000
_UTF8_LEADS, _UTF8_TAILS = frozenset(range(0xC0, 0x100)), frozenset(range(0x80, 0xC0))
_CONTROLS = frozenset(range(1, 9))

_Rewrites = list[tuple[Sequence[str], float]]

_logger = logging.getLogger(__name__)


class Rewriting(ABC):
    def __init__(self, fst: pynini.Fst, name: str) -> None:
        self.fst, self._name = fst, name
        self._read, self._written = _labels(fst)

    @abstractmethod
    def compose(self, lattice: Lattice) -> Lattice:
        """The transducer's outputs, with its weights added to the `input` score."""

    @abstractmethod
    def bind(self, lattice: Lattice) -> pynini.Fst:
        """A machine with a label for each of the lattice's words, that does the same to them."""

    def check(self, sample: Sequence[Lattice], is_only_input: bool) -> None:  # noqa: B027
        """Warn if the machine seems to be read in another way than it was meant.

        Unless the sample is its only input, it may well be meant for other words.
        """


class WordRewriting(Rewriting):
    def __init__(self, fst: pynini.Fst, name: str) -> None:
        super().__init__(fst, name)
        self._labels: dict[str | None, int] = {None: 0}
        """One numbering for both sides."""
        inputs = self._renumber(fst.input_symbols() or fst.output_symbols(), self._read)
        self._readable = {new for old, new in inputs if old in self._read}
        self._known = len(self._labels)
        outputs = self._renumber(fst.output_symbols() or fst.input_symbols(), self._written)
        self._words, self._other = list(self._labels), len(self._labels)
        plain = fst.copy().set_input_symbols(None).set_output_symbols(None)
        self._plain = plain.relabel_pairs(inputs, outputs).arcsort("ilabel")

    def compose(self, lattice: Lattice) -> Lattice:
        labels = {token.label: self._label(token.label) for token in _tokens(lattice)}
        # Reading arc numbers leads each arc of the result back to the one that it came from.
        numbered = pynini.Fst()
        numbered.add_states(lattice.num_states)
        numbered.set_start(0).set_final(lattice.final_state)
        for number, arc in enumerate(lattice.arcs, 1):
            label = labels[arc.token.label] if arc.token else 0
            numbered.add_arc(arc.source, pynini.Arc(number, label, 0, arc.target))
        machine = self._restarting if self._other in labels.values() else self._plain
        product = pynini.compose(numbered, machine)
        if _is_cyclic(product):
            product.rmepsilon()  # a loop that neither reads nor writes is harmless
        self._check(product, labels)
        arcs = []
        for state in product.states():
            for step in product.arcs(state):
                read = lattice.arcs[step.ilabel - 1] if step.ilabel else Arc(0, 0, None)
                token = read.token
                if step.olabel != self._other:
                    token = _renamed(token, self._words[step.olabel])
                scores = _plus(read.scores, float(step.weight))
                arcs.append(Arc(state, step.nextstate, token, scores, read.rules))
        finals = {state: float(product.final(state)) for state in product.states()}
        # A transducer may have several ways to one output, and states that keep paths apart.
        native = Lattice.from_arcs(arcs, finals, product.start()).native.determinized()
        return lattice.derived(native)

    def bind(self, lattice: Lattice) -> pynini.Fst:
        table = new_table(dict(enumerate(map(symbol_of, self._words))))
        words = dict.fromkeys(token.label for token in _tokens(lattice))
        others = [table.add_symbol(symbol_of(w)) for w in words if self._label(w) == self._other]
        bound = _restart_after(self._plain, others) if others else self._plain.copy()
        return bound.set_input_symbols(table).set_output_symbols(table)

    @cached_property
    def _restarting(self) -> pynini.Fst:
        return _restart_after(self._plain, [self._other]).arcsort("ilabel")

    def _label(self, word: str) -> int:
        """All words that are not in the input table have one label."""
        label = self._labels.get(word, self._other)
        return label if label < self._known else self._other

    def _renumber(self, table: pynini.SymbolTableView, used: set[int]) -> list[tuple[int, int]]:
        if unnamed := [label for label in used if not table.member(label)]:
            raise InputError(
                f"{self._name}'s label {min(unnamed)} is not in its symbol table",
                "Attach each side's table, with set_input_symbols and set_output_symbols.",
            )
        named, labels = ((old, word_of(symbol)) for old, symbol in table if old), self._labels
        return [(0, 0), *((old, labels.setdefault(word, len(labels))) for old, word in named)]

    def _check(self, product: pynini.Fst, labels: dict[str, int]) -> None:
        if product.start() == pynini.NO_STATE_ID:
            readable = {*self._readable, self._other}
            unread = [word for word, label in labels.items() if label not in readable][:1]
            cause = "".join(
                f": {w!r} is in its symbol table, but on none of its arcs" for w in unread
            )
            raise NoPathError(
                f"{self._name} accepts no path of the lattice{cause}",
                "It must read whole sentences: take the closure of its union with the words it "
                "keeps.",
            )
        if _is_cyclic(product):
            problem = f"{self._name} can insert words without end"
            raise InputError(problem, "Let each of its loops read a word.")


class SpellingRewriting(Rewriting):
    def __init__(self, fst: pynini.Fst, name: str) -> None:
        super().__init__(fst.arcsort("ilabel"), name)
        self._is_bytes = is_of_bytes(self._read | self._written)
        self._rewrites = lru_cache(_CACHED_WORDS)(self._rewrite)

    def compose(self, lattice: Lattice) -> Lattice:
        words = set(lattice.native.words())
        if any(map(self._rewrites, words)):
            rewritten = Lattice.from_arcs(self._arcs(lattice), [lattice.final_state])
            return lattice.derived(rewritten.native)
        return lattice

    def check(self, sample: Sequence[Lattice], is_only_input: bool) -> None:
        if self._needs_a_space:
            message = "%s must read a space, but without a symbol table it reads one word at a time"
            _logger.warning(message, self._name)
        words = {word for lattice in sample for word in lattice.native.words()}
        is_apart = all(map(self._read.isdisjoint, map(self._spelling, words)))
        is_foreign = self._read & _CONTROLS or (is_only_input and is_apart)
        if words and is_foreign and not any(map(self._rewrites, words)):
            message = "%s accepts the spelling of no word in the lattice. %s"
            _logger.warning(message, self._name, _ATTACH)

    def bind(self, lattice: Lattice) -> pynini.Fst:
        builder = FstBuilder()
        for token in {token.label: token for token in lattice.tokens}.values():
            for words, cost in self._rewrites(token.word) or [([token.word], 0.0)]:
                written = [token._replace(word=word).label for word in words]
                builder.add_path(0, 0, [token.label], written, cost)
        return builder.finish(0)

    @cached_property
    def _needs_a_space(self) -> bool:
        if ord(" ") not in self._read:
            return False
        word = pynini.Fst()
        word.set_start(word.add_state()).set_final(0)
        for label in self._read - {ord(" ")}:
            word.add_arc(0, pynini.Arc(label, label, 0, 0))
        return bool(pynini.compose(word, self.fst).start() == pynini.NO_STATE_ID)

    def _arcs(self, lattice: Lattice) -> Iterator[Arc]:
        new_states = count(lattice.num_states)
        for arc in lattice.arcs:
            if not arc.token or not self._rewrites(arc.token.word):
                yield arc
                continue
            for words, cost in self._rewrites(arc.token.word):
                source, scores, rules = arc.source, _plus(arc.scores, cost), arc.rules
                for index, word in enumerate(words or [""], 1):
                    target = next(new_states) if index < len(words) else arc.target
                    token = arc.token._replace(word=word) if word else None
                    yield Arc(source, target, token, scores, rules)
                    source, scores, rules = target, Scores(), ()

    def _spelling(self, word: str) -> list[int]:
        return list(word.encode() if self._is_bytes else map(ord, word))

    def _rewrite(self, word: str) -> _Rewrites:
        spelling, acceptor = self._spelling(word), pynini.Fst()
        acceptor.add_states(len(spelling) + 1)
        for state, label in enumerate(spelling):
            acceptor.add_arc(state, pynini.Arc(label, label, 0, state + 1))
        outputs = pynini.compose(acceptor.set_start(0).set_final(len(spelling)), self.fst)
        if outputs.start() == pynini.NO_STATE_ID:
            return []
        try:
            outputs.project("output").rmepsilon()
            best = pynini.shortestpath(
                outputs, nshortest=MAX_REWRITES_OF_A_WORD, unique=True
            ).paths()
        except pynini.FstOpError as error:
            problem = f"{self._name} has no best outputs for {word!r}"
            raise InputError(problem, "Give its arcs ordinary weights.") from error
        rewrites: _Rewrites = []
        while not best.done():
            text = _text([label for label in best.olabels() if label], self._is_bytes)
            rewrites.append((split_tokens(text), float(best.weight())))
            best.next()
        # Ties go to earlier arcs, and so to the word as it was.
        return sorted(rewrites, key=lambda rewrite: list(rewrite[0]) != [word])


def is_of_bytes(labels: set[int]) -> bool:
    """A machine does not say whether it was built from bytes or from characters, but it shows."""
    return max(labels, default=0) < 256 and bool(labels & _UTF8_TAILS or not labels & _UTF8_LEADS)


def _is_cyclic(fst: pynini.Fst) -> bool:
    return bool(fst.properties(pynini.CYCLIC, True) == pynini.CYCLIC)


def _tokens(lattice: Lattice) -> Iterator[Token]:
    """Those that are on arcs. Pruning leaves others in `lattice.tokens`."""
    return (arc.token for arc in lattice.arcs if arc.token)


def _restart_after(transducer: pynini.Fst, labels: list[int]) -> pynini.Fst:
    """Copy these labels wherever it could stop, and start again: no context reaches across one."""
    transducer = transducer.copy()
    between = transducer.add_state()
    transducer.set_final(between)
    for state in transducer.states():
        if float(weight := transducer.final(state)) != math.inf:
            for label in labels:
                transducer.add_arc(state, pynini.Arc(label, label, weight, between))
    transducer.add_arc(between, pynini.Arc(0, 0, 0, transducer.start()))
    return transducer.set_start(between)


def _labels(transducer: pynini.Fst) -> tuple[set[int], set[int]]:
    """Those that it reads and those that it writes, but for epsilon."""
    arcs = [arc for state in transducer.states() for arc in transducer.arcs(state)]
    return {arc.ilabel for arc in arcs} - {0}, {arc.olabel for arc in arcs} - {0}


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
