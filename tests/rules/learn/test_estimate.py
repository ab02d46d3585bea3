from collections import Counter
from dataclasses import replace
from random import Random

import numpy as np
import pytest

from fst_mt import Grammar, InputError, Rule, Sentence
from fst_mt.align import Unfolding, unfold
from fst_mt.models import WordClasses
from fst_mt.rules.learn import STYMNE, RuleSettings, learn_grammar
from fst_mt.text import Vocabulary

NOTHING = RuleSettings(layer="pos", short_range=False, gaps="none", context=False, lexical=False)
SHORT = replace(NOTHING, short_range=True)


def learn(settings, *examples, classes=None, **changes):
    """An example is a sentence, and its positions in the new order: `0^1 1 0^2`."""
    orders = [[place.partition("^")[::2] for place in order.split()] for _, order in examples]
    unfoldings = [Unfolding([(int(at), int(n or 0)) for at, n in one], []) for one in orders]
    sentences = [sentence for sentence, _ in examples]
    return learn_grammar(sentences, unfoldings, replace(settings, **changes), classes)


def tagged(tags):
    return Sentence(tags.lower(), tags=tags)


def rules(*lines):
    return set(map(Rule, lines))


def test_the_split_rule_of_crego_and_yvon():
    grammar = learn(SHORT, (Sentence("I don't want", tags="PRON AUX V"), "0 1^1 2 1^2"))
    assert set(grammar) == rules(""""don't" V -> "don't"^1 V "don't"^2""")


def test_a_word_that_is_split_around_the_one_before_it():
    assert set(learn(SHORT, (tagged("V N"), "1^1 0 1^2"))) == rules('V "n" -> "n"^1 V "n"^2')


def test_short_rules_with_context_and_over_words():
    grammar = learn(SHORT, (tagged("D N A V"), "0 2 1 3"), context=True, lexical=True)
    assert set(grammar) == rules(
        "N A -> A N", "D N A -> D A N", "N A V -> A N V", '"n" "a" -> "a" "n"'
    )
    assert len(learn(SHORT, (tagged("A B C"), "2 0 1"), max_length=2)) == 0


@pytest.mark.parametrize(
    ("changes", "probabilities"),
    [
        ({}, [0.5]),
        ({"smoothing": 1.0}, [0.4]),
        ({"threshold": 0.6}, []),
        ({"min_count": 2}, [0.5]),
        ({"min_count": 3}, []),
    ],
)
def test_a_probability_is_a_relative_frequency(changes, probabilities):
    examples = [(tagged("N A"), "1 0"), (tagged("N A N A"), "1 0 2 3"), (tagged("N A"), "0 1")]
    assert [rule.probability for rule in learn(SHORT, *examples, **changes)] == probabilities


def test_probabilities_follow_a_slow_count():
    random, examples, swapped, matched = Random(0), [], Counter(), Counter()
    for _ in range(200):
        tags, order, at = random.choices("ABC", k=5), list("01234"), random.randrange(4)
        order[at : at + 2] = order[at + 1], order[at]
        # The same tag in two layers is still one match.
        examples.append((Sentence(tags, tags=tags, layers={"xpos": tags}), " ".join(order)))
        swapped[tags[at], tags[at + 1]] += 1
        matched.update((tags[first], tags[first + 1]) for first in range(4))
    grammar = learn(SHORT, *examples, threshold=0)
    found = {tuple(item.name for item in rule.items): rule.probability for rule in grammar}
    assert found == pytest.approx({pair: n / matched[pair] for pair, n in swapped.items()}, 1e-3)


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({"gaps": "left"}, ["X * V -> X V *"]),
        ({"gaps": "right"}, ["X D N * -> X * D N"]),
        (
            {"gaps": "right", "context": True},
            ["X D N * -> X * D N", "X D N * P -> X * D N P"],
        ),
        ({"gaps": "both", "max_beside_gap": 1}, ["X * V -> X V *"]),
        ({"gaps": "both", "threshold": 2}, ["X * V -> X V *", "X D N * -> X * D N"]),
        ({"gaps": "both", "gap_threshold": 2}, []),
    ],
)
def test_long_rules(changes, expected):
    assert set(learn(NOTHING, (tagged("X D N V P"), "0 3 1 2 4"), **changes)) == rules(*expected)


def test_a_long_rule_reorders_what_it_names_and_needs_a_context():
    grammar = learn(NOTHING, (tagged("X D N U V"), "0 4 3 1 2"), gaps="left")
    assert Rule("X * U V -> X V U *") in grammar
    assert len(learn(NOTHING, (tagged("N V"), "1 0"), gaps="both")) == 0


def parsed(words, tags, heads, relations):
    return Sentence(words, tags=tags, heads=heads, relations=relations)


CLAUSE = parsed("he the cake eats", "PRON DET NOUN VERB", "4 3 4 0", "nsubj det obj root")


def test_syntax_rules():
    assert set(learn(NOTHING, (CLAUSE, "0 3 1 2"), syntax=True)) == rules(
        "<obj> VERB -> VERB <obj>"
    )
    assert set(learn(NOTHING, (CLAUSE, "0 3 2 1"), syntax=True, context=True)) == rules(
        "<obj> VERB -> VERB <obj>",
        "<nsubj> <obj> VERB -> <nsubj> VERB <obj>",
        "<det> NOUN -> NOUN <det>",
    )


