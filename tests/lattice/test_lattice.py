"""Every operation against brute force, on random machines with epsilons and dead ends."""

import math
import random
from itertools import combinations, permutations

import pynini
import pytest

from fst_mt import Grammar, InputError, Lattice, Rule, Sentence
from fst_mt.errors import NoPathError
from fst_mt.lattice import Arc, Scores, Token


def routes(arcs, finals, state):
    """Each way to a final state, as its arcs and its cost."""
    if state in finals:
        yield (), finals[state]
    for arc in arcs:
        if arc.source == state:
            for rest, cost in routes(arcs, finals, arc.target):
                yield (arc, *rest), arc.cost + cost


def routes_of(lattice):
    return list(routes(lattice.arcs, {lattice.final_state: 0}, 0))


def language(ways):
    costs = {}
    for arcs, cost in ways:
        text = " ".join(arc.token.label for arc in arcs if arc.token)
        costs[text] = min(cost, costs.get(text, math.inf))
    return costs


def random_case(seed):
    """A lattice and its language. Costs are eighths, so that sums are exact."""
    rng = random.Random(seed)
    states = rng.sample(range(-5, 50), rng.randint(1, 7))

    def cost():
        return rng.randint(-4, 24) / 8

    while True:
        arcs = [
            Arc(source, target, rng.choice([None, *map(Token, "abc")]), Scores(cost(), cost()))
            for source, target in combinations(states, 2)
            for _ in range(rng.choice([0, 0, 1, 1, 2]))
        ]
        rng.shuffle(arcs)
        finals = {state: rng.choice([0, cost()]) for state in rng.choices(states[-3:], k=2)}
        if expected := language(routes(arcs, finals, states[0])):
            return Lattice.from_arcs(arcs, finals, states[0]), expected


@pytest.fixture(scope="module")
def cases():
    return [random_case(seed) for seed in range(300)]


def chain(*costs):
    arcs = [Arc(at, at + 1, Token("a"), Scores(cost)) for at, cost in enumerate(costs)]
    return Lattice.from_arcs(arcs, [len(costs)])


def sausage(length, words="ab"):
    arcs = [Arc(at, at + 1, Token(word)) for at in range(length) for word in words]
    return Lattice.from_arcs(arcs, [length])


def test_any_machine_is_brought_into_the_promised_shape(cases):
    for lattice, expected in cases:
        ways = routes_of(lattice)
        assert language(ways) == expected
        assert {arc for arcs, _ in ways for arc in arcs} == set(lattice.arcs)
        assert list(lattice.arcs) == sorted(lattice.arcs, key=lambda arc: arc.source)
        for arc in lattice.arcs:
            assert arc.source < arc.target
            assert arc.token or (arc.source, arc.target) == (0, lattice.final_state)
            assert not arc.token or 0 <= arc.token.begin < arc.token.end
        assert Lattice.from_arcs(lattice.arcs, [lattice.final_state]).arcs == lattice.arcs


def test_paths_are_distinct_and_cheapest_first(cases):
    for lattice, expected in cases:
        paths = lattice.paths()
        assert dict(paths) == expected
        assert [path.cost for path in paths] == sorted(expected.values())
        assert lattice.paths(2) == paths[:2]
        assert lattice.best_path() == paths[0]


def test_paths_are_counted(cases):
    for lattice, expected in cases:
        assert lattice.count_paths() == len(expected)
        assert lattice.count_paths(distinct=False) == len(routes_of(lattice))


def test_words_are_found_by_their_cheapest_path(cases):
    for lattice, expected in cases:
        for text in [*expected, "", "a", "a b", "c c c", "d"]:
            path = lattice.find(text)
            assert (path and path.cost) == expected.get(text)
            assert (text.split() in lattice) == (text in expected)
        assert lattice.best_path() in lattice


@pytest.mark.parametrize("beam", [0, 0.5, 3, math.inf])
def test_a_beam_keeps_the_arcs_of_the_paths_within_it(cases, beam):
    for lattice, expected in cases:
        limit = min(expected.values()) + beam
        kept = {arc for arcs, cost in routes_of(lattice) if cost <= limit for arc in arcs}
        arcs = [arc for arc in lattice.arcs if arc in kept]
        assert lattice.prune(beam).arcs == Lattice.from_arcs(arcs, [lattice.final_state]).arcs


@pytest.mark.parametrize("size", [0, 4, 9, 1e30])
def test_pruning_to_a_size_drops_only_dearer_paths(cases, size):
    for lattice, expected in cases:
        pruned = lattice.prune(max_arcs=size)
        kept = dict(pruned.paths())
        assert pruned.num_arcs <= size or pruned.count_paths(distinct=False) == 1
        assert min(kept.values()) == min(expected.values())
        assert all(cost >= expected[text] for text, cost in kept.items())
        lost = min((cost for text, cost in expected.items() if text not in kept), default=math.inf)
        ways = routes_of(pruned)
        for arc in pruned.arcs:
            assert min(cost for arcs, cost in ways if arc in arcs) <= lost
        assert lattice.num_arcs > size or kept == expected


