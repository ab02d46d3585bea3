import pytest

from fst_mt.errors import InputError
from fst_mt.text import Sentence, Span


@pytest.fixture
def tree():
    return Sentence("the dog barks", "DET NOUN VERB", heads="2 3 0", relations="det nsubj root")


def test_strings_and_lists_give_the_same_tokens():
    assert len({Sentence("cafe\u0301\xa0noir"), Sentence(["cafe\u0301", "noir"])}) == 1
    assert Sentence(["café", "10 000", ""]).words == ("café", "10_000", "_")


def test_layers_as_rules_name_them(tree):
    assert tree.rule_tags("pos") == ("DET", "NOUN", "VERB")
    assert tree.rule_tags("dep") == ("dep=det/NOUN", "dep=nsubj/VERB", "dep=root/ROOT")
    assert Sentence("").rule_tags("pos") == ()
    with pytest.raises(InputError, match="no tag layer 'pos'"):
        Sentence("a").rule_tags("pos")


def test_copies_leave_the_original_alone(tree):
    assert tree.chunks == (Span(0, 2, "NP"), Span(2, 3, "VP"))
    assert tree.with_layer("chunk", "O B-X I-X").chunks == (Span(1, 3, "X"),)
    other = tree.with_words("a cat sleeps")
    assert (str(other), other.tags, other.subtrees) == ("a cat sleeps", tree.tags, tree.subtrees)
    assert str(tree) == "the dog barks"
    assert "chunk" not in tree.layers


def test_plain_words_have_no_structure():
    sentence = Sentence("a b")
    assert (sentence.tags, sentence.chunks, sentence.subtrees) == (None, (), ())


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"tags": "X"}, "2 words but 1 values"),
        ({"heads": [0]}, "2 words but 1 values"),
        ({"heads": [0, 3]}, "head 3"),
        ({"heads": [-1, 0]}, "head -1"),
        ({"heads": [0, 2]}, "own ancestor"),
    ],
)
def test_bad_annotation(arguments, message):
    with pytest.raises(InputError, match=message):
        Sentence("a b", **arguments)
