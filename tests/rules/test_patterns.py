"""Patterns, obligatory rules, rewrites, walls and sections: by example and by the definition."""

import pickle
import random
import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fst_mt import Grammar, InputError, Rule, Sentence
from fst_mt.lattice import Token
from fst_mt.rules.transducers import compose_in_order
from tests.generators import random_sentence, weighted_paths


def tagged(text):
    words, tags = zip(*(word.split("/") for word in text.split()), strict=True)
    return Sentence(words, tags)


def results(rules, sentence):
    grammar = Grammar(f"#! notation=2\n{rules}")
    lattice = grammar.apply(sentence.acceptor())
    assert weighted_paths(lattice) == pytest.approx(
        weighted_paths(compose_in_order(sentence, grammar))
    )
    assert Grammar(str(grammar)) == grammar
    return {path.text for path in lattice}


@pytest.mark.parametrize(
    ("rules", "text", "expected"),
    [
        ("N A => A N", "vin/N rouge/A et/C pain/N blanc/A", "rouge vin et blanc pain"),
        ('"zum" -> "zu" "dem"', "zum/P Haus/N", "zum Haus | zu dem Haus"),
        ('"zu" "dem" => "zum"', "zu/P dem/D Haus/N", "zum Haus"),
        ('"ja" => 0', "er/N ja/Q kommt/V ja/Q", "er kommt"),
        ("Q V -> 0 V", "ja/Q kommt/V", "ja kommt | kommt"),
        ('N V => N "ga" V', "neko/N iru/V", "neko ga iru"),
        ('"a" => "a" "a"', "a/N b/N", "a a b"),
        ('A* N => A "x" N', "a/A b/N c/N", "a x b x c"),
        ('A+ => "x" A', "a/A b/A", "x a b"),
        (
            "D? N A+ => D A N",
            "le/D vin/N rouge/A sec/A pain/N noir/A",
            "le rouge sec vin noir pain",
        ),
        ("N|P V => V N|P", "a/N b/V c/P d/V e/D f/V", "b a d c e f"),
        ("(D N | P) V => $2 $1", "a/D b/N c/V d/P e/V", "c a b e d"),
        ("define NP = D? A* N\nNP V => V NP", "a/D b/A c/N d/V", "d a b c"),
        ('X *!"," V => X V *', "hat/X a/N ,/K b/V", "hat a , b"),
        ('X *!"," V => X V *', "hat/X a/N c/N b/V", "hat b a c"),
        ("X *? V => V X *", "a/X b/V", "b a"),
        (".#. V N => $2 $1", "a/V b/N c/V d/N", "b a c d"),
        ("V N .#. => N V .#.", "a/V b/N c/V d/N", "a b d c"),
        ('V N ("," | .#.) => N V $3', "a/V b/N ,/K c/V d/N e/V f/N", "b a , c d f e"),
        ('N&!"b" V => V N', "a/N x/V b/N y/V", "x a b y"),
        ("? V => V ?", "a/N x/V", "x a"),
        # Leftmost, then longest, then the earlier line.
        ("N N => $2 $1", "a/N b/N c/N", "b a c"),
        ("N V => V N\nN V A => A N V", "a/N b/V c/A", "c a b"),
        ('"x" N => "x" N\nA N => N A', "x/A b/N y/A c/N", "x b c y"),
        ('N => "x" N\nN => N "y"', "a/N", "x a"),
        ('N N => N "," N', "a/N b/N c/N", "a , b , c"),
        ("P * => * P", "in/P a/N of/P b/N", "a b of in"),
        ("#! recursive=false\nP * => * P", "in/P a/N of/P b/N", "a of b in"),
        # Sections feed each other; in one section, obligatory rules come first.
        ("section one\nA B -> B A\nsection two\nA C => C A", "a/A b/B c/C", "a b c | b c a"),
        ("A B -> B A\nA C => C A", "a/A b/B c/C", "a b c | b a c"),
        ('"a" => "b"\nsection\n"b" => "c"', "a/N", "c"),
        ('"a" => "b"\n"b" => "c"', "a/N b/N", "b c"),
        ('wall ","\nV * -> * V', "v/V a/N ,/K b/N", "v a , b | a v , b"),
        ("wall after K\nV * => * V", "v/V a/N ,/K b/N", "a , v b"),
        ("wall before S\nV * => * V\nS N => N S", "v/V a/N dass/S b/N", "a v b dass"),
    ],
)
def test_what_rules_do(rules, text, expected):
    assert results(rules, tagged(text)) == set(expected.split(" | "))


def test_conditions_on_lemmas_and_features():
    layers = {"lemma": "sein gehen sein", "feats": "Tense=Past|Case=Acc,Dat Tense=Past Tense=Pres"}
    sentence = Sentence("war ging ist", "AUX VERB AUX", layers=layers)
    assert results('lemma=sein&Tense=Past => "x"', sentence) == {"x ging ist"}
    assert results('AUX & lemma="sein" & !Case=Dat => "x"', sentence) == {"war ging x"}


