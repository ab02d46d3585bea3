import json
import math
import pickle
import re
import sys
from collections import Counter
from dataclasses import replace

import numpy as np
import pynini
import pytest
import sacrebleu

from fst_mt import Corpus, DevSet, Glossary, InputError, Model, Rule, train, tune_model
from fst_mt.errors import ModelError
from fst_mt.lattice import Arc, Lattice, Scores, Token
from fst_mt.neural.network import BOUNDARY, Network
from fst_mt.neural.revising import FLOORS
from fst_mt.neural.revision import Revision, source_words, with_first_links
from fst_mt.neural.search import FEATURES, Search
from fst_mt.neural.steering import drops_content, is_faithful
from fst_mt.text.parts import is_tied
from fst_mt.training.neural.tuning import SecondTuning
from fst_mt.tune import TuningSettings

TEXT = "Ich habe heute frisches Brot gekauft."
METHODS = "rescoring", "guided"


def test_rescoring_stays_within_the_lattice_and_knows_what_it_loses(revised):
    model = revised("rescoring")
    lattice = model.lattice(TEXT)
    translations, found = model.translation_lattice(lattice), model.nbest(lattice, 5)
    assert len(found) > 1 and any(one.words != one.first.words for one in found)
    for one in found:
        loss = translations.find(one.words).cost - translations.best_path().cost
        assert one.features["first_pass"] == pytest.approx(-loss, abs=1e-2)


@pytest.mark.parametrize("method", METHODS)
def test_without_the_network_the_lattice_decides(revised, method):
    model = revised(method)
    weights = dict.fromkeys(FEATURES, 0) | {
        "first_pass": 1,
        "posterior_4": 5,
        "posterior_2": 5,
        "tokens": -2 * (method == "guided"),
        "network": 1e-6,
    }
    quiet = replace(model, second_pass=model.second_pass.with_weights(weights))
    assert (
        quiet.translate("Die Suppe ist kalt.").text
        == model.first_pass().translate("Die Suppe ist kalt.").text
    )


def test_the_guided_search_may_leave_the_lattice(revised):
    model = revised("guided")
    assert model.translate(TEXT).words not in model.translation_lattice(model.lattice(TEXT))


def test_the_floors_keep_even_a_bad_network_to_the_lattice(revised):
    model = revised("guided", FLOORS)
    assert model.translate(TEXT).words in model.translation_lattice(model.lattice(TEXT))


def test_the_guided_search_makes_up_no_words(revised, sample):
    model = revised("guided")
    for text in (sample / "dev.de").read_text().splitlines()[:10]:
        offered = model.translation_lattice(lattice := model.lattice(text)).native.words()
        words = {word for one in model.nbest(lattice, 5) for word in one.words} - {*offered}
        assert all(word in model.decoder.table.target_words for word in words)


@pytest.mark.parametrize(
    ("after", "is_refused"),
    [
        ("the price .", True),
        (".", True),
        ("price is fair .", False),
        ("the price is right .", False),
        ("fair is the price .", False),
    ],
)
def test_only_small_words_may_go_with_nothing_in_their_place(after, is_refused):
    before = ["the", "price", "is", "fair", "."]
    assert drops_content(before, after.split(), {"the", "is", "."}) == is_refused


@pytest.mark.parametrize(
    ("after", "is_refused"),
    [
        ("they labour in the yard and we are with them", True),
        ("they labour in the yard and plant yard plant trees", True),
        ("they dig holes in their yard plant trees", True),
        ("they dig in the the yard and plant trees and we are with them", True),
        ("they hoe in the yard and plant trees and we are with them", False),
    ],
)
def test_new_or_repeated_words_do_not_excuse_the_loss_of_a_clause(after, is_refused):
    before = "they dig holes in the yard and plant trees and we are with them"
    small = {"they", "in", "the", "and", "we", "are", "with", "them"}
    assert drops_content(before.split(), after.split(), small) == is_refused


