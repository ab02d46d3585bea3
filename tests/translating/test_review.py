import json
import pickle
import tarfile
from dataclasses import replace
from pathlib import Path

import numpy as np
import pynini
import pytest

from fst_mt import Model, Rule, Sentence
from fst_mt.decode import Decoder
from fst_mt.text import Ragged, Vocabulary
from fst_mt.translating.cascade import ModelCascade
from fst_mt.translating.review import Dropped, Reviewer, json_line
from fst_mt.units import UnitTable

GERMAN = "Ich habe die Suppe gekocht."


def model_of(*units, empty_units=False):
    """Each unit is a source, a target, links as a flat list, and a probability."""
    sources, targets, links, probabilities = zip(*units, strict=True)
    scores = {"forward": np.log(probabilities)}
    if empty_units:
        scores["empty_tuples"] = np.array([not target for target in targets])
    sides = (Vocabulary.encode([one.split() for one in side]) for side in (sources, targets))
    table = UnitTable.build(*sides, scores, Ragged.from_rows(links))
    weights = {"forward": 1, "words": -2, "unknown": -1}
    return Model("phrase", ModelCascade(), Decoder(table, [], weights), 20)


WORDS = [
    ("hund", "dog", [0, 0], 1.0),
    ("schläft", "sleeps", [0, 0], 0.55),
    ("schläft", "rests", [0, 0], 0.45),
    ("nicht", "not", [0, 0], 0.8),
]


@pytest.fixture(scope="module")
def tuples():
    return model_of(*WORDS, ("nicht", "", [], 0.2), empty_units=True)


def test_a_word_that_is_translated_by_nothing(tuples):
    review = Reviewer(tuples).translate("rex hund schläft nicht")
    assert review.translation.text == "rex dog sleeps"
    assert review.dropped == (Dropped(3, "nicht", "model", 0.8, "not"),)
    assert review.as_dict()["unknown"] == [{"position": 0, "word": "rex"}]
    assert "\n  dropped: nicht (3)\n" in review.translation.trace()


def test_a_word_without_a_link_in_a_longer_unit():
    model = model_of(*WORDS, ("schläft nicht", "sleeps", [0, 0], 1.0))
    review = Reviewer(model).translate("hund schläft nicht")
    assert review.dropped == (Dropped(2, "nicht", "model", 0.5, "not"),)


def test_a_word_that_a_transducer_deletes(tuples):
    model = tuples.with_grammars(pynini.cross("hund", ""))
    review = Reviewer(model).translate("schläft hund schläft")
    assert review.dropped == (Dropped(1, "hund", "rule", 1.0, "dog"),)
    assert "\n  deleted: hund (1)\n" in review.translation.trace()


def test_rules_and_links_are_in_the_inputs_positions(tuples):
    rule = Rule('"hund" "schläft" -> $2 $1 @ 0.5')
    model = tuples.with_grammars(rule).with_weights({"rules": 1})
    found = Reviewer(model).translate(Sentence("hund schläft")).as_dict()
    assert (found["source"], found["target"]) == (["hund", "schläft"], ["sleeps", "dog"])
    assert found["alignment"] == [[0, 1], [1, 0]]
    assert [one["rule"] for one in found["rules"]] == [str(rule)]


def test_a_word_with_a_close_rival_is_doubted(tuples):
    _, dog, sleeps, _ = Reviewer(tuples).translate("a hund schläft b").confidence
    assert 1 > dog > sleeps > 0


def test_confidence_does_not_depend_on_the_scale_of_the_weights(trained):
    model = Model.load(trained())
    scaled = model.with_weights({name: 8 * weight for name, weight in model.weights.items()})
    first, second = (Reviewer(one).translate(GERMAN).confidence for one in (model, scaled))
    assert first == pytest.approx(second, abs=0.01)


def test_a_reviewer_can_be_sent_to_a_cluster(trained):
    reviewer = Reviewer(Model.load(trained()))
    here = reviewer.translate(GERMAN).as_dict()
    assert pickle.loads(pickle.dumps(reviewer)).translate(GERMAN).as_dict() == here


def test_a_line_of_json_is_one_readable_line(tuples):
    review = Reviewer(tuples).translate("hund")
    review = replace(review, translation=replace(review.translation, text="ü\u2028\u2029\x85\r"))
    (line,) = json_line([review], is_list=False).splitlines()
    assert "ü" in line and json.loads(line)["text"] == review.translation.text


@pytest.mark.parametrize("options", ["--jobs 1", "--jobs 2 --nbest 3", "--jobs 1 --mbr"])
def test_one_object_for_each_line(fst_mt, trained, options):
    text = f"{GERMAN}\n\nIch habe die <b>Xyzzy</b> gekocht.\n"
    lines = fst_mt("translate", trained(), "--json", options, stdin=text).lines
    soup, blank, marked = map(json.loads, lines)
    assert soup["text"] == Model.load(trained()).translate(GERMAN).text
    assert len(soup["confidence"]) == len(soup["target"])
    assert len(soup.get("alternatives", ())) == 2 * ("nbest" in options)
    assert (blank["text"], blank["source"], blank["confidence"]) == ("", [], [])
    assert "<b>Xyzzy</b>" in marked["text"]
    assert marked["unknown"] == [{"position": 3, "word": "Xyzzy"}]


def test_every_system_is_reviewed(tmp_path):
    with tarfile.open(Path(__file__).parents[1] / "stored/format-2.tar.xz") as archive:
        archive.extractall(tmp_path, filter="data")
    for system in "default", "ngram", "preorder", "phrase", "chunk", "hiero", "ebmt":
        reviewer = Reviewer(Model.load(tmp_path / system))
        review = reviewer.translate("Ich habe die Donaudampfer gekocht.")
        (copy,) = review.translation.unknown
        assert (copy.begin, copy.word) == (3, "Donaudampfer")
        assert review.translation.words[np.argmin(review.confidence)] == copy.word
        assert reviewer.translate("").confidence == ()


def test_the_source_of_a_lattice_is_the_path_that_was_taken(fst_mt, trained):
    plf = "((('die',1,1),),(('Xyzzy',0.01,1),('Suppe',0.99,1),),)\n"
    run = fst_mt("decode", trained(), "--json --jobs 1 --format plf", stdin=plf)
    assert json.loads(run.data)["source"] == ["die", "Suppe"]


@pytest.mark.parametrize("option", ["--trace", "--lattices plf"])
def test_json_goes_with_no_other_format(fst_mt, trained, option):
    run = fst_mt("translate", trained(), "--json", option, status=(1, 2))
    assert "nothing but JSON" in run.errors