def test_a_head_takes_only_its_own_subtrees():
    sentence = Sentence(
        "she saw men of spain today .",
        "PRON VERB NOUN ADP NOUN ADV PUNCT",
        heads="2 0 2 3 4 2 2",
        relations="nsubj root obj prep pobj advmod punct",
    )
    assert results("^? (!<punct>)+ => $2 $1", sentence) == {"she spain of men today saw ."}
    assert results("^NOUN <advmod> => $2 $1", sentence) == {str(sentence)}
    assert results("NOUN <advmod> => $2 $1", sentence) == {"she saw men of today spain ."}
    later = "ADP <pobj> => $2 $1\nsection\nVERB <obj>&NOUN => $2 $1"
    assert results(later, sentence) == {"she men spain of saw today ."}


def test_new_words_lead_back_to_their_source():
    grammar = Grammar('"zum" => "zu" "dem"\n"in" "das" => "ins"\n"x" => "x" "y"')
    (path,) = Sentence("zum in das x") @ grammar
    spans = [("zu", 0, 1), ("dem", 0, 1), ("ins", 1, 3), ("x", 3, 4), ("y", 3, 4)]
    assert path.tokens == tuple(Token(*span) for span in spans)
    assert path.rules == tuple(grammar)


def test_released_grammars_keep_their_meaning():
    sentence = Sentence("a b c d", "DET? ( NOUN|PROPN wall")
    assert "d c b a" in sentence @ Grammar("DET? ( NOUN|PROPN wall -> $4 $3 $2 $1")
    assert "d a b c" not in sentence @ Grammar("wall section -> section wall")
    assert "b a c d" in sentence @ Grammar("#! notation=2\n'DET?' '(' -> $2 $1")


def test_a_wall_holds_for_later_grammars_and_an_obligatory_order_does_not():
    sentence = tagged("a/A b/B")
    assert "b a" not in sentence @ Grammar("wall before B") @ Rule("A B -> B A")
    assert "a b" in sentence @ Rule("A B => B A") @ Rule("B A -> A B")


ITEMS = ["N", "V", '"a"', "N?", "V+", "N*", "N|V", '!"a"', "?", "*", "*!V", "(N V | V)", 'N&!"b"']
ITEMS += ["<obj>", "<>", "<>+", "<mod>&N", "[NP]", "[]?", "(N | .#.)", "(V N?)+", "(<obj> | V)"]


def random_line(rng):
    if rng.random() < 0.2:
        return rng.choice(["section", "section", 'wall "a"', "wall before V N"])
    left = rng.choices(ITEMS, k=rng.choice([1, 2, 2, 2, 3]))
    right = [f"${n + 1}" if rng.random() < 0.9 else "0" for n in range(len(left))]
    right += rng.choice([[], [], [], ['"x"'], ['"x"', '"y"']])
    rng.shuffle(right)
    head = "^" * (left[0] in "NV?" and rng.random() < 0.5)
    arrow, weight = rng.choice([("=>", ""), ("->", ""), ("->", "@ 0.3")])
    return f"{head}{' '.join(left)} {arrow} {' '.join(right)} {weight}"


def random_grammar(rng, recursive):
    while True:
        lines = "\n".join(random_line(rng) for _ in range(rng.randint(1, 4)))
        try:
            grammar = Grammar(f"#! notation=2 max_arcs=1000000 recursive={recursive}\n{lines}")
        except InputError:
            continue
        # Whether a span may end before a word that is only sometimes there depends on the states.
        inserts = any(rule.words and not rule.is_obligatory for rule in grammar)
        if not (inserts and re.search(r"[<\[]", lines)):
            return grammar


@pytest.mark.parametrize("recursive", [True, False])
def test_the_compiled_grammar_equals_the_definition(recursive):
    rng, changed = random.Random(recursive), 0
    for _ in range(120):
        grammar, lattice = random_grammar(rng, recursive), random_sentence(rng).acceptor()
        if rng.random() < 0.5:
            lattice = Grammar("N V -> V N @ 0.5\nN N -> $2 $1 @ 0.4").apply(lattice)
        result = grammar.apply(lattice)
        if result.num_arcs > 80:
            continue
        expected = weighted_paths(compose_in_order(lattice, grammar))
        assert weighted_paths(result) == pytest.approx(expected, abs=1e-4), grammar.lines
        assert Grammar(str(grammar)) == grammar == pickle.loads(pickle.dumps(grammar))
        changed += set(expected) != set(weighted_paths(lattice))
    assert changed > 40


def test_an_obligatory_rule_takes_a_lattice_of_very_many_paths():
    sentence = Sentence(["a", "b", "c"] * 40, ["A", "B", "C"] * 40)
    lattice = sentence @ Rule("A B -> B A") @ Rule("A C => C A")
    assert lattice.count_paths() == 2**40
    assert " ".join(["b c a"] * 40) in lattice
    assert " ".join(["b a c"] * 40) not in lattice


def test_with_too_many_matches_the_cheapest_paths_obey(caplog):
    sentence = Sentence(["x", *["a", "b"] * 30, "y"])
    lattice = sentence @ Rule('"a" "b" -> "b" "a" @ 0.5') @ Rule('"x" * "y" => "y" * "x"')
    assert {path.words[0] for path in lattice.paths(50)} == {"y"}
    assert lattice.best_path().cost == 0
    assert "too many paths for its obligatory rules" in caplog.text