@pytest.mark.parametrize("method", METHODS)
def test_a_liking_for_short_translations_loses_no_content(revised, sample, method, monkeypatch):
    monkeypatch.setattr("fst_mt.neural.revising._SMALL_WORDS", 0)
    model = revised(method)
    weights = dict.fromkeys(FEATURES, 0) | {"network": 1e-6, "first_pass": 0.1, "tokens": -5}
    terse = replace(model, second_pass=model.second_pass.with_weights(weights))
    for text in (sample / "dev.de").read_text().splitlines()[:20]:
        found = terse.translate(text)
        assert not drops_content(found.first.words, found.words, set())


def test_a_word_of_the_lattice_costs_little_however_much_it_surprises(untrained):
    a, b = [token for token in untrained.common if not is_tied(token)][:2]
    parts = untrained.target.segmenter.cut(rare := "threadbare")
    bias = np.zeros(untrained.target.size, np.float32)
    bias[BOUNDARY] = 500
    network = Network(untrained.source, untrained.target, untrained.weights | {"output_bias": bias})
    arcs = [Arc(0, 1, Token(a)), Arc(1, 2, Token(rare)), Arc(1, 2, Token(b), Scores(0.5))]
    search = Search(network, ["Brot"], Lattice.from_arcs(arcs, [2]), None, FLOORS)
    weights = dict.fromkeys(FEATURES, 0.0) | {"network": 1, "first_pass": 1}
    found = list(search.run(weights, 6, 50, 50))
    costs = {tuple(one.tokens): -one.features[0] for one in found}
    assert len(parts) > 1 and costs[a, *parts] == pytest.approx(4 + 4 + 1.5 * (len(parts) - 1))
    assert costs[a, b] == pytest.approx(4 + 4 + 0.5)
    new = next(search.run(weights | {"network": 1e-3, "unoffered": 10}, 6, 1, 1))
    assert new.features[-1] > 0 and new.features[0] < -300 * new.features[-1]
    scores = [one.features @ list(weights.values()) for one in found]
    assert scores == pytest.approx(sorted(scores, reverse=True), abs=1e-3)


def edit_distance(one, other):
    row = range(len(other) + 1)
    for word in one:
        before, row = row, [row[0] + 1]
        for at, wanted in enumerate(other):
            row.append(min(row[-1] + 1, before[at + 1] + 1, before[at] + (word != wanted)))
    return row[-1]


def test_the_guided_search_pays_for_the_nearest_path_and_earns_its_ngrams_once(untrained):
    a, b, c, d = [token for token in untrained.common if not is_tied(token)][:4]
    paths = {(a, b, c): 0.0, (a, d): 0.5, (d, d, c, b, a): 1.0}
    arcs = [
        Arc(
            start if at else 0,
            start + 1 if at + 1 < len(path) else 1,
            Token(word),
            Scores(cost * (not at)),
        )
        for number, (path, cost) in enumerate(paths.items(), 1)
        for at, word in enumerate(path)
        for start in [10 * number + at]
    ]
    search = Search(untrained, ["Brot"], Lattice.from_arcs(arcs, [1]), None)
    weights = dict(zip(FEATURES, [0.05, 0.3, 0.2, 0.2, 0.2, 0.2, 0.4, 0, 0], strict=True))
    found = list(search.run(weights, 2, 30, 30))
    assert len(found) >= 30

    def ngrams(words, order):
        padded = [*[""] * (order > 1), *words, ""]
        return Counter(zip(*(padded[at:] for at in range(order)), strict=False))

    total = sum(math.exp(-cost) for cost in paths.values())
    for one in found:
        loss = min(cost + 2 * edit_distance(one.tokens, path) for path, cost in paths.items())
        earned = [
            sum(
                min(
                    count,
                    sum(
                        ngrams(path, order)[ngram] * math.exp(-cost) / total
                        for path, cost in paths.items()
                    ),
                )
                for ngram, count in ngrams(one.tokens, order).items()
            )
            for order in (1, 2, 3, 4)
        ]
        assert one.features[1:7] == pytest.approx([-loss, *earned, len(one.tokens)], abs=1e-4)
    scores = [one.features @ list(weights.values()) for one in found]
    assert scores == pytest.approx(sorted(scores, reverse=True), abs=1e-4)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("floors", [None, FLOORS])
