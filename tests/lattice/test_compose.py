"""Users' transducers, built in the ways that pynini's documentation shows."""

import pynini
import pytest
import pywrapfst
from pynini.lib import byte, pynutil, utf8

from fst_mt import InputError, Rule, Sentence
from fst_mt.errors import NoPathError


def composed(text, transducer):
    return dict((Sentence(text).acceptor() @ transducer).paths())


def table_of(words):
    table = pynini.SymbolTable()
    for word in ["<eps>", *words.split()]:
        table.add_symbol(word)
    return table


WORDS = table_of("colour color the red a an apple do not don't")


def cross(before, after, inputs=WORDS, outputs=WORDS):
    return pynini.cross(
        pynini.accep(before, token_type=inputs), pynini.accep(after, token_type=outputs)
    )


def named(fst, inputs=WORDS, outputs=WORDS):
    return fst.copy().set_input_symbols(inputs).set_output_symbols(outputs)


ANY_WORD = pynini.union(*(cross(word, word) for label, word in WORDS if label)).optimize()


@pytest.mark.parametrize("closed", [False, True])
def test_a_string_map_splits_a_compound(closed, caplog):
    splitter = pynini.string_map([("haustür", "haus tür", "0.5"), ("haustür", "haustür")])
    lattice = Sentence("die haustür klemmt").acceptor() @ (splitter.star if closed else splitter)
    assert dict(lattice.paths()) == {"die haustür klemmt": 0, "die haus tür klemmt": 0.5}
    assert lattice.find("die haus tür klemmt").positions == (0, 1, 1, 2)
    assert composed("das fenster", splitter) == {"das fenster": 0}
    assert not caplog.records


@pytest.mark.parametrize(
    ("mode", "character"), [("byte", byte.BYTE), ("byte", utf8.VALID_UTF8_CHAR), ("utf8", None)]
)
def test_cdrewrite_respells_each_word(mode, character):
    with pynini.default_token_type(mode):
        sigma = (character or pynini.union(*"aefrstuß")).star.optimize()
        rule = pynini.cdrewrite(pynini.cross("ß", "ss"), "", "[EOS]", sigma)
        assert composed(r"fuß straße [x] \ 猫", rule) == {r"fuss straße [x] \ 猫": 0}


@pytest.mark.parametrize("mode", ["byte", "utf8"])
def test_characters_may_be_bytes_or_code_points(mode):
    mapping = pynini.string_map([("子猫", "子 猫")], input_token_type=mode, output_token_type=mode)
    assert composed("子猫 だ", mapping) == {"子 猫 だ": 0}


def test_a_word_can_be_deleted():
    assert composed("uh yes uh", pynutil.delete("uh")) == {"yes": 0}
    assert composed("uh", pynutil.delete("uh", weight=2)) == {"": 2}


def test_endless_spellings_are_cut_off():
    assert len(composed("a", pynini.accep("a") + pynutil.insert("h", weight=1).star)) == 100


def test_rules_weights_and_parts_outlast_a_transducer():
    rule = Rule('"Dont" V -> $1^1 V $1^2 @ 0.5')
    lattice = Sentence("Dont go", "A V") @ rule @ pynini.string_map([("Dont", "dont", "1")])
    path = lattice.find("dont^1 go dont^2")
    assert [token.part for token in path.tokens] == [1, 0, 2]
    assert path.rules == (rule,)
    assert path.arcs[0].scores[:2] == pytest.approx((1, rule.cost))


def test_a_chunk_moves_with_all_pieces_of_a_split_compound():
    sentence = Sentence("haustür öffnen hoftor", chunks="B-NP B-VP B-NP")
    splitter = pynini.string_map([("haustür", "haus tür"), ("hoftor", "hof tor")])
    split, rule = sentence.acceptor() @ splitter, Rule("[NP] [VP] [NP] -> $3 $2 $1")
    expected = {"haus tür öffnen hof tor": 0, "hof tor öffnen haus tür": 0}
    assert dict((split @ rule).paths()) == expected
    assert dict((split @ rule.transducer(split)).paths()) == expected


@pytest.mark.parametrize("closed", [False, True])
def test_words_outside_the_table_pass(closed):
    respell = cross("colour", "color")
    transducer = named(respell.star if closed else respell)
    assert composed("my colour is no colour", transducer) == {"my color is no color": 0}
    assert composed("other words", transducer) == {"other words": 0}


