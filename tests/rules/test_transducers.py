"""The papers' examples, and the compiled grammar against the definition."""

import math
import random
from collections import Counter

import pynini
import pytest

from fst_mt import Grammar, Rule, Sentence
from fst_mt.lattice import Token
from fst_mt.rules import GrammarOptions, Kind
from fst_mt.rules.marker import offer
from fst_mt.rules.transducers import compose_in_order
from tests.generators import CLASSES, random_rule, random_sentence, weighted_paths


@pytest.fixture(
    params=[lambda sentence, grammar: sentence @ grammar, compose_in_order],
    ids=["compiled", "defined"],
)
def apply(request):
    return request.param


def test_figure_1_of_crego_and_yvon(apply):
    grammar = Grammar(['"a" "b" -> "b" "a"', '"a" "b" "c" -> "c" "a" "b"'])
    orders = {"".join(path.words) for path in apply(Sentence("a b c d"), grammar)}
    assert orders == {"abcd", "cabd", "bacd", "cbad"}
    once = apply(Sentence("a b c d"), grammar.with_options(recursive=False))
    assert {"".join(path.words) for path in once} == {"abcd", "cabd", "bacd"}


def test_figure_3_of_crego_and_yvon():
    lattice = Sentence("don't want", "AUX V") @ Rule(""""don't" V -> "don't"^1 V "don't"^2""")
    assert (lattice.num_states, lattice.num_arcs) == (5, 5)
    assert [path.tokens for path in lattice] == [
        (Token("don't", 0, 1), Token("want", 1, 2)),
        (Token("don't", 0, 1, 1), Token("want", 1, 2), Token("don't", 0, 1, 2)),
    ]


def test_a_participle_crosses_an_object_of_nine_words(apply):
    thing = "das sehr alte Buch seines Vaters über seltene Vögel"
    tags = "PPER VAFIN ART ADV ADJA NN PPOSAT NN APPR ADJA NN VVPP $."
    grammar = Grammar("VAFIN * VVPP -> VAFIN VVPP * @ 0.5")
    lattice = apply(Sentence(f"er hat {thing} gelesen .", tags), grammar)
    assert dict(lattice.paths()) == pytest.approx(
        {f"er hat {thing} gelesen .": 0, f"er hat gelesen {thing} .": math.log(2)}
    )


def test_the_chinese_sentence_reaches_the_english_order(apply):
    sentence = Sentence(
        "Aozhou shi yu Beihan you bangjiao de shaoshu guojia zhiyi",
        "NR VC P NR VE NN DEC JJ NN NN",
        heads="2 0 5 3 7 5 9 9 10 2",
        relations="top root prep pobj clause dobj rcmod amod nn attr",
    )
    grammar = Grammar("""
        <rcmod> <amod> NN NN -> $4 $1 $2 $3
        <clause> "de" <amod> NN -> "de"^1 <amod> NN "de"^2 <clause>
        P NR VE NN -> VE NN P NR
    """)
    english = "Aozhou shi zhiyi de^1 shaoshu guojia de^2 you bangjiao yu Beihan"
    assert english in apply(sentence, grammar)
    assert set((sentence @ grammar).find(english).rules) == set(grammar)
    for left_out in range(3):
        assert english not in apply(sentence, grammar[:left_out] + grammar[left_out + 1 :])


def test_a_rules_transducer_does_what_the_rule_does():
    sentence = Sentence("la maison bleue et [x] <eps>", "DET NOUN ADJ CCONJ NOUN ADJ")
    rule = Rule("NOUN ADJ -> ADJ NOUN @ 0.8")
    by_transducer = sentence.acceptor() @ rule.transducer(sentence)
    assert by_transducer.count_paths() == 4
    assert dict(by_transducer.paths()) == pytest.approx(dict((sentence @ rule).paths()))


KINDS = {
    "words": [Kind.WORD],
    "tags": [Kind.TAG],
    "gaps": [Kind.TAG, Kind.TAG, Kind.GAP],
    "chunks": [Kind.TAG, Kind.CHUNK],
    "subtrees": [Kind.TAG, Kind.SUBTREE],
    "all": [kind for kind in Kind if kind is not Kind.PATTERN],
}


@pytest.mark.parametrize("recursive", [True, False])
@pytest.mark.parametrize("split", [False, True])
@pytest.mark.parametrize("kinds", KINDS)
def test_the_compiled_grammar_equals_the_definition(kinds, split, recursive):
    rng, changed = random.Random(f"{kinds} {split} {recursive}"), 0
    for _ in range(30):
        rules = [random_rule(rng, KINDS[kinds], split) for _ in range(rng.randint(2, 6))]
        options = GrammarOptions(recursive, rng.choice([0, 0, 1, 2]), max_arcs=10**6)
        grammar, sentence = Grammar(rules, options, CLASSES), random_sentence(rng)
        lattice = grammar.apply(sentence.acceptor())
        expected = weighted_paths(compose_in_order(sentence, grammar))
        assert weighted_paths(lattice) == pytest.approx(expected, abs=1e-5), (sentence, rules)
        assert not recursive or lattice.count_paths(distinct=False) == len(expected)
        for path in lattice.paths(10):
            assert path.cost == pytest.approx(sum(rule.cost for rule in path.rules), abs=1e-5)
            assert len(path.rules) == sum(arc.scores.rules_applied for arc in path.arcs)
        changed += len(expected) > 1
    assert changed >= 5


@pytest.mark.parametrize("kinds", KINDS)
def test_openfst_finds_the_same_matches(kinds):
    rng, total = random.Random(kinds), 0
    for _ in range(40):
        grammar = Grammar([random_rule(rng, KINDS[kinds], True) for _ in range(6)], classes=CLASSES)
        sentence, marker = random_sentence(rng), grammar.transducer()
        symbols = marker.input_symbols()
        paths = pynini.compose(offer(sentence, symbols, CLASSES), marker).paths(
            input_token_type=symbols, output_token_type=symbols
        )
        found = Counter()
        for _, output, cost in paths.items():
            labels = output.split()
            (mark,) = (at for at, label in enumerate(labels) if label.startswith("rule:"))
            rule = int(labels[mark].removeprefix("rule:"))
            assert float(cost) == pytest.approx(grammar[rule].cost)
            found[rule, labels[:mark].count("."), len(sentence) - labels[mark:].count(".")] += 1
        assert found == Counter(map(tuple, grammar.matches(sentence).tolist()))
        total += found.total()
    assert total >= 20