def test_steering_survives(revised, method, floors):
    model = revised(method, floors)
    terms = Glossary([("Brot", "loaf"), ("heute", "today", "never")])
    words = model.with_glossary(terms).translate(TEXT).words
    assert "loaf" in words and "today" not in words
    text = model.translate("Ich habe %s um 12:30 <b>Brot</b> für %d gekauft.").text
    assert text.index("%s") < text.index("%d") and "12:30" in text and "</b>" in text
    ruled = model.with_grammars(Rule('"Brot" => "Suppe"'))
    assert ruled.translate(TEXT).words in ruled.translation_lattice(ruled.lattice(TEXT))


@pytest.mark.parametrize("method", METHODS)
def test_what_a_transducer_rewrites_is_what_the_network_reads_and_it_binds(revised, method):
    model = revised(method).with_grammars(pynini.string_map([("Brot", "Suppe")]))
    found = model.translate(TEXT)
    assert " ".join(source_words(found).values()).endswith("frisches Suppe gekauft .")
    assert found.words in model.translation_lattice(model.lattice(TEXT))


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    ("text", "wanted"),
    [
        ("Ich habe <b>frisches Brot</b> gekauft.", r"<b>[^<]+</b>"),
        ("Ich habe ‿ab gekauft.", "‿ab"),
        ("Ich habe Xaver und привет gesehen.", "Xaver"),
        ("Ich habe Xaver und привет gesehen.", "привет"),
    ],
)
def test_markup_keeps_words_and_unknown_words_stay(revised, method, text, wanted):
    assert re.search(wanted, revised(method).translate(text).text)


def test_one_of_two_equal_placeholders_may_not_move(trained):
    model = Model.load(trained())
    first = model.translate(
        lattice := model.lattice("Ich habe %s und frisches Brot für %s gekauft.")
    )

    def is_kept(words):
        links = with_first_links(first, words, [(0, at) for at in range(len(words))])
        return is_faithful(Revision.of(first, words, links, {}, np.zeros(0)), lattice)

    at = first.words.index("%s")
    assert is_kept(first.words[1:])
    assert not is_kept((*first.words[:at], *first.words[at + 1 :], "%s"))


def test_a_term_binds_only_its_own_sentence(revised):
    plain = revised("guided")
    model = plain.with_glossary({"Suppe": "broth"})
    both, alone = model.translate(f"{TEXT} Die Suppe ist kalt."), plain.translate(TEXT)
    assert both.sentences[0].words == alone.words and "broth" in both.words


@pytest.mark.parametrize(
    "change",
    [
        {"method": "Guided"},
        {"weights": [1]},
        {"list_size": 10**30},
        {"floors": [1, 1]},
        {"floors": ["low", 0]},
    ],
)
def test_damaged_settings_are_reported(revised, tmp_path, change):
    revised("guided").save(tmp_path / "model")
    path = tmp_path / "model" / "neural" / "settings.json"
    path.write_text(json.dumps(json.loads(path.read_text()) | change))
    with pytest.raises(ModelError, match=r"settings\.json"):
        Model.load(tmp_path / "model")


@pytest.mark.parametrize("method", METHODS)
def test_lines_with_no_sentence_or_several(revised, method):
    model = revised(method)
    assert model.translate("").text == ""
    both, each = (
        model.translate(f"{TEXT} Die Suppe ist kalt."),
        [model.translate(one) for one in (TEXT, "Die Suppe ist kalt.")],
    )
    assert both.words == each[0].words + each[1].words
    assert both.alignment[-1] == (
        7 + each[1].alignment[-1][0],
        len(each[0].words) + each[1].alignment[-1][1],
    )
    assert pickle.loads(pickle.dumps(both.detached())).trace() == both.trace()


def test_the_trace_and_the_picture_show_both_passes(revised, texts_in):
    found = revised("guided").translate(TEXT)
    old, new = found.changes[0]
    change = f"changed: {old or '∅'} => {new or '∅'}"
    assert change in found.trace() and found.first.trace() in found.trace()
    assert {"first pass", "source", "revised", "Brot", "network"} <= set(texts_in(found.draw()))


