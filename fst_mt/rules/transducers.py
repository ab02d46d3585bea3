"""Rules as pynini transducers.

`bind` and `compose_in_order` are the definition of what a grammar does, after section 2 of Crego
and Yvon, "Gappy Translation Units under Left-to-Right SMT Decoding". They are slow, and meant to be
read, drawn and tested against.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import chain, pairwise
from typing import NamedTuple

import pynini

from fst_mt.lattice import Lattice, Token
from fst_mt.lattice.fst import FstBuilder
from fst_mt.models import WordClasses
from fst_mt.rules.grammar import Grammar
from fst_mt.rules.items import GAP, Item, Kind, input_spans, token_tags
from fst_mt.rules.rule import Rule
from fst_mt.text import Sentence

_Tokens = tuple[Token, ...]


class Rewrite(NamedTuple):
    """A rule bound to the tokens of one match."""

    rule: Rule
    covered: tuple[_Tokens, ...]
    """The tokens of each item."""

    @property
    def before(self) -> _Tokens:
        return tuple(chain(*self.covered))

    @property
    def after(self) -> _Tokens:
        return tuple(
            token._replace(part=part or token.part)
            for item, part in self.rule.order
            for token in self.covered[item]
        )

    def without_context(self) -> "Rewrite":
        """Without the items that keep their place at either end."""
        covered, order = list(self.covered), self.rule.order
        for items, moves in (range(len(covered)), order), (range(len(covered))[::-1], order[::-1]):
            for item, move in zip(items, moves, strict=False):
                if move != (item, 0):
                    break
                covered[item] = ()
        return Rewrite(self.rule, tuple(covered))


def find_rewrites(
    rules: Iterable[Rule], lattice: Lattice, classes: WordClasses | None = None
) -> list[Rewrite]:
    """Every match of every rule on any path."""
    layers, spans = token_tags(lattice, classes), input_spans(lattice)
    symbols = {
        token: {Kind.WORD + token.word, *(Kind.TAG + layer[number] for layer in layers)}
        for number, token in enumerate(lattice.tokens)
    }

    def runs(state: int, longest: int) -> Iterator[tuple[_Tokens, int]]:
        for arc in lattice.arcs_from[state] if longest else ():
            if arc.token:
                yield (arc.token,), arc.target
                for rest, end in runs(arc.target, longest - 1):
                    yield (arc.token, *rest), end

    # Between the words that a transducer made of one source word, no chunk or subtree ends.
    inside_word = {
        arc.target
        for arc in lattice.arcs
        for following in lattice.arcs_from[arc.target]
        if arc.token and following.token and arc.token.begin == following.token.begin
    }

    def fits(item: Item, run: _Tokens, ends: set[int]) -> bool:
        if item == GAP or any(token.part for token in run):
            return item == GAP
        if item.is_one_word:
            return item.symbol in symbols[run[0]]
        begin, end = run[0].begin, run[-1].end
        in_order = all(after.begin in (one.begin, one.end) for one, after in pairwise(run))
        return in_order and (begin, end, item.symbol) in spans and not ends & inside_word

    def match(items: Sequence[Item], state: int) -> Iterator[tuple[_Tokens, ...]]:
        if not items:
            yield ()
            return
        for run, end in runs(state, 1 if items[0].is_one_word else lattice.num_states):
            if fits(items[0], run, {state, end}):
                yield from ((run, *rest) for rest in match(items[1:], end))

    states = range(lattice.num_states)
    return [
        Rewrite(rule, found) for rule in rules for s in states for found in match(rule.items, s)
    ]


def bind(rules: Iterable[Rule], lattice: Lattice) -> pynini.Fst:
    """A transducer that copies the words of `lattice`, or rewrites them where a rule matches."""
    return _transducer(find_rewrites(rules, lattice), lattice.tokens, lambda token: token.label)


def compose_in_order(sentence: Sentence, grammar: Grammar) -> Lattice:
    """`sentence @ grammar` by the definition: one composition for each length of match."""
    lattice = sentence.acceptor()
    rules = list(grammar)
    if limit := grammar.options.max_applications:
        rules = [
            one for one in rules if len(find_rewrites([one], lattice, grammar.classes)) <= limit
        ]
    if not grammar.options.recursive:
        rewrites = find_rewrites(rules, lattice, grammar.classes)
        return _compose(lattice, [rewrite.without_context() for rewrite in rewrites])
    for length in range(len(sentence), 0, -1):
        rewrites = find_rewrites(rules, lattice, grammar.classes)
        lattice = _compose(lattice, [one for one in rewrites if len(one.before) == length])
    return lattice


def _transducer(
    rewrites: Iterable[Rewrite], tokens: Iterable[Token], name: Callable[[Token], str]
) -> pynini.Fst:
    builder = FstBuilder()
    for label in dict.fromkeys(map(name, tokens)):
        builder.add_arc(0, 0, label, label)
    paths = (
        (tuple(map(name, one.before)), tuple(map(name, one.after)), one.rule.cost)
        for one in rewrites
    )
    for read, write, cost in dict.fromkeys(paths):
        builder.add_path(0, 0, read, write, cost)
    return builder.finish(0)


def _compose(lattice: Lattice, rewrites: list[Rewrite]) -> Lattice:
    """Compose over tokens, not words: two equal words may have different tags."""
    if not rewrites:
        return lattice
    tokens = dict.fromkeys(chain(lattice.tokens, *(rewrite.after for rewrite in rewrites)))
    names = {token: f"{token.begin}^{token.part}" for token in tokens}
    renamed = [arc._replace(token=arc.token and Token(names[arc.token])) for arc in lattice.arcs]
    composed = Lattice.from_arcs(renamed, [lattice.final_state]) @ _transducer(
        rewrites, lattice.tokens, names.__getitem__
    )
    named = {name: token for token, name in names.items()}
    arcs = [arc._replace(token=arc.token and named[arc.token.word]) for arc in composed.arcs]
    return Lattice(Lattice.from_arcs(arcs, [composed.final_state]).native, lattice.sentence)
