import pytest

from fst_mt import Grammar, InputError, Sentence
from fst_mt.rules.preorder import best_order, carry_links, preorder_corpus

SENTENCE = Sentence("a b c", tags="A B C")


@pytest.mark.parametrize(
    ("rules", "expected"),
    [
        ("A B -> B A @ 0.6", "b a c"),
        ("A B -> B A @ 0.5", "a b c"),
        ("A B -> B A", "b a c"),
        ("A B -> B A @ 0.6\nB C -> C B @ 0.7", "a c b"),
        ('"a" B -> "a"^1 B "a"^2', "a b c"),
    ],
)
def test_a_rule_must_be_likelier_than_leaving_the_words_alone(rules, expected):
    assert best_order(SENTENCE @ Grammar(rules)).text == expected


def test_the_best_order_of_nothing():
    assert best_order(Sentence("").acceptor()).text == ""


def test_parts_of_a_word_share_its_links():
    path = (SENTENCE @ Grammar('"a" B -> "a"^1 B "a"^2')).find("a^1 b a^2 c")
    links = [(0, 0), (0, 2), (0, 3), (1, 1), (2, 4)]
    assert carry_links(path.tokens, links) == [(0, 0), (1, 1), (2, 2), (2, 3), (3, 4)]


@pytest.fixture
def preorder(tmp_path):
    def run(links, closest=False):
        (tmp_path / "links").write_text(links)
        inputs = [SENTENCE.acceptor(), Sentence("").acceptor()]
        grammar = Grammar("A B -> B A @ 0.9\nB C -> C B @ 0.1")
        paths = [tmp_path / name for name in ("text", "links", "carried")]
        preorder_corpus(inputs, grammar.apply, *paths, closest)
        return paths[0].read_text(), paths[2].read_text()

    return run


def test_a_corpus_carries_its_alignments_along(preorder):
    assert preorder("0-0 1-2 2-1\n\n") == ("b a c\n\n", "0-2 1-0 2-1\n\n")
    assert preorder("0-0 1-2 2-1\n\n", closest=True) == ("a c b\n\n", "0-0 1-1 2-2\n\n")


def test_blank_lines_after_the_last_alignment_do_not_count(preorder):
    assert preorder("0-0\n\n\n\n") == preorder("0-0\n\n")


@pytest.mark.parametrize(
    ("links", "message"), [("0-0\n", "has 2 sentences"), ("7-7\n\n", "links:1: .*of 3 words")]
)
def test_alignments_that_do_not_fit(preorder, links, message):
    with pytest.raises(InputError, match=message):
        preorder(links)
