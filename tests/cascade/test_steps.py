"""Every kind of step against composition with its transducer, and cascades of them."""

import pickle
import random
from string import printable

import numpy as np
import pynini
import pytest

from fst_mt import Cascade, Grammar, InputError, Lattice, Rule, Sentence
from fst_mt.cascade import Transducer
from fst_mt.cascade.checks import checked
from fst_mt.decode import Decoder
from fst_mt.lattice.fst import FstBuilder, new_table
from fst_mt.models.compounds import CompoundSettings, CompoundSplitter
from fst_mt.models.network import NetworkSettings, WordFeatures
from fst_mt.models.next_word import NextWordModel
from fst_mt.parts.segmenter import Segmenter
from fst_mt.parts.step import WordParts
from fst_mt.rules import GrammarOptions, Kind
from fst_mt.text import Ragged, Vocabulary
from fst_mt.translating.speller import Habits, Speller
from fst_mt.units import UnitTable
from tests.generators import CLASSES, random_rule, random_sentence

SWAP, BACK = Rule('"a" "b" -> "b" "a" @ 0.5'), Rule('"b" "a" "c" -> $3 $2 $1')
RESPELL = pynini.string_map([("a", "a"), ("a", "x", "2")])
KINDS = [Kind.TAG, Kind.TAG, Kind.TAG, *Kind]


@pytest.fixture(scope="module")
def makers():
    """For each kind of step, a function that draws one."""
    rng = random.Random(0)
    sentences = [random_sentence(rng) for _ in range(50)]
    words, corpus = Vocabulary.encode(sentences)
    orders = Ragged.from_rows(sorted(range(len(s)), key=s.words.__getitem__) for s in sentences)
    features = WordFeatures.learn(corpus, words, [])
    next_word = NextWordModel.train(sentences, orders, features, NetworkSettings())
    parts, text = Vocabulary.encode([["ice", "cream", "cream"]] * 3)
    splitter = CompoundSplitter.learn(text, parts, CompoundSettings())

    def grammar(rng, recursive):
        rules = [random_rule(rng, KINDS, True) for _ in range(3)]
        return Grammar(rules, GrammarOptions(recursive, rng.choice([0, 0, 2]), 10**6), CLASSES)

    def by_spelling(rng):
        outputs = [*"abcd", "x y", "", "icecream", "icecream"]
        pairs = [(rng.choice("abcd"), rng.choice(outputs), f"{rng.random():.2f}") for _ in range(3)]
        return Transducer(pynini.string_map(pairs))

    def by_words(rng):
        builder = FstBuilder()
        builder.add_copies("abc")
        for _ in range(3):
            read, write = (rng.choices("abc", k=rng.randint(least, 2)) for least in (1, 0))
            builder.add_path(0, 0, read, write, rng.random())
        return Transducer(builder.finish(0))

    simple = {
        "rule": lambda rng: random_rule(rng, KINDS, True),
        "recursive grammar": lambda rng: grammar(rng, True),
        "flat grammar": lambda rng: grammar(rng, False),
        "machine of spellings": by_spelling,
        "machine of words": by_words,
        "splitter": lambda _: splitter,
        "next-word model": lambda rng: next_word.with_beam(rng.choice([2, 100])),
    }

    def cascade(rng):
        return Cascade(*(simple[kind](rng) for kind in rng.sample(list(simple), 3)))

    def with_patterns(rng):
        rules = [
            "N+ V => V N",
            '"a" => "x" "y"',
            "V -> 0 @ 0.5",
            'wall "b"',
            "N|V ? -> $2 $1",
            "section",
        ]
        return Grammar("\n".join(["#! notation=2", *rng.sample(rules, 3)]))

    cutter = WordParts(Segmenter.of({"ice": 3, "‿cream": 3, "icec": 1, "‿ream": 1, "cream": 1}), 5)
    table = UnitTable.build(
        Vocabulary.encode("icc"), Vocabulary.encode("yks"), {"forward": np.log([1, 0.6, 0.4])}
    )
    speller = Speller(Decoder(table, [], {"forward": 1}), words, [Habits(0.5, 0.1, 0.1)] * 2, 3)
    of_rare_words = {"word parts": lambda _: cutter, "speller": lambda _: speller}
    return {**simple, **of_rare_words, "cascade": cascade, "grammar with patterns": with_patterns}


@pytest.mark.parametrize("given", ["sentence", "lattice"])
@pytest.mark.parametrize(
    "kind",
    [
        *("rule", "recursive grammar", "flat grammar", "machine of spellings", "machine of words"),
        *("splitter", "next-word model", "cascade", "grammar with patterns"),
        *("word parts", "speller"),
    ],
)
def test_a_step_does_what_its_transducer_does(makers, kind, given):
    rng, changed = random.Random(kind + given), 0
    for _ in range(25):
        sentence = random_sentence(rng).part(0, 4)
        if kind in ("splitter", "word parts", "speller"):
            sentence = Sentence(rng.choices(["a", "icecream", "creamice"], k=3))
        lattice = sentence.acceptor()
        if given == "lattice":
            earlier = rng.choice(["rule", "machine of spellings", "machine of words"])
            lattice = makers[earlier](rng).apply(lattice)
        step = makers[kind](rng)
        expected = dict(step.apply(lattice).paths())
        ours, machine = lattice.fst, step.transducer(lattice)
        ours.relabel_tables(new_osymbols=machine.input_symbols())
        composed = Lattice.from_fst(pynini.compose(ours, machine))
        assert dict(composed.paths()) == pytest.approx(expected, abs=1e-3), (sentence, step)
        changed += expected.keys() != dict(lattice.paths()).keys()
    assert changed >= 3