def test_syntax_rules_split_a_head_or_a_dependent():
    assert set(learn(NOTHING, (CLAUSE, "0 3^1 1 2 3^2"), syntax=True)) == rules(
        '<obj> "eats" -> "eats"^1 <obj> "eats"^2'
    )
    assert set(learn(NOTHING, (CLAUSE, "0^1 1 2 0^2 3"), syntax=True)) == rules(
        '"he" <obj> -> "he"^1 <obj> "he"^2'
    )


def test_chunk_rules_over_given_chunks_and_those_of_a_tree():
    given = Sentence("the cake , eats", tags="D N P V", chunks="B-X I-X O B-Y")
    grammar = learn(NOTHING, (given, "3 2 0 1"), (CLAUSE, "0 3 1 2"), chunks=True)
    assert set(grammar) == rules("[X] P [Y] -> [Y] P [X]", "[NP] [VP] -> [VP] [NP]")


@pytest.mark.parametrize(
    ("layer", "rule"),
    [
        ("xpos", "NN VBZ -> VBZ NN"),
        ("dep", "dep=nsubj/VERB dep=root/ROOT -> $2 $1"),
        ("lemma", 'lemma=dog "bark" -> $2 $1'),
        ("class", "C1 C0 -> C0 C1"),
    ],
)
def test_any_layer(layer, rule):
    sentence = parsed("dogs bark", "NOUN VERB", "2 0", "nsubj root")
    sentence = sentence.with_layer("xpos", "NN VBZ").with_layer("lemma", "dog _")
    classes = WordClasses(Vocabulary(["bark", "dogs"]), np.array([0, 1], np.int32), 2, 0)
    grammar = learn(SHORT, (sentence, "1 0"), classes=classes, layer=layer)
    assert set(grammar) == rules(rule)
    assert "bark dogs" in sentence @ grammar


def test_a_sentence_without_the_layer_gives_rules_over_words():
    grammar = learn(SHORT, (tagged("N A"), "1 0"), (Sentence("x y"), "1 0"))
    assert set(grammar) == rules("N A -> A N", '"x" "y" -> "y" "x"')


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"layer": "lemma"}, "no tag layer 'lemma'.*use pos"),
        ({"layer": "class"}, "no tag layer 'class'"),
        ({"syntax": True}, "need dependency trees"),
        ({"chunks": True}, "need chunks"),
        ({"gaps": "some"}, "gaps cannot be"),
    ],
)
def test_what_cannot_be_learned(changes, message):
    with pytest.raises(InputError, match=message):
        learn(SHORT, (tagged("N A"), "0 1"), **changes)


def test_the_settings_of_stymne():
    examples = [(tagged("X N V"), "0 2 1"), *[(tagged("X N V"), "0 1 2")] * 9]
    examples += [(tagged("A B"), "1 0"), *[(tagged("A B"), "0 1")] * 4]
    grammar = learn(STYMNE, *examples, layer="pos")
    assert set(grammar) == rules("A B -> B A @ 0.2", "X * V -> X V * @ 0.1", "X N * -> X * N @ 0.1")
    assert not grammar.options.recursive
    assert [(tagged("A B " * n) @ grammar).count_paths() for n in (5, 6)] == [32, 1]


def test_learned_rules_reach_the_order_that_they_came_from(random_pair):
    random = Random(0)
    settings = RuleSettings(layer="pos", threshold=0, gap_threshold=0, syntax=True, chunks=True)
    for _ in range(100):
        source, target, links = random_pair(random)
        tags = random.choices(["NOUN", "VERB", "$.", "_"], k=len(source.split()))
        heads = [random.randint(0, at) for at in range(len(tags))]
        sentence = parsed(source, tags, heads, random.choices(["det", "obj"], k=len(tags)))
        unfolding = unfold(links, len(sentence), len(target.split()))
        grammar = learn_grammar([sentence], [unfolding], settings)
        assert Grammar(str(grammar)) == grammar
        sides = (side for side, _ in unfolding.tuples(sentence.words, target.split()))
        assert " ".join(sides) in grammar.apply(sentence.acceptor())


def test_a_frequent_long_rule_survives_however_many_ends_its_gap_has():
    """The verb goes to the end in half of the sentences, of which each has 20 places to go to."""
    sentence, last = tagged("A V" + " N" * 20), " ".join(map(str, [0, *range(2, 22), 1]))
    examples = [(sentence, last), (sentence, " ".join(map(str, range(22))))] * 5
    grammar = learn(replace(STYMNE, layer="pos", gaps="right", short_range=False), *examples)
    assert list(grammar) == [Rule("A V * -> A * V @ 0.5")]


def test_a_swap_names_the_ends_of_its_runs_and_counts_every_match():
    example = tagged("D A N P X V V"), "4 5 6 0 1 2 3"
    assert set(learn(NOTHING, example, swaps=True)) == rules(
        "D * P X * V -> $4 $5 $6 $1 $2 $3", "D * P * V -> $4 $5 $1 $2 $3 @ 0.5"
    )
    assert not learn(NOTHING, example, swaps=True, min_gap_count=2)


def test_held_out_matches_tell_a_lucky_rule_from_a_good_one():
    """`A B` always swaps. Any other pair does one time in ten, and most of those are rare."""
    random, examples = Random(0), [(tagged("A B"), "1 0")] * 50
    for _ in range(3000):
        pair = tagged(f"X{random.randrange(40)} Y{random.randrange(40)}")
        examples.append((pair, "1 0" if random.random() < 0.1 else "0 1"))
    assert sum(rule.probability == 1 for rule in learn(SHORT, *examples)) > 20
    good, *lucky = learn(SHORT, *examples, held_out=True, threshold=0.0)
    assert good.probability > 0.8
    assert np.median([rule.probability for rule in lucky]) == pytest.approx(0.1, abs=0.04)
