from dataclasses import replace

import pytest

from fst_mt import Grammar, Model, Rule, Sentence
from fst_mt.cascade import Cascade
from fst_mt.cascade.pieces import MAX_PIECE
from fst_mt.text.files import read_lines
from fst_mt.translating.cascade import ModelCascade

GERMAN = "Ich habe den Kuchen gegessen."


@pytest.fixture
def model(trained):
    return Model.load(trained())


@pytest.mark.parametrize("system", ["default", "ngram"])
def test_a_model_translates_what_it_was_trained_on(trained, sample, system):
    sources, references = (list(read_lines(sample / f"train.{side}"))[:40] for side in ("de", "en"))
    texts = [one.text for one in Model.load(trained(system)).translate_all(sources, 1)]
    assert sum(map(str.__eq__, texts, references)) > 20


def test_a_rule_of_the_user_changes_the_translation_of_the_default_system(model):
    text = "Xaver Yvonne Zacharias"
    assert model.translate(text).text == text
    rule = Rule('"Xaver" "Yvonne" "Zacharias" -> $3 $2 $1')
    assert "Zacharias Yvonne Xaver" not in model.lattice(text)
    # An order is only an offer: the model takes it if its features favour it.
    translation = (
        model.with_grammars(Grammar([rule])).with_weights({"rules_applied": 20}).translate(text)
    )
    assert (translation.text, translation.path.rules) == ("Zacharias Yvonne Xaver", (rule,))


def test_a_rule_of_the_user_wins_with_the_tuned_weights(model):
    """Where the language models like the rule's order, nothing else need be changed."""
    text = "heiß zu ist Suppe die ."
    grammar = Grammar('"heiß" "zu" "ist" "Suppe" "die" -> $5 $4 $3 $2 $1')
    assert model.translate(text).text != "The soup is too hot."
    assert model.with_grammars(grammar).translate(text).text == "The soup is too hot."


def test_composing_a_rule_first_is_like_adding_it(model):
    grammar = Grammar('"ich" "habe" -> $2 $1 @ 0.5')
    composed = model.lattice(model.sentence(GERMAN) @ grammar)
    assert composed.arcs == model.with_grammars(grammar).lattice(GERMAN).arcs


@pytest.mark.parametrize(
    "use",
    [
        lambda model: [model.translate(GERMAN), model.translate("Brot")],
        lambda model: model.lattice(GERMAN),
        lambda model: list(model.translate_all([GERMAN] * 3)),
    ],
)
def test_an_added_grammar_that_misses_its_tags_says_so_once(model, caplog, use):
    use(model.with_grammars(Grammar("C1 C2 -> C2 C1")))
    assert not caplog.text
    use(model.with_grammars(Grammar("NOUN ADJ -> ADJ NOUN")))
    assert caplog.text.count("needs NOUN ADJ") == 1


def test_an_unseen_compound_is_translated_by_its_parts(model):
    translation = model.with_weights({"unknown": -20}).translate("Ich habe Käsebrotsuppe.")
    assert {"cheese", "bread", "soup"} <= set(translation.words)


def test_nbest_mbr_and_forced_decoding_give_readable_text(model):
    lattice = model.lattice(GERMAN)
    texts = [one.text for one in model.nbest(lattice, 20)]
    assert len(set(texts)) == len(texts) > 10
    assert texts[0][0].isupper() and " ." not in texts[0]
    assert model.mbr(lattice, 1).text == model.mbr(lattice, 20, 1e6).text == texts[0]
    assert model.mbr(lattice, 20, 0).text in texts
    assert model.force(lattice, texts[0]).translation.text == texts[0]


def test_mbr_sometimes_leaves_the_best_translation(model, sample):
    lattices = list(map(model.lattice, read_lines(sample / "test.de")))
    assert any(model.mbr(one, 20, 0).text != model.decode(one).text for one in lattices)


def test_a_document_on_one_line_is_reordered_sentence_by_sentence(model):
    one, copies = model.lattice(GERMAN), 2 * MAX_PIECE
    lattice = model.lattice(f"{GERMAN} " * copies)
    assert lattice.num_arcs == copies * one.num_arcs
    translation = model.decode(lattice)
    assert translation.words.count("cake") == copies
    assert sorted(translation.path.positions) == list(range(6 * copies))


def test_a_long_line_without_a_full_stop_is_cut_too(model):
    lattice = model.with_beam(2).lattice("Brot und " * MAX_PIECE + "Käse")
    positions = lattice.best_path().positions
    assert sorted(positions[:MAX_PIECE]) == list(range(MAX_PIECE))
    assert sorted(positions) == list(range(2 * MAX_PIECE + 1))


@pytest.mark.parametrize("rule", ["<obj> VERB -> VERB <obj>", "[NP] [VP] -> [VP] [NP]"])
def test_the_pieces_of_a_long_line_keep_their_subtrees_and_chunks(rule):
    copies = MAX_PIECE // 2
    sentence = Sentence(
        "den Kuchen essen . " * copies,
        tags="DET NOUN VERB PUNCT " * copies,
        heads=[head and head + 4 * n for n in range(copies) for head in (2, 3, 0, 3)],
        relations="det obj root punct " * copies,
    )
    lattice = sentence @ Cascade(Grammar(rule))
    assert "essen den Kuchen . " * copies in lattice


def test_the_warning_lists_all_that_the_input_lacks(model, caplog):
    rules = Grammar("<obj> VERB -> $2 $1\n[NP] [VP] -> $2 $1")
    replace(model, builder=ModelCascade.trained(rules)).translate(GERMAN)
    assert "trained with tags, trees and chunks that" in caplog.text
