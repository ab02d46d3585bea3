"""Recursive grammars give one route for each sequence of tokens, also at the cap."""

import math
import random

import pynini
import pytest

from fst_mt import Grammar, Lattice, Rule, Sentence
from fst_mt.lattice import Arc, Scores, Token
from fst_mt.rules import GrammarOptions, Kind
from tests.generators import CLASSES, random_rule, random_sentence, weighted_paths

KINDS = [Kind.TAG, Kind.TAG, Kind.GAP, Kind.SUBTREE]


def random_grammar(rng, max_arcs=10**6):
    rules = [random_rule(rng, KINDS, True) for _ in range(6)]
    return Grammar(rules, GrammarOptions(max_arcs=max_arcs), CLASSES)


@pytest.mark.parametrize("max_arcs", [0, 10, 40, 10**6])
def test_each_sequence_has_one_route_and_the_input_stays(max_arcs):
    rng = random.Random(max_arcs)
    for _ in range(60):
        lattice = random_sentence(rng).acceptor()
        if rng.random() < 0.5:  # with repeated routes of its own
            lattice @= pynini.string_map([("a", "a"), ("a", "b", "0.3"), ("b", "")])
            lattice = Lattice((lattice | lattice).native, lattice.sentence)
        result = random_grammar(rng, max_arcs).apply(lattice)
        paths, given = weighted_paths(result), weighted_paths(lattice)
        assert result.count_paths(distinct=False) == len(paths)
        assert result.num_arcs <= lattice.num_arcs + max_arcs
        assert all(paths[tokens] <= cost + 1e-5 for tokens, cost in given.items())


def test_lattices_are_nearly_as_small_as_openfst_makes_them():
    rng, ours, theirs = random.Random(1), 0, 0
    for _ in range(60):
        lattice = random_grammar(rng).apply(random_sentence(rng).acceptor())
        named = [arc._replace(token=Token(str(arc.token))) for arc in lattice.arcs]
        acceptor = Lattice.from_arcs(named, [lattice.final_state]).fst.project("output")
        smallest = pynini.determinize(acceptor, delta=1e-5).minimize(delta=1e-5)
        ours += lattice.num_arcs
        theirs += sum(map(smallest.num_arcs, smallest.states()))
    assert 1000 < theirs <= ours < 1.3 * theirs


@pytest.mark.parametrize(("whole", "applied"), [(0.3, 1), (0.2, 2), (0.25, 1)])
def test_a_sequence_has_the_features_and_rules_of_its_cheapest_derivation(whole, applied):
    halves = [Rule('"a" "b" -> $2 $1 @ 0.5'), Rule('"c" "d" -> $2 $1 @ 0.5')]
    both = Rule(f'"a" "b" "c" "d" -> $2 $1 $4 $3 @ {whole}')
    arcs = [Arc(at, at + 1, Token(word), Scores(input=at)) for at, word in enumerate("abcd")]
    path = (Lattice.from_arcs(arcs, [4]) @ Grammar([*halves, both])).find("b a d c")
    assert path.rules == ((both,) if applied == 1 else tuple(halves))
    sums = Scores(*map(sum, zip(*(arc.scores for arc in path.arcs), strict=True)))
    assert sums == pytest.approx(Scores(6, -math.log(max(whole, 0.25)), 0, 0, applied))
    for arc in path.arcs:
        assert arc.scores.rules_applied == len(arc.rules)


def test_repeated_routes_do_not_count_against_the_cap(caplog):
    grammar = Grammar("* * -> $2 $1")
    whole = Sentence("a b c d e") @ grammar
    capped = Sentence("a b c d e") @ grammar.with_options(max_arcs=2 * whole.num_arcs)
    assert capped.count_paths() == whole.count_paths() == math.factorial(5)
    assert not caplog.messages


@pytest.mark.parametrize("recursive", [True, False])
def test_at_the_cap_a_rule_that_costs_nothing_does_not_win(recursive):
    sentence = Sentence([f"w{at}" for at in range(40)])
    free = [f'"w{at}" "w{at + 1}" -> $2 $1' for at in range(0, 38, 2)]
    likely = Rule('"w38" "w39" -> $2 $1 @ 0.8')
    lattice = sentence @ Grammar([*free[::-1], likely], GrammarOptions(recursive, max_arcs=4))
    used = {rule for path in lattice for rule in path.rules}
    assert used == {likely, Rule(free[-1])}  # and of equals, the first in the grammar


def test_max_cost_keeps_every_path_within_it():
    rng, fewer = random.Random(2), 0
    for _ in range(60):
        grammar, lattice = random_grammar(rng), random_sentence(rng).acceptor()
        whole = weighted_paths(grammar.apply(lattice))
        kept = weighted_paths(grammar.with_options(max_cost=1.5).apply(lattice))
        assert kept.keys() <= whole.keys()
        assert all(kept[one] == pytest.approx(cost) for one, cost in whole.items() if cost < 1.49)
        fewer += len(kept) < len(whole)
    assert fewer > 10