def test_one_attached_table_serves_both_sides():
    transducer = cross("colour", "color").star.set_input_symbols(WORDS)
    assert composed("colour colour", transducer) == {"color color": 0}


def test_each_side_may_have_its_own_table():
    french, english = table_of("chat noir"), table_of("black cat")
    pairs = [("chat", "cat"), ("noir", "black")]
    glossary = pynini.string_map(pairs, input_token_type=french, output_token_type=english)
    transducer = named(glossary.star, french, english)
    assert composed("un chat noir cat", transducer) == {"un cat black cat": 0}


def test_several_words_are_read_at_once():
    transducer = named((ANY_WORD | pynutil.add_weight(cross("do not", "don't"), 0.25)).star)
    lattice = Sentence("we do not go").acceptor() @ transducer
    assert dict(lattice.paths()) == {"we do not go": 0, "we don't go": 0.25}
    assert lattice.find("we don't go").positions == (0, 1, 3)


def test_cdrewrite_sees_the_next_word_but_not_across_an_unknown_one():
    apple = pynini.accep("apple", token_type=WORDS)
    rule = named(pynini.cdrewrite(cross("a", "an"), "", apple, ANY_WORD.star.optimize()))
    assert composed("eat a apple", rule) == {"eat an apple": 0}
    assert composed("a green apple", rule) == {"a green apple": 0}
    rule = named(pynini.cdrewrite(cross("a", "an"), apple, "", ANY_WORD.star.optimize()))
    assert composed("apple a", rule) == {"apple an": 0}
    assert composed("apple or a", rule) == {"apple or a": 0}


def test_an_acceptor_over_the_lattices_own_table_picks_paths():
    lattice = Sentence("a b c") @ Rule("* * -> $2 $1 @ 0.5")
    table = lattice.fst.output_symbols()
    kept = lattice @ named(pynini.accep("c a b", token_type=table), table, table)
    assert [(path.text, path.positions) for path in kept] == [("c a b", (2, 0, 1))]


@pytest.mark.parametrize("kind", ["to_log", "to_log64"])
def test_log_weights_are_costs(kind):
    words, spelling = (
        pynini.arcmap(pynutil.add_weight(fst, 1.5), map_type=kind)
        for fst in (cross("colour", "color"), pynini.cross("colour", "color"))
    )
    for transducer in (named(words), spelling):
        assert composed("my colour", transducer) == {"my color": 1.5}


def test_a_pywrapfst_machine_composes_and_stays_as_it_was():
    fst = pywrapfst.Fst.read_from_string(named(cross("colour", "color")).write_to_string())
    before = fst.write_to_string()
    assert composed("my colour", fst) == {"my color": 0}
    assert fst.write_to_string() == before


@pytest.mark.parametrize("closed", [False, True])
def test_word_labels_without_their_table_are_pointed_out(closed, caplog):
    respell = cross("colour", "color")
    assert composed("colour", respell.star if closed else respell) == {"colour": 0}
    assert "set_input_symbols" in caplog.text


@pytest.mark.parametrize(
    ("transducer", "error", "message"),
    [
        (named(cross("colour", "color").star), NoPathError, "'the' is in its symbol table"),
        (named(ANY_WORD), NoPathError, "take the closure"),
        (pynini.Fst(), NoPathError, "accepts nothing"),
        (named((ANY_WORD | cross("", "a")).star), InputError, "insert words without end"),
        (named(pynini.cross("the", "a")), InputError, "label 101 is not in its symbol table"),
        (pynini.cross("the", "[128]"), InputError, "labels that are not text"),
        (pynini.cross("the", "[55296]"), InputError, "labels that are not text"),
    ],
)
def test_a_transducer_that_cannot_work_is_explained(transducer, error, message):
    with pytest.raises(error, match=message):
        composed("the colour", transducer)


def test_only_machines_compose():
    with pytest.raises(TypeError):
        Sentence("a").acceptor() @ "A B -> B A"


def test_a_sentence_composes_as_its_acceptor_does():
    assert (Sentence("a b") @ pynini.cross("a", "x")).best_path().text == "x b"
    with pytest.raises(TypeError):
        Sentence("a b") @ 3