def test_a_stored_model_needs_no_library_and_one_flag_leaves_the_network_out(
    revised, trained, fst_mt, tmp_path, monkeypatch
):
    monkeypatch.setitem(sys.modules, "torch", None)
    model, folder = revised("rescoring", FLOORS), tmp_path / "model"
    model.save(folder)
    assert fst_mt("translate", folder, stdin=TEXT).lines == [model.translate(TEXT).text]
    assert (
        fst_mt("translate --first-pass", folder, stdin=TEXT).lines
        == fst_mt("translate", trained(), stdin=TEXT).lines
    )
    lattices = fst_mt("lattice --model", folder, stdin=TEXT).data
    found = json.loads(fst_mt("decode --json", folder, stdin=lattices).data)
    assert len(found["confidence"]) == len(found["target"]) > 3
    assert Model.load(folder).second_pass.floors == FLOORS
    assert "rescoring the lattice" in Model.load(folder).describe()


def test_draw_and_report_leave_the_network_out_too(revised, trained, fst_mt, sample, tmp_path):
    revised("guided").save(folder := tmp_path / "model")
    (grammar := tmp_path / "rules.txt").write_text('"ich" "habe" -> "habe" "ich"\n')
    dev = "--grammar", grammar, "--dev-src", sample / "dev.de", "--dev-ref", sample / "dev.en"
    for command, more in ("draw --translation --model", ()), ("report", dev):
        plain = fst_mt(command, trained(), *more, stdin=TEXT).lines
        assert fst_mt(command, folder, *more, "--first-pass", stdin=TEXT).lines == plain
        assert fst_mt(command, folder, *more, stdin=TEXT).lines != plain


@pytest.mark.parametrize("name", ["decode", "mbr", "translation_lattice", "force"])
def test_text_in_place_of_a_lattice_is_reported(revised, name):
    with pytest.raises(InputError, match=r"model\.lattice\(text\)"):
        getattr(revised("guided"), name)(TEXT, *["Bread."] * (name == "force"))


def test_training_says_that_it_needs_the_library(monkeypatch):
    monkeypatch.setattr("fst_mt.training.neural.second_pass.find_spec", lambda name: None)
    with pytest.raises(InputError, match=r"pip install '.\[neural\]'"):
        train(Corpus.from_text(["a"], ["b"]), system="neural")


def test_a_scorer_of_the_users_chooses_among_the_best(trained, tmp_path):
    def shortest(source, translations):
        assert source == TEXT and all(text[0].isupper() for text in translations)
        return [-len(text) for text in translations]

    model = Model.load(trained())
    texts = [one.text for one in model.nbest(model.lattice(TEXT), 50)]
    assert len(model.with_scorer(shortest, 100).translate(TEXT).text) == min(map(len, texts))
    assert model.with_scorer(shortest, 0).translate(TEXT).text == texts[0]
    with pytest.raises(InputError, match="an ordinary number for each"):
        model.with_scorer(lambda source, texts: [1.0]).translate(TEXT)
    with pytest.raises(InputError, match="the weight of scorer is nan"):
        model.with_scorer(shortest, math.nan)
    assert model.with_scorer(shortest).translate("").text == ""
    with pytest.raises(InputError, match="first_pass"):
        model.with_scorer(shortest).save(tmp_path / "model")


def test_tuning_finds_a_scorers_weight(trained, sample):
    dev = DevSet.read(sample / "dev.de", [sample / "dev.en"])
    wanted = {
        source: set(references[0].split())
        for source, references in zip(dev.sources, dev.references, strict=True)
    }

    def knowing(source, translations):
        return [-len(wanted.get(source, set()) ^ set(text.split())) for text in translations]

    model = Model.load(trained()).with_scorer(knowing, 0, 20)
    tuned = tune_model(model, dev, TuningSettings(iterations=2, nbest=20), jobs=1)
    assert tuned.second_pass.weights["scorer"] > 0


def test_the_second_pass_is_compared_with_the_first_passes_own_score(revised, sample):
    model, dev = revised("guided"), DevSet.read(sample / "dev.de", [sample / "dev.en"])
    found = [" ".join(model.first_pass().translate(one).words) for one in dev.sources]
    wanted = [str(model.reference(some[0])) for some in dev.references]
    bleu = sacrebleu.corpus_bleu(found, [wanted], tokenize="none", force=True).score
    assert SecondTuning(model, dev, TuningSettings()).first_score() == pytest.approx(bleu, abs=0.01)
