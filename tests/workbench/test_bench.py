import json
import sys

import pytest

from fst_mt import Glossary, Grammar, InputError, Model, Sentence
from fst_mt.tagging import Tagger
from fst_mt.workbench import Workbench

SWAP = "NOUN ADJ -> ADJ NOUN @ 0.8"
RULE = '"habe" * "gegessen" -> "habe" "gegessen" * @ 0.9'
GERMAN = "Ich habe den Kuchen gegessen."


@pytest.fixture(scope="module")
def model(trained):
    return Model.load(trained()).without_reordering()


@pytest.fixture
def french():
    return Workbench(sentence=Sentence("la maison bleue", tags="DET NOUN ADJ"), rules=SWAP)


def test_without_a_model_it_shows_tags_orders_and_matches(french):
    french.rules += "\nADV ADJ -> ADJ ADV"
    shown = french.widget.shown
    assert shown["words"][1] == {"word": "maison", "tags": ["NOUN"], "unknown": False}
    assert shown["paths"] == [("0.00", "la maison bleue"), ("0.22", "la bleue maison")]
    assert shown["rules"] == [("matches", 1, SWAP), ("no match", 2, "ADV ADJ -> ADJ ADV")]
    assert french.model is french.translation is None


def test_features_are_listed_as_rules_name_them():
    sentence = Sentence("dem", "_", layers={"feats": "Case=Dat|Number=Sing", "lemma": "der"})
    (word,) = Workbench(sentence=sentence).widget.shown["words"]
    assert word["tags"] == ["Case=Dat", "Number=Sing", "lemma=der"]


def test_a_rule_that_matches_only_what_another_made_is_seen(french):
    french.rules = 'DET NOUN ADJ -> ADJ NOUN DET\n"maison" "la" -> "la" "maison"'
    assert [row[0] for row in french.widget.shown["rules"]] == ["matches", "matches"]


def test_a_text_with_a_mistake_leaves_its_last_good_version_in_force(french):
    french.rules = f"{SWAP}\n\nDET NOUN -> NOUN"
    assert french.widget.shown["errors"]["rules"]["line"] == 3
    french.sentence = "le chat noir."
    assert "3 tags for the 4 tokens" in str(french.errors["tags"])
    assert "la bleue maison" in french.lattice
    french.tags += " PUNCT"
    assert [*french.errors] == ["rules"] and french.grammar == Grammar(SWAP)
    assert "le noir chat ." in french.lattice


def test_warnings_show_for_as_long_as_they_hold(french):
    for _ in range(2):
        french.tags = ""
        assert "the input has no tags" in french.widget.shown["warnings"][0]
    french.tags = "DET NOUN ADJ"
    assert french.warnings == []


def test_a_tree_lasts_until_the_words_change():
    sentence = Sentence("eat fish", "VERB NOUN", heads="0 1", relations="root obj")
    bench = Workbench(sentence=sentence, rules="VERB <obj> -> <obj> VERB")
    assert "fish eat" in bench.lattice
    bench.sentence = "eat meat"
    assert "lost its tree" in bench.warnings[0] and bench.lattice.count_paths() == 1


def test_a_tagger_tags_what_is_typed_unless_tags_are_typed_too():
    class ByLength(Tagger):
        language = save = None

        def annotate(self, words):
            return Sentence(words, ["NOUN" if len(word) > 4 else "ADJ" for word in words])

    bench = Workbench(sentence="maison rose", rules=SWAP, tagger=ByLength())
    assert "rose maison" in bench.lattice
    bench.tags = "NOUN NOUN"
    assert "rose maison" not in bench.lattice


def test_edits_from_the_page_change_the_translation_and_the_model(model):
    bench = Workbench(model, GERMAN)
    bench.widget.set_state({"rules": RULE, "glossary": "den Kuchen, a pie", "view": "translation"})
    shown = json.loads(json.dumps(bench.widget.shown))
    assert bench.translation.text == bench.model.translate(GERMAN).text == "I have eaten a pie."
    assert shown["now"] == [["I have", False], ["eaten a pie.", True]]
    assert " ".join(words for words, _ in shown["before"]) == model.translate(GERMAN).text
    assert shown["rules"] == [["taken", 1, RULE]]
    assert 'alt="the translation I have eaten a pie."' in shown["picture"]


def test_a_rule_that_loses_and_an_unknown_word_are_pointed_out(model):
    rule = '"ich" "habe" -> "habe" "ich" @ 1e-09'
    shown = Workbench(model, "Ich habe Dachse.", rule).widget.shown
    assert shown["rules"] == [("not taken", 1, rule)]
    assert [word["word"] for word in shown["words"] if word["unknown"]] == ["Dachse"]


def test_walls_and_obligatory_rewrites_show_in_every_view(model):
    bench = Workbench(model, GERMAN, 'wall before "."\n"Kuchen" => "Salat"\n"habe" => 0')
    for bench.view in ("rules", "lattice", "translation"):
        assert [row[0] for row in bench.widget.shown["rules"]] == ["matches", "taken", "taken"]
    assert "salad" in bench.translation.text and not bench.errors


def test_a_mistake_in_the_glossary_has_its_line(model):
    bench = Workbench(model, GERMAN, glossary="Kuchen, pie")
    bench.glossary = "source, target, kind\n\nKuchen, tart, sometimes"
    assert bench.widget.shown["errors"]["glossary"]["line"] == 3
    assert "pie" in bench.translation.text
    assert "needs a model" in str(Workbench(glossary="a, b").errors["glossary"])


def test_objects_and_files_become_texts(model, tmp_path):
    (tmp_path / "my.rules").write_text(f"# mine\r\n{RULE}", "utf-16")
    (tmp_path / "my.tsv").write_text("Kuchen\tpie, hot\n")
    bench = Workbench(model, GERMAN, tmp_path / "my.rules", tmp_path / "my.tsv")
    assert bench.rules == f"# mine\n{RULE}"
    for glossary in (bench.glossary, {"Kuchen": "pie, hot"}, Glossary({"Kuchen": "pie, hot"})):
        bench.edit(rules=Grammar(RULE), glossary=glossary)
        assert bench.translation.text == "I have eaten the pie, hot."
    assert bench.widget.rules == RULE


def test_an_empty_workbench_can_be_shown(model):
    assert Workbench().widget.shown["paths"] == [("0.00", "")]
    assert Workbench(model).translation.text == ""


def test_a_wrong_name_is_refused(french):
    for texts in ({"grammar": SWAP}, {"view": "tree"}):
        with pytest.raises(InputError, match="rules"):
            french.edit(**texts)


def test_only_showing_it_needs_anywidget(french, monkeypatch):
    monkeypatch.setitem(sys.modules, "anywidget", None)
    monkeypatch.delitem(sys.modules, "fst_mt.workbench.widget", raising=False)
    french.rules = ""
    with pytest.raises(InputError, match="pip install anywidget"):
        french._repr_mimebundle_()
