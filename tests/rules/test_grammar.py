import random

import numpy as np
import pytest

from fst_mt import Grammar, InputError, Lattice, Rule, Sentence
from fst_mt.errors import ModelError
from fst_mt.lattice import Arc, Scores, Token
from fst_mt.rules import GrammarOptions, Kind
from fst_mt.rules.notation import parse_rule

TEXT = """\
#! recursive=false max_applications=5
A B -> B A @ 0.5
"x" * C -> "x"^1 C * "x"^2 @ 0.25
[NP] C -> C [NP]
"""
SENTENCE = Sentence("x y z", "A B C", chunks="B-NP I-NP O")


def orders(lattice):
    return {path.text for path in lattice}


def test_text_comes_back(tmp_path):
    grammar = Grammar(TEXT)
    assert grammar.options == GrammarOptions(recursive=False, max_applications=5)
    assert str(grammar) == TEXT
    grammar.write(tmp_path / "a.rules.gz")
    assert Grammar.read(tmp_path / "a.rules.gz") == grammar != grammar.with_options(max_arcs=1)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_file_from_windows_reads_the_same(tmp_path, encoding):
    (tmp_path / "a.rules").write_text(TEXT, encoding, newline="\r\n")
    assert Grammar.read(tmp_path / "a.rules") == Grammar(TEXT)


@pytest.mark.parametrize(
    "line", ["#!recursive=no", " #! recursive = False  # why", "#! max_arcs=9, recursive=0"]
)
def test_spellings_of_the_options_line(line):
    assert not Grammar(line).options.recursive


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("#! recursiv=false", "Try recursive"),
        ("#! recursive", "KEY=VALUE"),
        ("#! max_arcs=-1", "whole number"),
        ("A B -> B", "missing on the right"),
    ],
)
def test_an_error_names_file_and_line(tmp_path, line, message):
    (tmp_path / "a.rules").write_text(f"#!/usr/bin/env comment\n{line}\n")
    with pytest.raises(InputError, match=rf"a\.rules:2: .*{message}"):
        Grammar.read(tmp_path / "a.rules")


@pytest.mark.parametrize("change", [{"max_arcs": -1}, {"max_applications": 2.5}])
def test_options_are_checked(change):
    with pytest.raises(InputError, match="whole number"):
        Grammar(TEXT).with_options(**change)


def test_slices_and_filters_keep_the_options():
    grammar = Grammar(TEXT)
    assert grammar[-1] == Rule("[NP] C -> C [NP]")
    assert grammar.filter(lambda rule: rule.is_split) == grammar[1:2]
    assert grammar.filter(lambda rule: Kind.CHUNK in rule.kinds).options == grammar.options
    assert orders(SENTENCE @ grammar[:1]) == {"x y z", "y x z"}
    assert orders(SENTENCE @ grammar[:0]) == {"x y z"}


def test_merging_keeps_the_higher_probability():
    grammar = Grammar(TEXT)
    assert grammar[:1] + grammar[1:] == grammar + grammar == grammar
    merged = grammar + Rule("A B -> B A @ 0.7") + "A B -> B A @ 0.1\nB C -> C B"
    assert [rule.probability for rule in merged] == [0.7, 0.25, 1, 1]


def test_a_numpy_probability_prints_as_a_number():
    rule = Rule("A B -> B A @ 0.5")
    assert str(Rule.from_parts(rule.items, rule.order, np.float64(0.5))) == str(rule)


def test_rules_name_any_layer():
    sentence = Sentence(
        "went home", "V N", heads="0 1", relations="root obj", layers={"lemma": "go home"}
    )
    for left in ("lemma=go N", "V deprel=obj", "dep=root/ROOT dep=obj/V"):
        assert "home went" in sentence @ Rule(f"{left} -> $2 $1")


def test_a_rule_that_matches_too_often_is_blocked():
    grammar = Grammar("#! max_applications=2\nA B -> B A")
    assert (Sentence("a b c d", "A B A B") @ grammar).count_paths() == 4
    assert (Sentence("a b c d e f", "A B A B A B") @ grammar).count_paths() == 1


def test_another_rule_may_move_a_rules_context():
    grammar, sentence = Grammar("A B C -> B A C\nC D -> D C"), Sentence("a b c d", "A B C D")
    assert "b a d c" in sentence @ grammar.with_options(recursive=False)


def test_a_second_grammar_works_on_the_paths_of_the_first():
    first, second = Rule("A B -> B A @ 0.5"), Rule("B A C -> C B A @ 0.5")
    assert (SENTENCE @ first @ second).find("z y x").rules == (first, second)
    assert "z y x" not in SENTENCE @ Grammar([first, second])


def test_rules_apply_to_an_incoming_lattice_and_keep_its_costs_apart():
    arcs = [
        Arc(0, 1, Token("a"), Scores(1)),
        Arc(0, 1, Token("b"), Scores(2)),
        Arc(1, 2, Token("c"), Scores(4)),
        Arc(0, 2, None),
    ]
    lattice = Lattice.from_arcs(arcs, [2]) @ Rule('* "c" -> "c" * @ 0.5')
    assert orders(lattice) == {"", "a c", "b c", "c a", "c b"}
    sums = map(sum, zip(*(arc.scores for arc in lattice.find("c b").arcs), strict=True))
    assert Scores(*sums) == pytest.approx(Scores(6, 0.693147, rules_applied=1))


