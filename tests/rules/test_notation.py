import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fst_mt import Grammar, InputError, Rule, Sentence
from fst_mt.rules import Item, Kind, Move
from fst_mt.text import split_tokens

ODD_NAMES = r"""
    $. $, $( $ $1 PRP$ * ** " "" ' '' `` # #! @ @0.5 ^ a^1 -> --> → a→b - -LRB- \ \\ a\ [ ] [x]
    < > <s> <eps> , : . = 0.8 “ „ « ’s don't feats=Case=Nom|Number=Sing obj/VERB 名詞 é
""".split()  # noqa: SIM905
NAMED_KINDS = [Kind.WORD, Kind.TAG, Kind.CHUNK, Kind.SUBTREE]


def swap(item):
    return Rule.from_parts([item, Item(Kind.WORD, "x")], [Move(1), Move(0)], 0.25)


@pytest.mark.parametrize(
    ("text", "kinds", "order"),
    [
        ("NOUN ADJ -> ADJ NOUN @ 0.8", "''", [(1, 0), (0, 0)]),
        ('NN NN "de" -> $3 $1 $2', "''\"", [(2, 0), (0, 0), (1, 0)]),
        (""""don't" VERB -> "don't"^1 VERB "don't"^2""", "\"'", [(0, 1), (1, 0), (0, 2)]),
        ("VAFIN * VVPP -> VAFIN VVPP *", "'*'", [(0, 0), (2, 0), (1, 0)]),
        ("[NP] [VP] -> [VP] [NP]", "[[", [(1, 0), (0, 0)]),
        ("<obj> VERB -> VERB <obj>", "<'", [(1, 0), (0, 0)]),
    ],
)
def test_each_kind_of_rule_reads_and_prints(text, kinds, order):
    rule = Rule(text)
    assert "".join(item.kind for item in rule.items) == kinds
    assert list(rule.order) == order
    assert str(rule) == text
    assert eval(repr(rule)) == rule


@pytest.mark.parametrize(
    "text",
    [
        "A B->B A@.5",
        "\tA  B → B A @ 5e-1 # why\r\n",
        "'A' 'B'→$2 A @0.5#",
        "A\u00a0B\u3000-> $2 $1 @ 0.50",
    ],
)
def test_spellings_of_one_rule(text):
    assert Rule(text) == Rule("A B -> B A @ 0.5")


def test_a_repeated_name_means_the_first_that_is_free():
    assert Rule("N N V -> V N N") == Rule("N N V -> $3 $1 $2")
    assert Rule("N N -> N $1") == Rule("N N -> $2 $1")
    assert Rule("N N -> N^1 N N^2") == Rule("N N -> $1^1 $2 $1^2")


def test_accents_are_composed_as_in_sentences():
    assert "x é" in Sentence("é x") @ Rule('"e\u0301" "x" -> $2 $1')


@pytest.mark.parametrize("kind", NAMED_KINDS)
def test_every_odd_name_is_written_read_and_matched(kind, tmp_path):
    grammar = Grammar([swap(Item(kind, name)) for name in ODD_NAMES])
    grammar.write(tmp_path / "odd.rules")
    read = Grammar.read(tmp_path / "odd.rules")
    assert read == grammar
    for number, name in enumerate(ODD_NAMES):
        sentence = Sentence(
            [name, "x"],
            [name, "_"],
            heads="2 0",
            relations=[name, "root"],
            chunks=[f"B-{name}", "O"],
        )
        assert read.matches(sentence).tolist() == [[number, 0, 2]]


@settings(max_examples=300)
@given(st.sampled_from(NAMED_KINDS), st.text("\"'[]<>*$^@#\\->→1a“\u0301\ufeff ") | st.text())
def test_any_name_comes_back(kind, text):
    for name in split_tokens(text):
        assert Rule(str(swap(Item(kind, name)))) == swap(Item(kind, name))


PIECES = ["A", "B", '"', "'", '"a"', "[", "]", "<b>", "*", "$1", "$2", "^", "^1", "^2", "\\", "->"]


@settings(max_examples=500)
@given(st.lists(st.sampled_from([*PIECES, "@", "0.5", "#", " ", " ", " -> "]) | st.characters()))
def test_any_line_is_a_rule_or_an_input_error(pieces):
    for start in ("", "A B -> B ", "A B -> B A "):
        try:
            grammar = Grammar(start + "".join(pieces))
        except InputError as error:
            assert error.line and error.remedy
        else:
            assert Grammar(str(grammar)) == grammar


# The bar shows where the caret must point.
@pytest.mark.parametrize(
    ("marked", "message"),
    [
        ("[NP]|[VP] -> [VP] [NP]", "a space is missing"),
        ('DET|"a" -> $2 $1', "a space is missing"),
        ("A B -> $2|$1", "a space is missing"),
        ("A B -> B A |@ 0,8", "decimal comma. Write @ 0.8."),
        ("A B -> B A |0.8", "Write @ 0.8"),
        ("A B -> |2 1", "$2 for the second"),
        ("A B -> B A |@ 80%", "no probability"),
        ("A B -> B A |@ 0", "no probability"),
        ("A B -> B A |@ nan", "no probability"),
        ("A B -> B A |@", "no probability"),
        ("A B |@ 0.5 -> B A", "not last"),
        ("A B |==> B A", "no arrow"),
        ("A B => B A |@ 0.5", "obligatory rule has no probability"),
        ("A B |--> B A", "no arrow"),
        ("A B B A|", "one arrow"),
        ("A B -> B A |-> A B", "one arrow"),
        ("A B |->", "empty"),
        ('"ne| pas" V -> $2 $1', 'write "ne" "pas"'),
        ("[NP| V -> $2 $1", "not closed"),
        ("|'' V -> $2 $1", r"'\'\''"),
        ("|“ne” V -> $2 $1", "curly quote"),
        ("A B -> A|^ B A^2", "no part of a word"),
        ("|$1 B -> B $1", "cannot stand on the left"),
        ("A B -> B |C", "not on the left"),
        ("A B -> B |$3", "Use $1 to $2"),
        ("|A B -> B", "missing on the right"),
        ("|A B -> A B A", "used wrongly"),
        ("|A B -> A^1 B A^3", "used wrongly"),
        ("* B -> |*^1 B *^2", "single word"),
        ("A A -> |A A", "changes nothing"),
    ],
)
def test_a_mistake_is_named_and_pointed_at(marked, message):
    line = marked.replace("|", "")
    with pytest.raises(InputError, match=re.escape(message)) as raised:
        Grammar(f"# heading\n{line}")
    first, shown, caret = str(raised.value).split("\n")
    assert first.startswith("line 2: ")
    assert (shown, caret) == (f"    {line}", " " * (4 + marked.index("|")) + "^")


def test_the_caret_allows_for_wide_characters():
    with pytest.raises(InputError) as raised:
        Rule('"的" 名詞 -> X')
    assert str(raised.value).endswith("\n" + " " * (4 + 13) + "^")


@pytest.mark.parametrize("text", ["", "# nothing", "A B -> B A\nB C -> C B"])
def test_a_rule_is_one_rule(text):
    with pytest.raises(InputError, match="expected one rule"):
        Rule(text)
