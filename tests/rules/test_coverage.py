import numpy as np
import pytest

from fst_mt import Cascade, Grammar, Sentence
from fst_mt.cascade.checks import checked
from fst_mt.models import WordClasses
from fst_mt.text import Vocabulary

PLAIN = Sentence("le chat")
UNIVERSAL = Sentence("le chat", "DET NOUN")
PARSED = Sentence("le chat", "DET NOUN", heads="2 0", relations="det root")


@pytest.mark.parametrize(
    ("sentence", "rules", "message"),
    [
        (PLAIN, "NOUN ADJ -> $2 $1", "needs NOUN ADJ, but the input has no tags"),
        (PLAIN, "le chat -> $2 $1", "put words in double quotes"),
        (UNIVERSAL, "NN JJ -> $2 $1", "needs NN JJ, but the input's tags are such as DET NOUN"),
        (Sentence("so a", "ADV NN"), "ADV VERB -> $2 $1", "needs VERB, but the input's tags"),
        (UNIVERSAL, "<obj> VERB -> $2 $1", "needs <obj>, but the input has no subtrees"),
        (UNIVERSAL, "[NP] [VP] -> $2 $1", "needs [NP] [VP], but the input has no chunks"),
        (PARSED, "<dobj> VERB -> $2 $1", "subtrees are such as <det> <root>"),
    ],
)
def test_a_grammar_that_cannot_match_says_why(sentence, rules, message, caplog):
    assert (sentence @ Grammar(rules)).count_paths() == 1
    (warning,) = caplog.messages
    assert message in warning


@pytest.mark.parametrize(
    ("sentence", "rules"),
    [
        (PLAIN, '"ne" * -> $2 $1'),
        (Sentence(""), "NOUN ADJ -> $2 $1"),
        (UNIVERSAL, "NOUN ADJ -> $2 $1"),
        (UNIVERSAL, "#! notation=2\n<obj>|NOUN VERB -> $2 $1"),
        (UNIVERSAL, '"chien" * -> $2 $1'),
        (PARSED, "NOUN <det> -> $2 $1"),
    ],
)
def test_merely_not_matching_is_no_mistake(sentence, rules, caplog):
    assert (sentence @ Grammar(rules)).count_paths() == 1
    assert not caplog.messages


@pytest.mark.parametrize(
    ("rule", "message"),
    [
        ("NOUN ADJE -> $2 $1", "no input has ADJE. Is it ADJ?"),
        ("noun ADJ -> $2 $1", "Is it NOUN?"),
        ("DET? NOUN -> $2 $1", "DET? is read as one tag. For patterns, write #! notation=2"),
        ("NOUN|PROPN ADJ -> $2 $1", "write #! notation=2"),
        ("Case=Nom ADJ -> $2 $1", "write #! notation=2"),
        ("chat ADJ -> $2 $1", 'For the word, write "chat"'),
        ('"Chat" ADJ -> $2 $1', 'is cased as "chat"'),
        ('ADJ "chat." -> $2 $1', 'is tokenised as "chat"'),
        ("lemma=chat ADJ -> $2 $1", "the input has no 'lemma'"),
        ("<obj> VERB -> $2 $1", "the input has no subtrees"),
    ],
)
def test_one_rule_that_cannot_match_is_named_among_others_that_do(rule, message, caplog):
    assert "chat le" in UNIVERSAL @ Grammar(f"DET NOUN -> $2 $1\n{rule}")
    (warning,) = caplog.messages
    assert warning.startswith("the grammar:2: ")
    assert message in warning


def test_a_typo_inside_a_pattern_is_named_and_a_tag_of_another_set_is_not(caplog):
    UNIVERSAL @ Grammar("#! notation=2\nART|DET *!PUNKT? NOUN -> $3 $2 $1")
    assert [one.partition(", no input ")[2] for one in caplog.messages] == [
        "has PUNKT. Is it PUNCT?"
    ]


def test_a_sentence_need_not_have_every_tag_of_its_set(caplog):
    Sentence("der Hund", "DET NOUN", layers={"xpos": "ART NN"}) @ Grammar("VAFIN VVPP -> $2 $1")
    assert not caplog.messages


def test_a_new_word_is_for_later_sections(caplog):
    Grammar('"le" => "un"\nsection\n"un" => "a"').check([PLAIN.acceptor()] * 50)
    assert not caplog.messages
    Grammar('"le" => "un"\n"un" => "a"').check([PLAIN.acceptor()] * 50)
    assert "only a later section sees" in caplog.text


def test_a_rule_that_an_earlier_grammar_forestalls_is_named(caplog):
    list(checked([PLAIN.acceptor()], Cascade(Grammar('"le" => "un"'), Grammar('"le" => "a"'))))
    assert "an earlier grammar or step is in its way" in caplog.text


def test_classes_stand_in_for_tags(caplog):
    classes = WordClasses(Vocabulary(["le", "chat"]), np.array([0, 1], np.int32), 3, 2)
    assert "chat le" in PLAIN @ Grammar("C0 C1 -> C1 C0", classes=classes)
    assert "chat le" not in PLAIN @ Grammar("C0 C2 -> C2 C0", classes=classes)
    assert not caplog.messages


def test_a_stream_is_passed_on_with_one_warning(caplog):
    lattices = [PLAIN.acceptor() for _ in range(500)]
    assert list(checked(lattices, Cascade(Grammar("A B -> B A")))) == lattices
    assert len(caplog.messages) == 1
