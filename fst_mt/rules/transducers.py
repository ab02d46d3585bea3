"""Rules as pynini transducers.

`compose_in_order` and `bind_grammar` are the definition of what a grammar does, after section 2
of Crego and Yvon, "Gappy Translation Units under Left-to-Right SMT Decoding". They are slow, and
meant to be read, drawn and tested against.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import reduce
from itertools import chain, pairwise
from typing import NamedTuple

import pynini

from fst_mt.cascade import binding
from fst_mt.lattice import Arc, Lattice, Token
from fst_mt.lattice.fst import FstBuilder
from fst_mt.models import WordClasses
from fst_mt.rules.grammar import Grammar
from fst_mt.rules.items import GAP, Item, Kind, input_spans, token_tags
from fst_mt.rules.rule import Rule
from fst_mt.text import Sentence

_Tokens = tuple[Token, ...]
_Arcs = tuple[Arc, ...]


class Rewrite(NamedTuple):
    """A rule bound to the tokens of one match."""

    rule: Rule
    covered: tuple[_Arcs, ...]
    """The arcs of each item."""

    @property
    def arcs(self) -> _Arcs:
        return tuple(chain(*self.covered))

    @property
    def before(self) -> _Tokens:
        return _tokens(self.arcs)

    @property
    def after(self) -> _Tokens:
        return tuple(
            token._replace(part=part or token.part)
            for item, part in self.rule.order
            for token in _tokens(self.covered[item])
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

    def runs(state: int, longest: int) -> Iterator[tuple[_Arcs, int]]:
        for arc in lattice.arcs_from[state] if longest else ():
            if arc.token:
                yield (arc,), arc.target
                for rest, end in runs(arc.target, longest - 1):
                    yield (arc, *rest), end

    # Between the words that a transducer made of one source word, no chunk or subtree ends.
    inside_word = {
        arc.target
        for arc in lattice.arcs
        for following in lattice.arcs_from[arc.target]
        if arc.token and following.token and arc.token.begin == following.token.begin
        if not (arc.token.part or following.token.part)
    }

    def fits(item: Item, run: _Tokens, ends: set[int]) -> bool:
        if item == GAP or any(token.part for token in run):
            return item == GAP
        if item.is_one_word:
            return item.symbol in symbols[run[0]]
        begin, end = run[0].begin, run[-1].end
        in_order = all(after.begin in (one.begin, one.end) for one, after in pairwise(run))
        return in_order and (begin, end, item.symbol) in spans and not ends & inside_word

    def match(items: Sequence[Item], state: int) -> Iterator[tuple[_Arcs, ...]]:
        if not items:
            yield ()
            return
        for run, end in runs(state, 1 if items[0].is_one_word else lattice.num_states):
            if fits(items[0], _tokens(run), {state, end}):
                yield from ((run, *rest) for rest in match(items[1:], end))

    states = range(lattice.num_states)
    return [
        Rewrite(rule, found) for rule in rules for s in states for found in match(rule.items, s)
    ]


def compose_in_order(sentence: Sentence, grammar: Grammar) -> Lattice:
    """`sentence @ grammar` by the definition: one composition for each length of match."""
    *_, last = _rounds(grammar, sentence.acceptor())
    return _compose(*last)


def bind_grammar(grammar: Grammar, lattice: Lattice) -> pynini.Fst:
    """The composition of all rounds, each of them a machine that follows its lattice."""
    rounds = [_following(*one) for one in _rounds(grammar, lattice) if one[1]]
    return reduce(binding.chain, rounds, binding.copying(token.label for token in lattice.tokens))


def bind_rule(rule: Rule, lattice: Lattice) -> pynini.Fst:
    """A loop that copies or rewrites words anywhere, as in the paper, if that is right here.

    It is not if equal words have different tags, or if the rule also matches its own results.
    """
    loop = _transducer(find_rewrites([rule], lattice), lattice.tokens, lambda token: token.label)
    is_right = binding.have_same_paths(lattice @ loop, rule.apply(lattice))
    return loop if is_right else bind_grammar(Grammar([rule]), lattice)


def _rounds(grammar: Grammar, lattice: Lattice) -> Iterator[tuple[Lattice, list[Rewrite]]]:
    """The lattice before each round, and the rewrites that apply to it. There is at least one."""
    rules, classes = list(grammar), grammar.classes
    if limit := grammar.options.max_applications:
        rules = [one for one in rules if len(find_rewrites([one], lattice, classes)) <= limit]
    rewrites = find_rewrites(rules, lattice, classes)
    if not grammar.options.recursive:
        yield lattice, [rewrite.without_context() for rewrite in rewrites]
        return
    for length in range(max(lattice.native.length(), 1), 0, -1):
        yield lattice, (current := [one for one in rewrites if len(one.arcs) == length])
        if current and length > 1:
            lattice = _compose(lattice, current)
            rewrites = find_rewrites(rules, lattice, classes)


def _following(lattice: Lattice, rewrites: Iterable[Rewrite]) -> pynini.Fst:
    """It has the lattice's states, and so knows which of two equal words it is reading."""
    builder = FstBuilder()
    builder.fst.add_states(lattice.final_state)
    for arc in lattice.arcs:
        word = arc.token and arc.token.label
        builder.add_arc(arc.source, arc.target, word, word, arc.cost)
    for one in rewrites:
        read, write = ([token.label for token in side] for side in (one.before, one.after))
        cost = one.rule.cost + sum(arc.cost for arc in one.arcs)
        builder.add_path(one.arcs[0].source, one.arcs[-1].target, read, write, cost)
    return binding.beyond(lattice, builder.finish(lattice.final_state))


def _tokens(arcs: _Arcs) -> _Tokens:
    return tuple(arc.token for arc in arcs if arc.token)


def _transducer(
    rewrites: Iterable[Rewrite], tokens: Iterable[Token], name: Callable[[Token], str]
) -> pynini.Fst:
    builder = FstBuilder()
    builder.add_copies(map(name, tokens))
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
    names = {token: str(number) for number, token in enumerate(tokens)}
    renamed = [arc._replace(token=arc.token and Token(names[arc.token])) for arc in lattice.arcs]
    composed = Lattice.from_arcs(renamed, [lattice.final_state]) @ _transducer(
        rewrites, lattice.tokens, names.__getitem__
    )
    named = {name: token for token, name in names.items()}
    arcs = [arc._replace(token=arc.token and named[arc.token.word]) for arc in composed.arcs]
    return Lattice(Lattice.from_arcs(arcs, [composed.final_state]).native, lattice.sentence)