def test_a_rules_transducer_tells_equal_words_apart():
    sentence, rule = Sentence("a b a b", "N V V N"), Rule("N V -> V N")
    assert {path.text for path in sentence @ rule.transducer(sentence)} == {"a b a b", "b a a b"}


def test_a_rules_transducer_serves_other_sentences_of_its_words():
    assert "b a c b a" in Sentence("a b c a b") @ SWAP.transducer(Sentence("c a b"))


def test_steps_make_a_cascade():
    cascade = SWAP @ Grammar([BACK]) @ RESPELL
    assert [type(step) for step in cascade] == [Rule, Grammar, Transducer]
    sentence = Sentence("a b c")
    assert (sentence @ cascade).paths() == (sentence @ SWAP @ BACK @ RESPELL).paths()
    assert (sentence @ cascade).find("c x b").rules == (SWAP, BACK)
    assert [lattice.count_paths() for lattice in cascade.stages(sentence)] == [1, 2, 3, 6]
    assert "c a b" not in sentence @ (cascade[1:] @ cascade[0])
    assert (sentence @ cascade[:0]).count_paths() == 1
    assert "c x b" in sentence @ pickle.loads(pickle.dumps(cascade))


def test_anything_that_composes_with_a_lattice_is_a_step():
    class Best:
        def __rmatmul__(self, lattice):
            return lattice.prune(0)

    assert [path.text for path in Sentence("a b") @ Cascade(RESPELL, Best(), SWAP)] == [
        "a b",
        "b a",
    ]
    with pytest.raises(InputError, match="Best has no transducer"):
        Cascade(Best()).transducer(Sentence("a"))
    with pytest.raises(InputError, match="a Sentence is no step"):
        SWAP @ Sentence("a b")


def test_a_step_keeps_its_machine_as_it_was():
    machine = RESPELL.copy()
    step = Transducer(machine)
    machine.delete_states()
    step.fst.delete_states()
    assert "x" in Sentence("a") @ step


def test_a_table_of_characters_is_no_table_of_words():
    table = new_table({0: "<eps>"} | {ord(char): char for char in printable[:62]})
    machine = pynini.cross("ab", "ba").set_input_symbols(table).set_output_symbols(table)
    assert (Sentence("ab c") @ machine).best_path().text == "ba c"


@pytest.mark.parametrize("use", [Sentence("a b").__matmul__, Cascade])
def test_the_machine_that_marks_matches_names_the_right_call(use):
    with pytest.raises(InputError, match=r"grammar\.transducer\(sentence\)"):
        use(Grammar([SWAP]).transducer())


def test_a_cascade_says_once_what_its_input_lacks(caplog):
    cascade = Rule("N V -> V N") @ SWAP
    for _ in range(2):
        Sentence("a b") @ cascade
    (warning,) = caplog.messages
    assert "needs N V" in warning


@pytest.mark.parametrize(("word", "warnings"), [("x", 0), ("X", 1)])
def test_a_transducer_that_changes_no_input_is_named(word, warnings, caplog):
    cascade = Cascade(RESPELL, Transducer(pynini.cross(word, "y"), "second.fst"))
    lattices = [Sentence(text).acceptor() for text in ["b"] * 30 + ["a"]]
    assert list(checked(lattices, cascade)) == lattices
    assert len(caplog.messages) == caplog.text.count("second.fst changes none") == warnings
    list(checked(lattices, cascade))
    assert len(caplog.messages) == warnings


def test_a_machine_of_words_adds_no_second_route():
    builder = FstBuilder()
    builder.add_copies("a")
    builder.add_path(0, 0, "aa", "aa")
    twice_closed = pynini.closure(builder.finish(0))
    assert (Sentence("a a b c d e") @ twice_closed).count_paths(distinct=False) == 1


def test_a_machine_of_spellings_that_needs_two_words_says_so(caplog):
    Sentence("in dem") @ pynini.string_map([("in dem", "im"), ("in", "an")])
    assert not caplog.messages
    Sentence("in dem") @ pynini.cross("in dem", "im")
    assert "must read a space" in caplog.text


def test_the_stages_of_a_long_line_end_in_its_lattice():
    sentence, cascade = Sentence("a . b " * 100), Cascade(Rule('"." "b" -> $2 $1'))
    assert cascade.stages(sentence)[-1].arcs == (sentence @ cascade).arcs
