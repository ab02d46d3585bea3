import pickle
from itertools import product

import pytest

from fst_mt import Corpus, Grammar, Lattice, Model, train
from fst_mt.decode.series import join_features
from fst_mt.training.recipes import RECIPES
from fst_mt.translating.review import Reviewer

PARTS = ["Die Suppe ist kalt.", "Ich habe frisches Brot gekauft.", "Der Hund schläft."]
LINE = " ".join(PARTS)


@pytest.fixture(scope="module")
def model(trained):
    return Model.load(trained())


@pytest.mark.parametrize("system", RECIPES)
def test_each_sentence_is_translated_as_if_it_stood_alone(trained, system):
    model = Model.load(trained(system))
    whole, parts = model.translate(LINE), [model.translate(part) for part in PARTS]
    assert whole.text == " ".join(part.text for part in parts)
    assert whole.score == pytest.approx(sum(part.score for part in parts))
    assert whole.score == pytest.approx(sum(step.score for step in whole.steps), abs=1e-3)
    links, source, target = [], 0, 0
    for part in parts:
        links += [(one + source, other + target) for one, other in part.alignment]
        source, target = source + len(part.source), target + len(part.words)
    assert whole.alignment == links
    assert set(whole.path.arcs) <= set(whole.lattice.arcs)
    assert pickle.loads(pickle.dumps(whole.detached())).trace() == whole.trace()
    assert "Suppe" in whole.draw().svg()


def test_an_nbest_list_has_the_best_combinations(model):
    lists = [model.decoder.nbest(model.lattice(part), 8, model.beam) for part in PARTS]
    sums = sorted((sum(one.score for one in row) for row in product(*lists)), reverse=True)
    found = model.nbest(lattice := model.lattice(LINE), 8)
    assert [one.score for one in found] == pytest.approx(sums[:8])
    for_tuning = [model.decoder.nbest_features(one, 8, model.beam) for one in model.parts(lattice)]
    texts, features = join_features(for_tuning, model.weights.values(), 8)
    assert texts == [" ".join(one.words) for one in found]
    assert features[1].tolist() == pytest.approx(list(found[1].features.values()))


def test_other_outputs_go_line_for_line_too(model):
    lattice, best = model.lattice(LINE), model.translate(LINE)
    assert model.mbr(lattice).text == " ".join(model.mbr(model.lattice(p)).text for p in PARTS)
    assert tuple(model.translation_lattice(lattice).best_path().words) == best.words
    reviewer = Reviewer(model)
    alone = [value for part in PARTS for value in reviewer.translate(part).confidence]
    assert reviewer.translate(LINE).confidence == pytest.approx(alone)


def test_a_lattice_that_lost_its_sentence_is_cut_by_its_tokens(model):
    lattice = Lattice.from_fst(model.lattice(LINE).fst)
    assert len(model.parts(lattice)) == 3
    assert model.decode(lattice).text == model.translate(LINE).text


def test_a_lattice_whose_paths_cross_a_full_stop_stays_whole(model):
    lattice = model.sentence(LINE) @ Grammar('"." "ich" -> "ich" "."')
    assert [part.native.length() for part in model.parts(lattice)] == [11, 4]


def test_rules_and_terms_apply_to_each_sentence(model):
    steered = model.with_grammars(Grammar('"kalt" "." => "." "kalt"\nwall after "habe"'))
    steered = steered.with_glossary({"frisches Brot": "new loaves"})
    assert steered.translate(LINE).text == " ".join(steered.translate(p).text for p in PARTS)


@pytest.mark.parametrize(
    ("source", "target"),
    [
        ("Die [Suppe] ist (kalt).", "The [soup] is (cold)."),
        ("## Die Suppe ist kalt.", "## The soup is cold."),
        ("  12. Die Suppe ist kalt.", "  12. The soup is cold."),
        ("> - [x] Die Suppe ist kalt.", "> - [x] The soup is cold."),
        (
            "Die **Suppe** ist [kalt](http://a.org/b_(c)).",
            "The **soup** is [cold](http://a.org/b_(c)).",
        ),
        ("(Die Suppe ist kalt.) Die Suppe ist kalt.", "(The soup is cold.) The soup is cold."),
    ],
)
def test_marks_stay_around_what_they_held(model, source, target):
    assert model.translate(source).text == target


def test_quotes_move_with_their_words(model):
    assert model.translate("Ich habe „frisches Brot“ gekauft.").text.endswith("bread“.")


def test_brackets_stay_words_for_the_rules_and_terms_that_name_them(model):
    line = "Die Suppe (alt) ist kalt."
    deleting = model.with_grammars(Grammar('"(" "alt" ")" => 0'))
    assert deleting.translate(line).text == "The soup is cold."
    assert "broth is" in model.with_glossary({"Suppe (alt)": "broth"}).translate(line).text


def test_text_typed_without_capitals_is_cut_too(model):
    assert model.translate("die suppe ist kalt. der hund schläft.").text.startswith(
        "The soup is cold. The"
    )


def test_thai_sentences_are_parted_by_a_space():
    corpus = Corpus.from_text(["Cats sleep.", "Dogs run."] * 5, ["แมวนอนหลับ", "สุนัขกำลังวิ่ง"] * 5)
    model = train(corpus, system="phrase", jobs=1)
    alone = [model.translate(one).text for one in ("Cats sleep.", "Dogs run.")]
    assert model.translate("Cats sleep. Dogs run.").text == " ".join(alone)


def test_no_term_is_cut(model):
    steered = model.with_glossary({"Oh! Suppe": "Oh-soup"})
    assert "Oh-soup" in steered.translate("Die Oh! Suppe ist kalt.").text


def test_force_reaches_a_translation_with_brackets(model):
    lattice = model.lattice("Die Suppe ist (kalt).")
    assert model.force(lattice, "The soup is (cold).")
    assert not model.force(model.lattice("Die Suppe ist kalt."), "The soup is (cold).")


def test_a_lattice_file_keeps_sentences_and_brackets_in_order(fst_mt, trained, model):
    lattices = fst_mt("lattice --format far --model", trained(), stdin=f"{LINE}\n[1] und [2].\n")
    found = fst_mt("decode", trained(), stdin=lattices.data).lines
    assert found == [model.translate(LINE).text, "[1] and [2]."]
