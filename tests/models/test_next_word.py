import math
from itertools import permutations
from random import Random

import pynini
import pytest

from fst_mt import Grammar, InputError, Lattice, Rule, Sentence
from fst_mt.lattice import Arc, Scores, Token
from fst_mt.lattice.fst import FstBuilder
from fst_mt.models.network import NetworkSettings, WordFeatures
from fst_mt.models.next_word import NextWordModel
from fst_mt.text import Ragged, Vocabulary
from tests.generators import weighted_paths

EVERYTHING = {"width": 1000, "margin": 1000}


def train(spell):
    """Sentences of N with one V somewhere, which moves to the front."""
    random, sentences, orders = Random(0), [], []
    for _ in range(400):
        tags = ["N"] * random.randint(2, 7)
        tags[verb := random.randrange(len(tags))] = "V"
        sentences.append(spell(tags, random))
        orders.append(sorted(range(len(tags)), key=lambda at: at != verb))
    words, corpus = Vocabulary.encode(sentences)
    features = WordFeatures.learn(corpus, words, [])
    return NextWordModel.train(sentences, Ragged.from_rows(orders), features, NetworkSettings())


@pytest.fixture(scope="module")
def model():
    return train(lambda tags, random: Sentence([tag + random.choice("123") for tag in tags]))


def test_it_learns_a_reordering(model):
    for text in "N1 N2 N3 V1 N1", "N3 V2", "V3 N2 N2", "N1 N1 N2 N3 N2 N1 V2":
        best = model.lattice(Sentence(text)).best_path()
        assert list(best.words) == sorted(text.split(), key=lambda word: word[0] != "V")
        assert best.cost < 0.5


def test_it_uses_tags_where_words_say_nothing(tmp_path):
    train(lambda tags, _: Sentence(["w"] * len(tags), tags=tags)).save(tmp_path)
    model = NextWordModel.load(tmp_path)
    assert model.lattice(Sentence("w w w w", tags="N N V N")).best_path().positions == (2, 0, 1, 3)
    assert model.lattice(Sentence("w w w w", tags="N V N N")).best_path().positions == (1, 0, 2, 3)
    assert len(model.lattice(Sentence("w w", tags="OTHER _")).best_path().words) == 2


@pytest.mark.parametrize("text", ["", "N1", "N1 N2 V1 unknown N3"])
def test_the_probabilities_of_all_orders_sum_to_one(model, text):
    paths = model.lattice(Sentence(text), **EVERYTHING).paths()
    assert len(paths) == math.factorial(len(text.split()))
    assert sum(math.exp(-path.cost) for path in paths) == pytest.approx(1, abs=1e-4)


def test_pruning_keeps_the_costs_and_the_orders_within_the_margin(model):
    sentence = Sentence("N1 N2 V1 unknown N3")
    every = dict(model.lattice(sentence, **EVERYTHING).paths())
    kept = dict(model.lattice(sentence, 1000, 8).paths())
    assert kept == pytest.approx({text: every[text] for text in kept}, abs=1e-4)
    assert {text for text in every if every[text] < min(every.values()) + 4} <= kept.keys()
    assert len(kept) < len(every)
    assert model.lattice(sentence, 1, 0).count_paths() == 1


def test_a_thousand_words(model):
    lattice = model.lattice(Sentence("N1 N2 V1 N3 ? " * 200), 5, 4)
    assert sorted(lattice.best_path().positions) == list(range(1000))
    assert lattice.num_arcs < 200 * 1000


@pytest.mark.parametrize(
    ("rule", "order"),
    [
        ('"N1" "N2" "N3" -> $3 $2 $1 @ 0.5', "V1 N3 N2 N1"),
        ('"N1" "N2" -> "N1"^1 "N2" "N1"^2 @ 0.5', "V1 N1^1 N2 N1^2 N3"),
    ],
)
def test_a_rule_is_a_shortcut_in_an_order_of_the_model(model, rule, order):
    sentence = Sentence("N1 N2 N3 V1")
    assert order not in model.lattice(sentence, 20, 2)
    path = model.lattice(sentence @ Rule(rule), 20, 2).find(order)
    assert path.rules == (Rule(rule),)
    assert sum(arc.scores.rules for arc in path.arcs) == pytest.approx(math.log(2))
    assert sum(arc.scores.next_word for arc in path.arcs) < 0.5


def test_every_path_of_the_rules_is_in_a_wide_lattice(model):
    grammar = Grammar('N N -> $2 $1 @ 0.1\nN * V -> V N * @ 0.2\n"b" N -> "b"^1 N "b"^2')
    rules = Sentence("a b c d", tags="N N N V") @ grammar
    lattice = model.lattice(rules, **EVERYTHING)
    assert all(path in lattice for path in rules)


def test_a_rule_may_move_more_words_than_a_step_looks_at(model):
    words = ["V1", *["N1"] * 50, "end"]
    lattice = model.lattice(Sentence(words) @ Rule('"V1" * "end" -> $3 $1 $2'))
    assert ["end", *words[:-1]] in lattice


