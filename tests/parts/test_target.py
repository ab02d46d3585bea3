import pytest

from fst_mt import Glossary, Lattice, Model, Sentence
from fst_mt.decode.joining import joined_lattice, joined_text
from fst_mt.models import NgramModel
from fst_mt.text import Vocabulary
from fst_mt.translating.review import Reviewer

UNSEEN, WRITTEN = "tree sings from lake .", "puu laulaa jarvista ."


def test_a_form_that_was_never_seen_is_written_as_one_word(writing):
    found = writing.translate(UNSEEN)
    assert (found.text, found.words) == (WRITTEN, tuple(WRITTEN.split()))
    assert found.alignment == [(0, 0), (1, 1), (2, 2), (3, 2), (4, 3)]
    assert [word for step in found.steps for word in step.target] == WRITTEN.split()
    assert sum(step.score for step in found.steps) == pytest.approx(found.score, abs=1e-3)
    assert "jarvista" in found.trace() and "‿sta" in found.trace()
    assert len(Reviewer(writing).translate(UNSEEN).confidence) == 4


def test_all_results_have_whole_words(writing, texts_in):
    lattice = writing.lattice(UNSEEN)
    nbest, paths = writing.nbest(lattice, 20), writing.translation_lattice(lattice).paths(20)
    assert (paths[0].text, paths[0].cost) == (WRITTEN, pytest.approx(-nbest[0].score, abs=1e-3))
    tuned, _ = writing.decoder.nbest_features(lattice, 20)
    texts = [*(one.text for one in (*nbest, *paths)), *tuned, *texts_in(nbest[0].draw())]
    assert len(nbest) > 5 and not any("‿" in text for text in texts)
    assert writing.mbr(lattice).text == writing.force(lattice, WRITTEN).translation.text == WRITTEN
    assert str(writing.force(lattice, "puu laulaa pihasta .")).startswith(
        "unreachable after 2 of 4"
    )


def test_the_model_of_whole_words_scores_the_words(writing):
    model = next(one.model for one in writing.decoder.ngrams if one.name == "target_lm")
    for found in writing.nbest(writing.lattice("yard sings in house unheard ."), 3):
        assert found.features["target_lm"] == pytest.approx(model.score(found.words), abs=1e-3)


def test_further_text_makes_a_form_a_real_word(made_up, morphs, writing):
    words, rows = Vocabulary.encode([WRITTEN.split(), ["vene", "."]])
    extra = NgramModel.estimate(rows, words, 2)
    found = made_up(True, target_parts=morphs, language_models=[extra]).translate(UNSEEN)
    assert found.features["extra_lm_1"] == pytest.approx(extra.score(WRITTEN), abs=1e-3)


def test_a_glossary_is_obeyed_word_for_word(writing):
    assert "meri" in writing.with_glossary({"lake": "meri"}).translate(UNSEEN).words
    assert "talosta" in writing.with_glossary({"lake": "talosta"}).translate(UNSEEN).words
    kept = writing.with_glossary(Glossary([("lake", "", "keep")]))
    assert (
        kept.translation_lattice(kept.lattice(UNSEEN)).best_path().text
        == kept.translate(UNSEEN).text
    )
    assert "lake" in kept.translate(UNSEEN).words
    for entry in ("lake", "", "no-drop"), ("lake", "jarvi", "offer"):
        assert writing.with_glossary(Glossary([entry])).translate(UNSEEN).text == WRITTEN
    banned = writing.with_glossary(Glossary([("lake", "jarvista", "never")]))
    assert "jarvista" not in banned.translate(UNSEEN).words
    assert "jarvista" not in banned.mbr(banned.lattice(UNSEEN)).words
    assert "jarvista" not in banned.decoder.decode_with_lattice(banned.lattice(UNSEEN))[0].words


@pytest.mark.parametrize(
    ("parts", "text"),
    [("a ‿b ‿c d", "abc d"), ("‿b a", "a"), ("%s ‿b , ‿c 5 ‿d", "%s , 5"), ("a ‿ b", "a ‿ b")],
)
def test_a_part_joins_only_a_word(parts, text):
    assert joined_text(parts) == text
    assert [path.text for path in joined_lattice(Lattice.of(Sentence(parts)))] == [text]


def test_the_search_writes_no_part_after_a_number(writing):
    found = writing.nbest(writing.lattice("tree sings from 1999 ."), 5)
    for one in found:
        assert one.features["words"] == sum(
            len(writing.decoder.segmenter.cut(word)) for word in one.words
        )


def test_a_stored_model_is_the_same(writing, tmp_path):
    writing.save(tmp_path / "model")
    loaded = Model.load(tmp_path / "model")
    assert loaded.translate(UNSEEN).features == writing.translate(UNSEEN).features
    assert "parts.target=own" in loaded.settings and "from your morphology" in loaded.describe()


def test_parts_that_only_align_leave_the_words_whole(made_up):
    model = made_up(True, "parts.target=align")
    assert not any("‿" in word for word in model.decoder.table.target_words)
    assert model.translate("tree sings in house .").text == "puu laulaa talossa ."


def test_parts_that_do_not_spell_their_word_are_named(made_up, morphs, caplog):
    model = made_up(True, target_parts=morphs | {"talossa": "talo+Ine"})
    assert "1 words stay whole" in caplog.text
    assert model.translate("tree sings in house .").text == "puu laulaa talossa ."