def test_includes_share_definitions_and_keep_their_own_notation(tmp_path):
    (tmp_path / "more").mkdir()
    (tmp_path / "more/old.rules").write_text(
        "D? N -> N D?\ninclude '../main.rules'".replace("'", '"')
    )
    (tmp_path / "more/names.rules").write_text("#! notation=2\ndefine NP = D? N", "utf-16")
    lines = [
        "#! notation=2",
        'include "more/names.rules"',
        "include more/old.rules",
        "NP V => V NP",
    ]
    (tmp_path / "main.rules").write_text("\n".join(lines))
    grammar = Grammar.read(tmp_path / "main.rules")
    assert [(str(rule), rule.line) for rule in grammar] == [
        ("D? N -> N D?", 1),
        ("NP V => V NP", 4),
    ]
    assert grammar[0].file.endswith("old.rules")
    grammar.save(tmp_path / "more/saved.rules")
    assert Grammar.load(tmp_path / "more/saved.rules") == grammar
    assert len(Grammar("include fr-en")) == len(Grammar.read("fr-en"))
    with pytest.raises(InputError, match=r"line 2: there is no grammar missing\.rules"):
        Grammar("\ninclude missing.rules")


def test_a_saved_grammar_keeps_its_comments_and_names(tmp_path):
    text = "#! notation=2\n# why\ndefine NP = D? N\nNP V => V NP  # so\n"
    Grammar(text).save(tmp_path / "a.rules")
    (rule,) = Grammar.load(tmp_path / "a.rules")
    assert (str(rule), rule.line) == ("NP V => V NP", 4)
    assert eval(repr(rule)) == rule


# The sign ¦ shows where the caret must point.
@pytest.mark.parametrize(
    ("marked", "message"),
    [
        ("¦(A B -> B A", "not closed"),
        ("A B¦) -> B A", "closes nothing"),
        ("A ¦| B C -> C A", "how far these alternatives reach"),
        ("A (B|¦) -> $2 $1", "an item is missing"),
        ("¦A&[NP] B -> $2 $1", "not about the same thing"),
        ("¦!(A B) C -> $2 $1", "only conditions"),
        ("¦A? B* -> $2 $1", "needs no word"),
        ("A ¦.#. B -> B A", "between words"),
        ("¦(A | .#.)+ B -> $2 $1", "cannot be repeated"),
        ("¦^A+ <obj> -> $2 $1", "head is one word"),
        ("A+ B -> ¦$1^1 B $1^2", "single word"),
        ("¦A B => B", "write 0 in its place"),
        ("define ¦A B", "no definition"),
        ("define ¦N = A", "taken for a tag further up"),
        ("define X = A¦)", "should end here"),
        ("wall¦", "no place"),
    ],
)
def test_a_mistake_is_named_and_pointed_at(marked, message):
    with pytest.raises(InputError, match=re.escape(message)) as raised:
        Grammar(f"#! notation=2\nN V -> V N\n{marked.replace('¦', '')}")
    first, _, caret = str(raised.value).split("\n")
    assert first.startswith("line 3: ")
    assert caret == " " * (4 + marked.index("¦")) + "^"


@pytest.mark.parametrize(
    ("line", "advice"),
    [
        ("A B -> B A ;", "needs no ;"),
        ('"a" -> "b" || _ N', "context on both sides"),
        ('"a" @-> "b"', "write =>"),
        ('"a" (->) "b"', "write ->"),
        ('"a" => ""', "write 0"),
        (".#. DET => 0", "#! notation=2"),
        ('wall ","|";"', "#! notation=2"),
    ],
)
def test_habits_from_other_tools_get_advice(line, advice):
    with pytest.raises(InputError, match=re.escape(advice)):
        Grammar(line)


def test_a_saved_grammar_holds_what_it_includes_as_written(tmp_path):
    grammar = Grammar.read("en-ja")
    grammar.save(tmp_path / "a.rules")
    loaded = Grammar.load(tmp_path / "a.rules")
    assert (loaded, list(map(str, loaded))) == (grammar, list(map(str, grammar)))
    assert "\ninclude" not in (tmp_path / "a.rules").read_text("utf-8")


PIECES = [
    *"AB()|&!?*+^0'\"#",
    ".#.",
    "<>",
    "$1",
    "^1",
    " ",
    " ",
    " ",
    " => ",
    " -> ",
    "define X = ",
]


@settings(max_examples=300)
@given(
    st.lists(st.sampled_from(PIECES)),
    st.sampled_from(["{}", "{} => $2 $1", "A B -> {}", "wall {}"]),
)
def test_any_line_is_a_statement_or_an_input_error(pieces, frame):
    try:
        grammar = Grammar("#! notation=2\n" + frame.format("".join(pieces)))
    except InputError as error:
        assert error.line and error.remedy
    else:
        assert Grammar(str(grammar)) == grammar
        assert grammar.apply(tagged("a/A b/B").acceptor()).count_paths() >= 1