@pytest.fixture
def saved(tmp_path):
    Grammar(TEXT).save(tmp_path / "a.rules")
    return tmp_path / "a.rules"


def test_a_saved_grammar_works_without_being_parsed(saved, monkeypatch):
    expected, parsed = Grammar(TEXT), []
    monkeypatch.setattr(
        "fst_mt.rules.rule.parse_rule", lambda line, _: parsed.append(line) or parse_rule(line)
    )
    loaded = Grammar.load(saved)
    saved.unlink()
    assert loaded.apply(SENTENCE.acceptor()).arcs == (SENTENCE @ expected).arcs
    assert (len(loaded), str(loaded), parsed) == (3, str(expected), [])
    assert (loaded[-1], parsed) == (expected[2], [str(expected[2])])
    assert (loaded, loaded[1:]) == (expected, expected[1:])
    with pytest.raises(IndexError):
        loaded[3]
    assert (SENTENCE @ loaded).find("y x z").rules == (loaded[0],)


def test_an_empty_grammar_is_saved(tmp_path):
    Grammar().save(tmp_path / "a.rules")
    assert orders(SENTENCE @ Grammar.load(tmp_path / "a.rules")) == {"x y z"}


def test_an_edit_of_a_saved_grammar_counts(saved, caplog):
    saved.write_text("B C -> C B\n")
    assert orders(SENTENCE @ Grammar.load(saved)) == {"x y z", "x z y"}
    assert "has been changed" in caplog.text


def test_a_file_that_was_never_saved_is_compiled(tmp_path, caplog):
    (tmp_path / "added-1.rules").write_text("B C -> C B\n")
    assert orders(SENTENCE @ Grammar.load(tmp_path / "added-1.rules")) == {"x y z", "x z y"}
    assert not caplog.records


@pytest.mark.parametrize("name", ["checksum", "trie.npy", "symbols/text.npy"])
def test_a_missing_part_is_reported(saved, name):
    (saved.with_suffix(".compiled") / name).unlink()
    with pytest.raises(ModelError, match="damaged"):
        Grammar.load(saved)


@pytest.mark.parametrize("recursive", [True, False])
def test_damaged_arrays_never_crash(saved, recursive):
    rng, refused = np.random.default_rng(0), 0
    for path in sorted(saved.with_suffix(".compiled").glob("*.npy")):
        intact = np.load(path)
        for _ in range(12):
            damaged = intact.copy()
            damaged.flat[rng.integers(intact.size)] = rng.choice([-7, -1, 0, 1, 2, 3, 2**30])
            np.save(path, damaged)
            try:
                lattice = (
                    Grammar.load(saved).with_options(recursive=recursive).apply(SENTENCE.acceptor())
                )
                assert "x y z" in lattice
            except ModelError:
                refused += 1
        np.save(path, intact)
    assert refused


EXPLOSIVE = "A * B -> A B * @ 0.5\n* C -> C * @ 0.3\n* A * -> $3 $2 $1 @ 0.2\nA B -> B A @ 0.9"


def long_sentence(length):
    tags = random.Random(length).choices("ABC", k=length)
    return Sentence([f"w{at}" for at in range(length)], tags)


@pytest.mark.parametrize("recursive", [True, False])
def test_an_explosion_is_capped_with_one_warning(recursive, caplog):
    grammar, sentence = Grammar(EXPLOSIVE).with_options(recursive=recursive), long_sentence(80)
    lattices = [sentence @ grammar for _ in range(2)]
    assert lattices[0].arcs == lattices[1].arcs
    assert lattices[0].num_arcs <= 80 + grammar.options.max_arcs
    assert lattices[0].best_path().words == sentence.words
    for cheap in (sentence @ grammar[-1]).paths(20):
        assert lattices[0].find(cheap).cost == pytest.approx(cheap.cost)
    (warning,) = caplog.messages
    assert "max_arcs=10000" in warning


@pytest.mark.parametrize("recursive", [True, False])
def test_the_cheapest_paths_outlast_the_cap(recursive):
    grammar, sentence = Grammar(EXPLOSIVE).with_options(recursive=recursive), long_sentence(9)
    whole, capped = sentence @ grammar, sentence @ grammar.with_options(max_arcs=60)
    assert capped.num_arcs <= 9 + 60 < whole.num_arcs
    costs = [[path.cost for path in lattice.paths(8)] for lattice in (whole, capped)]
    assert costs[1] == pytest.approx(costs[0])


def test_the_whole_input_outlasts_the_cap():
    arcs = [
        Arc(at, at + 1, Token(word), Scores(cost))
        for at in range(4)
        for word, cost in (("a", 0), ("b", 50))
    ]
    source = Lattice.from_arcs(arcs, [4])
    capped = source @ Grammar("#! max_arcs=0\n* * -> $2 $1")
    assert dict(capped.paths()) == dict(source.paths())


def test_paths_of_an_earlier_grammar_outlast_the_cap():
    source = long_sentence(9) @ Rule("* C -> C * @ 0.001")
    capped = source @ Grammar("#! max_arcs=20\n* * -> $2 $1")
    assert orders(source) <= orders(capped)


def test_the_limit_on_applications_does_not_count_the_ends_of_a_gap():
    sentence = Sentence(["a", "v", *map(str, range(12))], ["A", "V", *"N" * 12])
    lattice = sentence @ Grammar("#! max_applications=5\nA V * -> A * V")
    assert lattice.count_paths() == 13
    assert ["a", *map(str, range(12)), "v"] in lattice