def test_a_union_has_the_cheaper_of_each_path(cases):
    for (one, first), (other, second) in zip(cases[::2], cases[1::2], strict=True):
        both = {
            text: min(first.get(text, math.inf), second.get(text, math.inf))
            for text in first | second
        }
        assert dict((one | other).paths()) == both


def test_a_union_knows_the_rules_of_both_sides():
    sentence, rules = Sentence("a b c"), [Rule('"a" "b" -> $2 $1'), Rule('"b" "c" -> $2 $1')]
    union = sentence @ rules[0] | sentence @ rules[1]
    found = {path.text: path.rules for path in union}
    assert found == {"a b c": (), "b a c": (rules[0],), "a c b": (rules[1],)}
    assert union.sentence == sentence
    assert (union | Sentence("d").acceptor()).sentence is None


def test_a_lattice_comes_back_from_its_machine(cases):
    for lattice, expected in cases:
        fst = lattice.fst
        assert fst.verify()
        assert Lattice.from_fst(fst).arcs == lattice.arcs
        assert dict(Lattice.from_fst(fst.project("output").optimize()).paths()) == expected


def test_the_closest_path_has_the_fewest_crossings():
    grammar = Grammar("A B -> B A @ 0.5\nB * A -> A B * @ 0.2\nA A B -> $3 $2 $1 @ 0.7")
    for seed in range(60):
        rng = random.Random(seed)
        lattice = grammar.apply(Sentence("u v w x y z", rng.choices("AB", k=6)).acceptor())
        ranks = {source: rng.randrange(6) for source in range(6) if rng.random() < 0.8}

        def distance(path, ranks=ranks):
            order = [ranks[at] for at in path.positions if at in ranks]
            return sum(a > b for a, b in combinations(order, 2)), round(path.cost, 4)

        assert distance(lattice.closest(ranks.items())) == min(map(distance, lattice))


def test_equal_costs_put_the_original_order_first():
    lattice = Sentence("a b c") @ Grammar("* * -> $2 $1")
    assert lattice.best_path().text == "a b c"
    assert lattice.prune(max_arcs=0).best_path().text == "a b c"
    assert {path.words for path in lattice} == set(permutations("abc"))


def test_a_huge_lattice_is_counted_and_searched_but_not_listed():
    lattice = sausage(200)
    assert lattice.count_paths() == 2**200
    assert len(lattice.paths(3)) == 3
    with pytest.raises(InputError, match="too many to list"):
        lattice.paths()


def test_a_document_on_one_line_needs_no_recursion():
    lattice = Sentence(["word"] * 5000).acceptor()
    assert len(lattice.best_path().words) == len(lattice.closest([]).words) == 5000


def test_the_empty_sentence_has_one_path():
    for lattice in (Sentence("").acceptor(), Lattice.from_fst(pynini.Fst())):
        assert dict(lattice.prune(1).paths()) == {"": 0}
        assert dict((lattice @ Rule("A B -> B A")).paths()) == {"": 0}


def test_a_cycle_is_refused_by_one_of_its_states():
    arcs = [Arc(a, b, Token("x")) for a, b in [(0, 7), (7, 8), (8, 7), (8, 9), (9, 10)]]
    with pytest.raises(InputError, match=r"state [78] is on a cycle"):
        Lattice.from_arcs(arcs, [10])


def test_a_machine_without_a_path_is_refused():
    for finals in ([], [5], {1: math.inf}):
        with pytest.raises(NoPathError):
            Lattice.from_arcs([Arc(0, 1, Token("a"))], finals)
    with pytest.raises(NoPathError):
        chain(0, math.inf)


@pytest.mark.parametrize("cost", [math.nan, -math.inf, 1e300])
def test_a_cost_that_is_no_ordinary_number_is_refused(cost):
    with pytest.raises(InputError, match="state 1 has the cost"):
        chain(0, cost)


@pytest.mark.parametrize("sizes", [{"beam": -1}, {"beam": math.nan}, {"max_arcs": -1}])
def test_a_negative_size_is_refused(sizes):
    with pytest.raises(InputError, match="negative"):
        chain(0).prune(**sizes)


def test_tokens_without_a_position_get_one():
    arcs = [Arc(0, 1, Token("a")), Arc(1, 2, Token("b")), Arc(0, 2, Token("ab"))]
    assert set(Lattice.from_arcs(arcs, [2]).tokens) == {
        Token("a", 0, 1),
        Token("b", 1, 2),
        Token("ab", 0, 2),
    }
    arcs = [Arc(0, 1, Token("a", 4)), Arc(1, 2, Token("b"))]
    assert Lattice.from_arcs(arcs, [2]).tokens == (Token("a", 4, 5), Token("b", 4, 5))
