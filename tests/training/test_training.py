import json
import shutil

import pytest

from fst_mt import Corpus, DevSet, InputError, Model, Rule, Sentence, train
from fst_mt.training.tuning import tune_model
from fst_mt.tune import TuningSettings

UNTUNED = ["tuning.iterations=0"]
VERBS = {"want": "veux", "know": "sais", "see": "vois", "sing": "chante"}


def tagged(text):
    tags = ["V" if word in VERBS else {"I": "PRON"}.get(word, "X") for word in text.split()]
    return Sentence(text, tags=tags)


@pytest.fixture(scope="module")
def negation(aligned):
    """`sing` is never seen after `don't`, and `don't` is never seen whole."""
    plain = [(tagged(f"I {verb}"), f"je {VERBS[verb]}", "0-0 1-1") for verb in VERBS]
    negated = [
        (tagged(f"I don't {verb}"), f"je ne {VERBS[verb]} pas", "0-0 1-1 1-3 2-2")
        for verb in ("want", "know", "see")
    ]
    return aligned(*plain, *negated)


@pytest.mark.parametrize("system", ["ngram", "default"])
def test_figure_3_of_crego_and_yvon(negation, system):
    settings = ["rules.layer=pos", "unfolding.split=true", *UNTUNED]
    model = train(negation, system=system, settings=settings)
    rule = Rule(""""don't" V -> "don't"^1 V "don't"^2""")
    assert (rule.items, rule.order) in [(one.items, one.order) for one in model.grammar]
    assert "don't^1 want don't^2" in model.lattice(tagged("don't want"))
    assert model.translate(tagged("don't want")).text == "ne veux pas"
    unseen = model.lattice(tagged("I don't sing"))
    assert model.force(unseen, "je ne chante pas").translation.path.text == "I don't^1 sing don't^2"
    if system == "ngram":  # untuned networks from a few sentences may prefer another order
        assert model.decode(unseen).text == "je ne chante pas"
    assert model.translate(tagged("I don't")).text == "je ne pas"


def test_without_splitting_the_gap_cannot_be_filled(negation):
    settings = ["rules.layer=pos", "unfolding.split=false", *UNTUNED]
    model = train(negation, system="ngram", settings=settings)
    assert model.translate(tagged("I don't want")).text == "je ne veux pas"
    assert not model.force(model.lattice(tagged("I don't sing")), "je ne chante pas")


@pytest.mark.parametrize(
    ("system", "changes"), [("ngram", ["rules.layer=pos"]), ("default", ["rules.layer=class"])]
)
def test_a_model_of_tagged_text_says_once_that_it_misses_the_tags(
    negation, caplog, system, changes
):
    model = train(negation, system=system, settings=[*changes, *UNTUNED])
    caplog.clear()
    model.translate(tagged("I don't want"))
    model.translate("")
    assert not caplog.text
    model.translate("I don't want")
    list(model.translate_all(["I want", "I see"]))
    assert caplog.text.count("trained with tags that the input lacks") == 1
    caplog.clear()
    list(model.with_beam(5).translate_all([Sentence("I want", tags="PRP VBP")]))
    assert "trained with tags" in caplog.text


def test_a_model_of_parsed_text_says_that_it_misses_the_trees(aligned, caplog):
    sentence = Sentence("cake eats", tags="NOUN VERB", heads="2 0", relations="obj root")
    settings = ["rules.layer=class", "rules.syntax=true", "rules.chunks=true", *UNTUNED]
    model = train(aligned((sentence, "eats cake", "0-1 1-0")), system="ngram", settings=settings)
    model.translate(sentence)
    assert "trained with" not in caplog.text
    model.translate("cake eats")
    assert "trained with trees and chunks" in caplog.text


def test_a_dev_set_is_held_out_of_a_corpus_that_can_spare_one(aligned):
    corpus = aligned(*((f"s{n}", f"t{n}", "0-0" if n % 2 else "") for n in range(200)))
    rest, dev = corpus.hold_out()
    assert (len(rest), len(dev.sources)) == (180, 20)
    assert {*rest.source, *dev.sources} == set(corpus.source)
    assert [str(one)[1:] for one in dev.sources] == [str(one)[1:] for (one,) in dev.references]
    assert [int(str(one)[1:]) % 2 for one in rest.source] == list(map(len, rest.alignments))
    assert corpus.take(range(199)).hold_out()[1] is None


def test_skipped_pairs_are_counted_and_later_ones_keep_their_links(aligned, caplog):
    corpus = aligned(("", "x", ""), ("a a a", "x", "2-0"), ("a b", "y x", "0-1 1-0"), ("a", "", ""))
    cleaned = corpus.cleaned(2)
    assert (cleaned.source, list(cleaned.alignments)) == ([Sentence("a b")], [[(0, 1), (1, 0)]])
    assert "skipped 2 of 4 pairs for an empty side, first number 1" in caplog.text
    assert "skipped 1 of 4 pairs for over 2 words" in caplog.text
    for hopeless in corpus, Corpus([], []):
        with pytest.raises(InputError, match="no sentence pair is left"):
            hopeless.cleaned(1)


def test_a_corpus_without_any_link_trains(aligned):
    model = train(aligned(("a b", "x y", ""), ("c", "z", "")), settings=UNTUNED)
    assert model.translate("c a b").words in [("z", "x", "y"), ("x", "y", "z")]


def test_a_model_without_a_word_count_is_tuned(trained, sample, tmp_path):
    folder = shutil.copytree(trained("ngram"), tmp_path / "model")
    manifest = json.loads((folder / "model.json").read_text())
    del manifest["weights"]["words"]
    (folder / "model.json").write_text(json.dumps(manifest))
    dev = DevSet.read(sample / "dev.de", [sample / "dev.en"])
    tuned = tune_model(Model.load(folder), dev, TuningSettings(iterations=1, nbest=5), jobs=1)
    assert tuned.weights.keys() == manifest["weights"].keys()


@pytest.mark.parametrize(("reordered", "phrase"), [(False, "I it see"), (True, "I see it")])
def test_preorder_takes_its_phrases_from_either_order(aligned, reordered, phrase):
    pairs = [(tagged(f"I it {one}"), f"je {VERBS[one]} ça", "0-0 1-2 2-1") for one in VERBS]
    settings = [*UNTUNED, f"reorder_training={reordered}"]
    model = train(aligned(*pairs), system="preorder", settings=settings, jobs=1)
    assert [one for one in ("I it see", "I see it") if model.lookup(one)] == [phrase]
    assert model.translate(tagged("I it see")).text == "je vois ça"
