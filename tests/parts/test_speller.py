import random

import pytest

from fst_mt import Corpus, Model, Sentence
from fst_mt.align.letters import align_letters

LATIN = "ka ki ku sa shi su ta chi ma mi ra ri"
SYLLABLES = dict(zip("カキクサシスタチマミラリ", LATIN.split(), strict=True))


def names(rng, count):
    found = ("".join(rng.choices(list(SYLLABLES), k=rng.randint(3, 5))) for _ in range(count))
    return [(name, "".join(map(SYLLABLES.get, name)).title()) for name in found]


@pytest.fixture(scope="module")
def model(made_up):
    rows = zip(names(random.Random(0), 120), made_up.pairs, strict=False)
    pairs = [(f"{name} {b}", f"{spelled} {a}") for (name, spelled), (a, b) in rows]
    return made_up(False, corpus=Corpus.from_text(*zip(*pairs, strict=True), tokenized=True))


def test_names_in_another_script_are_found_among_unrelated_pairs():
    rng = random.Random(1)
    alike = [(name, spelled.lower()) for name, spelled in names(rng, 100)]
    others = [
        (one, other.lower())
        for (one, _), (_, other) in zip(names(rng, 200), names(rng, 200), strict=True)
    ]
    found = align_letters([*alike, *others])
    assert sum(map(bool, found[:100])) >= 95 and sum(map(bool, found[100:])) <= 5
    assert all("".join(one) == pair[1] for pair, one in zip(alike, found, strict=False) if one)
    assert align_letters([]) == []


def test_an_unknown_name_is_spelled(model):
    found = model.translate("マシタリク puu laulaa talossa .")
    assert found.text == "Mashitariku tree sings in house ."
    assert [token.word for token in found.unknown] == ["マシタリク"]
    assert found.features["respelled"] == 1 and not found.dropped


def test_copying_stays_an_offer(model):
    assert "マシタリク" in Sentence("マシタリク") @ model.cascade[-1]
    copied = model.with_weights({"respelled": -50}).translate("マシタリク puu laulaa talossa .")
    assert (copied.words[0], copied.features["respelled"]) == ("マシタリク", 0)


def test_known_words_terms_and_numbers_are_not_spelled(model):
    lattice = model.with_glossary({"マシタ": "Mas"}).lattice("マシタ puu 12 a⇝b")
    assert not lattice.has_score("spelling")
    assert {"Mas", "12", "a⇝b"} <= set(model.decode(lattice).words)


def test_an_arrow_of_the_users_stays_beside_a_respelled_word(model):
    assert {"Mashitariku", "a⇝b"} <= set(model.translate("マシタリク puu a⇝b").words)


def test_a_stored_speller_works_through_lattice_files(model, fst_mt, tmp_path):
    model.save(tmp_path / "model")
    assert "the speller" in Model.load(tmp_path / "model").describe()
    lattices = fst_mt(
        "lattice --format kaldi --model", tmp_path / "model", stdin="マシタリク puu ."
    ).data
    assert fst_mt("decode", tmp_path / "model", stdin=lattices).lines[0].split()[1] == "Mashitariku"


def test_cognates_are_respelled_but_not_names_that_the_corpus_copies(made_up):
    words = [spelled for _, spelled in names(random.Random(0), 240)]
    rows = [
        *((one.lower(), one.lower().replace("k", "c")) for one in words[:150]),
        *zip(words[150:], words[150:], strict=True),
    ]
    pairs = [
        (f"{one} {b}", f"{other} {a}")
        for (one, other), (a, b) in zip(rows, made_up.pairs, strict=False)
    ]
    corpus = Corpus.from_text(*zip(*pairs, strict=True), tokenized=True)
    speller = made_up(False, "spelling.least_unknown=0", corpus=corpus).cascade[-1]
    assert next(iter(speller.spellings("kukikamashi"))) == "cucicamashi"
    assert list(speller.spellings("Kukikamashi")) == ["Kukikamashi"]


def test_a_corpus_without_such_words_has_no_speller(reading):
    assert "the speller" not in reading.describe()
