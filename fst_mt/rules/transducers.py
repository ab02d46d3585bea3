"""Rules as pynini transducers.

`compose_in_order` and `bind_grammar` are the definition of what a grammar does, after section 2
of Crego and Yvon, "Gappy Translation Units under Left-to-Right SMT Decoding". They are slow, and
meant to be read, drawn and tested against.
"""

from collections import Counter
from collections.abc import Callable, Iterator
from functools import reduce
from itertools import chain
from typing import NamedTuple

import pynini

from fst_mt.cascade import binding
from fst_mt.errors import InputError
from fst_mt.lattice import Arc, Lattice, Token
from fst_mt.lattice.fst import FstBuilder
from fst_mt.rules.definition import Arcs, Rewrite, Search, obliged, tokens_of
from fst_mt.rules.grammar import Grammar
from fst_mt.rules.index import WALLS, passes_of
from fst_mt.rules.rule import Rule
from fst_mt.text import Sentence


class _Round(NamedTuple):
    """A lattice, and what one transducer does to it."""

    lattice: Lattice
    rewrites: list[Rewrite]
    is_obligatory: bool = False
    """Then each rewrite is of a whole path, and nothing is copied."""


def compose_in_order(sentence: Sentence | Lattice, grammar: Grammar) -> Lattice:
    """`sentence @ grammar` by the definition. In each section there is one composition for the
    obligatory rules, and then one for each length of match."""
    *_, last = _rounds(grammar, Lattice.of(sentence))
    return last.lattice


def bind_grammar(grammar: Grammar, lattice: Lattice) -> pynini.Fst:
    """The composition of all rounds, each of them a machine that follows its lattice."""
    rounds = [_following(one) for one in _rounds(grammar, lattice) if one.rewrites]
    return reduce(binding.chain, rounds, binding.copying(token.label for token in lattice.tokens))


def bind_rule(rule: Rule, lattice: Lattice) -> pynini.Fst:
    """A loop that copies or rewrites words anywhere, as in the paper, if that is right here.

    It is not if equal words have different tags, if the rule also matches its own results, or if
    it is obligatory.
    """
    found = Search(lattice, None, rule.notation == 2).find([rule], lattice)
    current = _Round(lattice, [one.rewrite for one in found])
    loop = _transducer(current, lambda arc: tokens_of([arc])[0].label, lambda token: token.label)
    is_right = binding.have_same_paths(lattice @ loop, rule.apply(lattice))
    return loop if is_right else bind_grammar(Grammar([rule]), lattice)


def _rounds(grammar: Grammar, lattice: Lattice) -> Iterator[_Round]:
    """The last one has the result, and does nothing."""
    options, passes = grammar.options, passes_of(grammar)
    walls = {bond.end for bond in lattice.notes.bonds if bond.is_wall}
    for number in sorted(set(passes)):
        rules = [rule for rule, its in zip(grammar, passes, strict=True) if its == number]
        search = Search(lattice, grammar.classes, options.notation == 2 or bool(number % 2))
        found = search.find(rules, lattice, walls)
        if number == WALLS:
            walls |= {at for one in found for at in one.rule.walls(one.arcs)}
        elif number % 2:
            whole = [
                Rewrite(p, tuple(obliged(p, found, options.recursive))) for p in _routes(lattice)
            ]
            yield (current := _Round(lattice, whole, is_obligatory=True))
            lattice = _compose(current)
        else:
            if limit := options.max_applications:
                sites = Counter(rule for rule, _ in {(id(f.rule), f.arcs[0].source) for f in found})
                rules = [rule for rule in rules if sites[id(rule)] <= limit]
            longest = max(lattice.native.length(), 1)
            for length in range(longest, 0, -1) if options.recursive else [None]:
                rewrites = (one.rewrite for one in search.find(rules, lattice, walls))
                chosen = [
                    one if length else one.without_context()
                    for one in rewrites
                    if length in (None, len(one.arcs)) and one.after != one.before
                ]
                yield (current := _Round(lattice, chosen))
                lattice = _compose(current)
    yield _Round(lattice, [])


def _routes(lattice: Lattice) -> list[Arcs]:
    if lattice.count_paths(distinct=False) > binding.MAX_READINGS:
        problem = f"the lattice has over {binding.MAX_READINGS:,} paths"
        raise InputError(f"{problem}, too many for one transducer", "Use lattice @ grammar.")
    routes: list[list[Arcs]] = [[()], *([] for _ in range(lattice.final_state))]
    for arc in lattice.arcs:
        routes[arc.target] += [(*route, arc) for route in routes[arc.source]]
    return [route for route in routes[-1] if route]


def _following(current: _Round) -> pynini.Fst:
    """It has the lattice's states, and so knows which of two equal words it is reading."""
    builder, lattice = FstBuilder(), current.lattice
    builder.fst.add_states(lattice.final_state)
    for arc in () if current.is_obligatory else lattice.arcs:
        word = arc.token and arc.token.label
        builder.add_arc(arc.source, arc.target, word, word, arc.cost)
    for one in current.rewrites:
        read, write = ([token.label for token in side] for side in (one.before, one.after))
        cost = one.cost + sum(arc.cost for arc in one.arcs)
        builder.add_path(one.arcs[0].source, one.arcs[-1].target, read, write, cost)
    return binding.beyond(lattice, builder.finish(lattice.final_state))


def _transducer(
    current: _Round, read: Callable[[Arc], str], write: Callable[[Token], str]
) -> pynini.Fst:
    builder = FstBuilder()
    final = builder.add_state() if current.is_obligatory else 0
    copied = () if current.is_obligatory else current.lattice.arcs
    rewrites = [*(Rewrite((arc,), (arc.token,)) for arc in copied if arc.token), *current.rewrites]
    paths = (
        (tuple(read(arc) for arc in one.arcs if arc.token), tuple(map(write, one.after)), one.cost)
        for one in rewrites
    )
    for path in dict.fromkeys(paths):
        builder.add_path(0, final, *path)
    return builder.finish(final)


def _compose(current: _Round) -> Lattice:
    """Read arcs and write tokens, not words: equal words may differ in tags and neighbours."""
    lattice = current.lattice
    if not current.rewrites:
        return lattice
    tokens = dict.fromkeys(chain(lattice.tokens, *(one.after for one in current.rewrites)))
    named = {str(number): token for number, token in enumerate(tokens)}
    writes = {token: name for name, token in named.items()}
    reads = {arc: f"arc{number}" for number, arc in enumerate(lattice.arcs)}
    renamed = [arc._replace(token=arc.token and Token(reads[arc])) for arc in lattice.arcs]
    machine = _transducer(current, reads.__getitem__, writes.__getitem__)
    composed = Lattice.from_arcs(renamed, [lattice.final_state]) @ machine
    arcs = [arc._replace(token=arc.token and named[arc.token.word]) for arc in composed.arcs]
    return Lattice(Lattice.from_arcs(arcs, [composed.final_state]).native, lattice.sentence)