@pytest.mark.parametrize("keeps_sentence", [True, False])
def test_alternatives_move_with_their_words_and_change_no_order(model, keeps_sentence):
    sentence = Sentence("N1 N2 V1 N3")
    offers = pynini.string_map([("V1", "x"), ("V1", "V1"), ("N2", "N2"), ("N2", "y z", "30")])
    lattice = sentence @ offers
    if not keeps_sentence:
        lattice = Lattice.from_fst(lattice.fst)
    expected = dict((model.lattice(sentence, 5, 20) @ offers).paths())
    assert len(expected) > 4
    assert dict(model.lattice(lattice, 5, 20).paths()) == pytest.approx(expected, abs=1e-4)


@pytest.mark.parametrize("kept", [[], [("typo", "typo")]])
def test_an_unknown_word_is_ordered_as_what_it_can_become(model, kept):
    lattice = Sentence("N1 N2 typo") @ pynini.string_map([("typo", "V1", "1"), *kept])
    expected = (Sentence("N1 N2 V1") @ model).find("V1 N1 N2").cost + 1
    assert (lattice @ model).find("V1 N1 N2").cost == pytest.approx(expected)


def test_a_rewrite_of_two_words_moves_as_one_and_leaves_them_free(model):
    builder = FstBuilder()
    builder.add_copies(["N1", "N2"])
    builder.add_path(0, 0, ["N1", "N2"], ["both"], 0.5)
    sentence = Sentence("N1 N2 V1")
    plain = dict(model.lattice(sentence, **EVERYTHING).paths())
    expected = plain | {
        text.replace("N1 N2", "both"): cost + 0.5 for text, cost in plain.items() if "N1 N2" in text
    }
    lattice = model.lattice(sentence @ builder.finish(0), **EVERYTHING)
    assert dict(lattice.paths()) == pytest.approx(expected, abs=1e-4)


def test_choices_that_depend_on_each_other_stay_together(model):
    lattice = Sentence("N1 N2 V1").acceptor() | Sentence("a b c").acceptor()
    found = {path.words for path in model.lattice(lattice, **EVERYTHING)}
    assert found == {*permutations(["N1", "N2", "V1"]), *permutations("abc")}


def test_each_order_of_any_lattice_is_one_of_its_paths_at_that_paths_cost(model):
    def by_tokens(lattice):
        arcs = [arc._replace(scores=Scores(arc.scores.input)) for arc in lattice.arcs]
        return weighted_paths(Lattice.from_arcs(arcs, [lattice.final_state]))

    random, moved = Random(0), 0
    for _ in range(100):
        spans = [(at, at + 1) for at in range(4)]
        spans += [sorted(random.sample(range(6), 2)) for _ in range(5)] + [(0, 5), (5, 4)][
            : random.randrange(3)
        ]
        spans = [span for span in spans if span[0] == 0 or span[1] != 5]
        arcs = [
            Arc(begin, end, Token(f"w{number}"), Scores(random.random()))
            for number, (begin, end) in enumerate(spans)
        ]
        lattice = Lattice.from_arcs(arcs, [4])
        given, orders = by_tokens(lattice), by_tokens(model.lattice(lattice, **EVERYTHING))
        assert given.keys() <= orders.keys()
        for tokens, cost in orders.items():
            in_order = tuple(sorted(tokens, key=lambda token: token.begin))
            assert cost == pytest.approx(given[in_order], abs=1e-4)
        moved += len(orders) > len(given)
    assert moved > 50


def test_it_says_once_where_it_cannot_apply(model, caplog):
    model = model.with_beam(100)
    ordered = Sentence("N1 N2 V1") @ model
    arcs = [Arc(0, 1, Token("a", 1, 2)), Arc(1, 2, Token("b", 0, 1))]
    for lattice in [ordered, Lattice.from_arcs(arcs, [2])] * 2:
        assert list(dict((lattice @ model).paths())) == list(dict(lattice.paths()))
    first, second = caplog.messages
    assert "ordered already" in first
    assert "cannot be cut" in second


def test_a_beam_needs_room(model):
    with pytest.raises(InputError, match="no room"):
        model.lattice(Sentence("a"), width=0)


def test_training_can_be_interrupted_within_an_epoch(monkeypatch):
    def track(steps, description):
        seen.append(len(steps))
        yield
        raise KeyboardInterrupt

    seen, sentences = [], [Sentence("a b")] * 3500
    words, corpus = Vocabulary.encode(sentences)
    monkeypatch.setattr("fst_mt.models.network.track", track)
    with pytest.raises(KeyboardInterrupt):
        orders, features = Ragged.from_rows([[1, 0]] * 3500), WordFeatures.learn(corpus, words, [])
        NextWordModel.train(sentences, orders, features, NetworkSettings(max_epochs=1))
    assert seen == [3]
