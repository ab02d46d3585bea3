import pynini
import pytest

from fst_mt import InputError, Lattice, Rule, Sentence
from fst_mt.lattice import Arc, Scores, Token
from fst_mt.lattice.arcs import make_arc, parse_origin

ODD_WORDS = r"""| ||| [x] 145[=xx] \ ' " <s> <unk> <eps> \<eps> NULL a^1 @0 @3;rules=1 猫"""


@pytest.fixture
def symbols():
    table = pynini.SymbolTable()
    for word in ("<eps>", "a", "b"):
        table.add_symbol(word)
    return table


def test_odd_words_and_their_parts_pass_through_bytes():
    lattice = Sentence(ODD_WORDS) @ Rule('"a^1" * -> $1^1 * $1^2 @ 0.3')
    fst = pynini.Fst.read_from_string(lattice.fst.write_to_string())
    assert list(Lattice.from_fst(fst).arcs) == [arc._replace(rules=()) for arc in lattice.arcs]


def test_pynini_reads_the_same_paths():
    lattice = Sentence("a b c") @ Rule('"a" "b" -> $2 $1 @ 0.5')
    fst = lattice.fst
    paths = fst.paths(input_token_type=fst.input_symbols(), output_token_type=fst.output_symbols())
    found = {words: float(cost) for _, words, cost in paths.items()}
    assert found == pytest.approx(dict(lattice.paths()))


def test_positions_and_scores_survive_a_users_operations():
    lattice = Sentence("a b c") @ Rule('"a" "b" -> $2 $1 @ 0.5')
    dearer = pynini.arcmap(lattice.fst, map_type="times", weight=1)
    path = Lattice.from_fst(dearer).find("b a c")
    assert path.positions == (1, 0, 2)
    assert sum(arc.scores.input for arc in path.arcs) == pytest.approx(4)
    assert sum(arc.scores.rules for arc in path.arcs) == pytest.approx(0.693147)


def test_an_acceptor_of_words_that_look_like_origins_has_none():
    fst = Sentence("@5 @2").acceptor().fst.project("output")
    assert Lattice.from_fst(fst).best_path().positions == (0, 1)


@pytest.mark.parametrize("arc_type", ["standard", "log", "log64"])
def test_labels_are_named_by_a_table_that_is_given(symbols, arc_type):
    fst = pynini.accep("b a", weight=1.5, arc_type=arc_type, token_type=symbols)
    assert dict(Lattice.from_fst(fst, symbols).paths()) == {"b a": 1.5}


def test_labels_without_names_are_refused(symbols):
    with pytest.raises(InputError, match=r"without names.*--symbols"):
        Lattice.from_fst(pynini.accep("a"))
    with pytest.raises(InputError, match="label 97 is not in the symbol table"):
        Lattice.from_fst(pynini.accep("a"), symbols)


@pytest.mark.parametrize(
    ("token", "scores", "origin"),
    [
        (Token("a", 3, 4), Scores(), "@3"),
        (
            Token("a", 3, 5, 2),
            Scores(rules=0.25, rules_applied=1),
            "@3-5^2;rules=0.25;rules_applied=1",
        ),
        (None, Scores(-2), "@;input=-2"),
    ],
)
def test_an_origin_carries_an_arc(token, scores, origin):
    arc = Arc(0, 1, token, scores)
    assert arc.origin == origin
    assert make_arc(0, 1, token and token.label, arc.cost, origin) == arc


@pytest.mark.parametrize("text", ["", "word", "@x", "@1;other=2", "@1;input=nan", "@1;input=1=2"])
def test_other_symbols_are_no_origins(text):
    assert parse_origin(text) is None
