import json
import pickle
from dataclasses import replace

import pytest

from fst_mt import Corpus, Glossary, Grammar, InputError, Model, Rule, Sentence
from fst_mt.align import Alignments
from fst_mt.parts.learning import learn_parts
from fst_mt.parts.segmenter import Segmenter
from fst_mt.parts.step import WordParts

STEP = WordParts(Segmenter.of({"walk": 4, "‿ing": 4, "wal": 1, "‿king": 1, "‿s": 2, "w": 1}), 4)
UNSEEN = "puu laulaa jarvista ."


def test_a_word_is_offered_whole_and_in_its_likely_cuts():
    costs = dict((Sentence("walking") @ STEP).paths())
    assert costs == pytest.approx({"walk ‿ing": 0, "walking": 1, "wal ‿king": 2.773}, abs=1e-3)
    assert "wal ‿king" not in Sentence("walking") @ WordParts(STEP.segmenter, 2)


def test_parts_have_positions_of_their_own_that_lead_back_to_the_word():
    lattice = Sentence("he walks", "PRON VERB") @ STEP
    assert (lattice.sentence.words, lattice.sentence.tags[1:]) == (
        ("he", "walk", "‿s"),
        ("VERB",) * 2,
    )
    assert {token[:3] for token in lattice.find("he walks").tokens} == {
        ("he", 0, 1),
        ("walks", 1, 3),
    }
    assert [token.begin for token in lattice.in_source_positions().find("he walk ‿s").tokens] == [
        0,
        1,
        1,
    ]


def test_a_capital_may_be_read_as_a_small_letter():
    assert "walk ‿s" in Sentence("Walks") @ STEP


def test_a_name_stays_whole_inside_a_sentence():
    step = WordParts(STEP.segmenter, 4, keeps_names=True)
    assert [path.text for path in Sentence("to Walking") @ step] == ["to Walking"]
    assert "walk ‿ing" in Sentence("Walking") @ step


@pytest.mark.parametrize("word", ["walks2", "walks@walking.org", "w/s", "walkx"])
def test_what_has_no_cut_stays_whole(word):
    assert [path.text for path in Sentence(word) @ STEP] == [word]


def test_learned_parts_keep_letters_with_their_marks():
    parts = learn_parts({"किताब": 3, "किताबें": 2, "▁x": 1, "12": 9}, 1)
    assert "कि" in "".join(parts) and not any(part.lstrip("‿")[0] in "ािें" for part in parts)
    assert learn_parts({"12": 9}, 10) == {}


def test_an_unseen_form_is_translated_and_its_suffix_moves(reading):
    found = reading.translate(UNSEEN)
    assert found.text == "tree sings from lake ."
    assert found.source == UNSEEN.split()
    assert found.alignment == [(0, 0), (1, 1), (2, 2), (2, 3), (3, 4)]
    assert not (found.unknown or found.dropped or found.deleted)


def test_whole_words_have_units_too(reading):
    assert ("in", "house") in [unit.target for unit in reading.decoder.lookup("talossa")]
    whole = reading.with_cascade(reading.cascade[1:])
    assert whole.translate("puu laulaa talossa .").text == "tree sings in house ."
    assert "puu laulaa jarvista ." in reading.lattice(UNSEEN)


def test_learned_parts_do_the_same(made_up):
    model = made_up(False, "parts.source=45")
    assert model.translate(UNSEEN).text == "tree sings from lake ."
    assert "source words: whole and in " in model.describe()


def test_rules_and_glossaries_speak_of_words(reading):
    moved = reading.with_grammars(Rule('"laulaa" "jarvista" => $2 $1'))
    assert moved.translate(UNSEEN).text == "tree from lake sings ."
    assert (
        reading.with_glossary({"jarvista": "ashore"}).translate(UNSEEN).text
        == "tree sings ashore ."
    )
    for entry in ("jarvista", "", "no-drop"), ("jarvista", "river", "never"):
        assert (
            reading.with_glossary(Glossary([entry])).translate(UNSEEN).text
            == "tree sings from lake ."
        )
    assert (
        "lake"
        not in reading.with_glossary(Glossary([("jarvista", "lake", "never")]))
        .translate(UNSEEN)
        .words
    )
    assert "‿x" in reading.translate("puu laulaa ‿x .").words
    # The term is no part of another word.
    text = reading.with_glossary({"talo": "home"}).translate("talo laulaa talossa .").text
    assert text == "home sings in house ."


def test_a_grammar_in_training_comes_before_the_parts(made_up, morphs):
    grammar = Grammar('"nukkuu" => "laulaa"\n"puu" "odottaa" -> $2 $1')
    model = made_up(False, source_parts=morphs, grammars=[grammar])
    found = model.translate("puu juoksee jarvista .")
    assert (found.text, found.source[2]) == ("tree runs from lake .", "jarvista")


def test_the_users_links_bound_those_of_the_parts(made_up, morphs):
    targets, sources = zip(*(one for one in made_up.pairs if one[0].count(" ") == 4), strict=True)
    links = Alignments.from_links([[(0, 1), (1, 0), (2, 2), (2, 3), (3, 4)]] * len(sources))
    corpus = replace(Corpus.from_text(sources, targets, tokenized=True), alignments=links)
    model = made_up(False, corpus=corpus, source_parts=morphs)
    assert model.lookup("laulaa")[0].target != ("sings",)
    assert model.lookup("‿sta")[0].target == ("from",)


def test_a_lattice_file_decodes_like_its_text(reading, fst_mt, tmp_path):
    reading.save(tmp_path / "model")
    lattices = fst_mt("lattice --format att --model", tmp_path / "model", stdin=UNSEEN).data
    decoded = fst_mt("decode", tmp_path / "model", "--json", stdin=lattices)
    direct = fst_mt("translate", tmp_path / "model", "--json", stdin=UNSEEN)
    for key in "text", "source", "alignment", "score":
        assert json.loads(decoded.data)[key] == json.loads(direct.data)[key]
    assert sorted(
        fst_mt("preorder --model", tmp_path / "model", stdin=UNSEEN).lines[0].split()
    ) == sorted(UNSEEN.split())
    step = pickle.loads(pickle.dumps(Model.load(tmp_path / "model").cascade[0]))
    assert "jarvi ‿sta" in Sentence("jarvista") @ step


@pytest.mark.parametrize(
    ("changes", "options", "message"),
    [
        (["parts.source=own"], {}, "--src-parts"),
        (["parts.source=50"], {"source_parts": {"a": "b"}}, "unused"),
        (["parts.target=50"], {"system": "phrase"}, "--system default"),
        (["parts.target=many"], {}, "a number from 1, or auto"),
        ([], {"source_parts": {"walking": "walk ing"}}, "cuts none of the"),
    ],
)
def test_parts_that_cannot_be_used_say_so(made_up, changes, options, message):
    with pytest.raises(InputError, match=message):
        made_up(False, *changes, **options)


def test_a_word_seen_twice_is_not_dropped_though_training_reads_it_four_times(made_up, morphs):
    targets, sources = zip(*made_up.pairs, *[("sings .", "harvinainen laulaa .")] * 2, strict=True)
    model = made_up(False, corpus=Corpus.from_text(sources, targets), source_parts=morphs)
    assert all(unit.target for unit in model.lookup("harvinainen"))
    assert not model.translate("puu harvinainen laulaa .").dropped
