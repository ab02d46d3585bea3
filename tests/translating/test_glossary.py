import pickle
from itertools import permutations

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fst_mt import Corpus, DevSet, Glossary, Grammar, InputError, Lattice, Model, Sentence, train
from fst_mt.cascade.binding import have_same_paths
from fst_mt.lattice import Arc, Scores, Token

PAIRS = [
    ("der hund schläft", "the dog sleeps"),
    ("der hund schläft nicht", "the dog sleeps"),
    ("die katze schläft nicht", "the cat sleeps"),
    ("die katze isst nicht", "the cat eats not"),
    ("nicht", "not"),
    ("der hund isst", "the dog eats"),
    ("der hund isst", "the hound eats"),
    ("die rote karte", "the red map"),
    ("die karte", "the map"),
    ("die katze", "the cat"),
] * 2


@pytest.fixture(scope="module", params=["default", "phrase", "hiero", "ebmt"])
def tiny(request):
    corpus = Corpus(*([Sentence(text) for text in side] for side in zip(*PAIRS, strict=True)))
    changes = ["tuning.iterations=0", "alignment.effort=0.25"]
    return train(corpus, system=request.param, settings=changes, jobs=1)


@pytest.fixture(scope="module")
def raw(trained):
    return Model.load(trained())


def texts(model, source):
    return [one.text for one in model.nbest(model.lattice(source), 30)]


def choice(*paths):
    """A lattice without a sentence, whose later paths cost more."""
    arcs = [
        Arc(
            at and 100 * n + at,
            -1 if at == len(words) - 1 else 100 * n + at + 1,
            Token(word),
            Scores(n),
        )
        for n, words in enumerate(map(str.split, paths))
        for at, word in enumerate(words)
    ]
    return Lattice.from_arcs(arcs, [-1])


def joined(lattice):
    return {" ".join(path.words) for path in lattice}


def test_every_translation_obeys_every_kind(tiny):
    rows = [("rote karte", "Red Card"), ("katze", "", "keep"), ("hund", "dog", "never")]
    model = tiny.with_glossary(Glossary([*rows, ("nicht", "", "no-drop")]))
    lattice = model.lattice("die katze isst die rote karte nicht")
    for one in model.nbest(lattice, 30):
        assert one.text.count("Red Card") == 1 and {"katze", "not"} <= set(one.words)
        assert not {"map", "red", "cat"} & set(one.words)
        assert one.features["glossary"] == 3
        assert one.score == pytest.approx(
            sum(value * one.weights[name] for name, value in one.features.items()), abs=1e-3
        )
        assert {(4, one.words.index("Card")), (5, one.words.index("Card"))} <= set(one.alignment)
    assert all("Card" in path.words for path in model.translation_lattice(lattice).paths(30))
    assert "Red Card" in model.mbr(lattice).text
    assert not any("dog" in text for text in texts(model, "der hund schläft"))
    search = model.decoder.for_tuning(lattice)
    assert all("Red Card" in text for text in search(model.decoder, 10, 20)[0])


def test_a_right_unit_keeps_its_score(tiny):
    before = tiny.translate("der hund schläft")
    after = tiny.with_glossary({"hund": "dog"}).translate("der hund schläft")
    assert (after.text, after.score) == ("the dog sleeps", pytest.approx(before.score + 1))


def test_alternatives_and_offers_compete(tiny):
    assert set(texts(tiny.with_glossary({"katze": ["puss", "kitty"]}), "katze")) == {
        "puss",
        "kitty",
    }
    offers = Glossary([(word, "new", "offer") for word in ("katze", "dachs", "rote karte")])
    model = tiny.with_glossary(offers)
    assert {"the cat", "the new"} <= set(texts(model, "die katze"))
    assert {"the red map", "the new"} <= set(texts(model, "die rote karte"))
    assert texts(model, "dachs") == ["new"]


def test_only_paths_with_the_whole_term_get_it(tiny):
    model = tiny.with_glossary({"rote karte": "penalty"}).without_reordering()
    arcs = [Arc(0, 1, Token("rote")), Arc(0, 1, Token("die")), Arc(1, 2, Token("karte"))]
    found = model.nbest(model.lattice(Lattice.from_arcs(arcs, [2])), 30)
    assert {("rote" in one.path.words, one.text == "penalty") for one in found} == {
        (True, True),
        (False, False),
    }


def test_a_term_may_be_longer_than_any_unit(tiny):
    term = "der hund schläft " * 12
    assert texts(tiny.with_glossary({term: "zzz"}), term) == ["zzz"]


def slowly_joined(words, terms):
    words = list(words)
    for size in 4, 3, 2:
        for at in range(len(words)):
            if len(some := words[at : at + size]) == size and " ".join(some) in terms:
                words[at : at + size] = ["␣".join(some)]
    return " ".join(words)


def phrases(shortest, longest):
    words = st.lists(st.sampled_from("ab"), min_size=shortest, max_size=longest)
    return st.lists(words.map(" ".join), min_size=1, max_size=4)


@settings(max_examples=25)
@given(phrases(1, 7), phrases(2, 4))
def test_the_longest_term_wins_and_then_the_leftmost(paths, terms):
    glossary, lattice = Glossary(dict.fromkeys(terms, "x")), choice(*paths)
    assert joined(lattice @ glossary) == {slowly_joined(path.split(), terms) for path in paths}
    assert have_same_paths(lattice @ glossary, lattice @ glossary.transducer(lattice))


@pytest.mark.parametrize("order", list(permutations("ABC"))[1:])
def test_a_term_is_gathered_from_where_rules_put_it(order):
    lattice = Sentence("a b c", tags="A B C") @ Grammar(f"A B C -> {' '.join(order)}")
    assert joined(lattice @ Glossary({"a b": "x"})) <= {"a␣b c", "c a␣b"}


def test_case_and_punctuation_are_as_written(raw):
    rows = [("suppe", "iSoup"), ("adidas", "", "keep"), ("Dr. No's Firma", "e-Mail Inc.")]
    model = raw.with_glossary(Glossary(rows))
    lines = ["Suppe", "SUPPE", "Adidas", "Dr. No’s Firma"]
    assert [model.translate(one).text for one in lines] == [
        "iSoup",
        "iSoup",
        "adidas",
        "e-Mail Inc.",
    ]
    assert raw.with_glossary({"Suppe": "broth"}).translate("Suppe").text == "Broth"
    both = raw.with_glossary({"Zug": "train", "zug": "pull"})
    assert both.translate("der Zug").words[-1] == "train"


def test_a_term_is_not_split(raw):
    assert raw.lattice("Milchsuppe").has_score("compounds")
    assert texts(raw.with_glossary({"Milchsuppe": "gruel"}), "Milchsuppe") == ["Gruel"]


def test_a_very_long_line_keeps_its_terms(raw):
    model = raw.with_beam(2).with_glossary({"die Suppe": "zzz", "Milch": "yyy"})
    words = model.translate("Die Suppe und Milch. " * 41).words
    assert words.count("zzz") == words.count("yyy") == 41


def test_force_knows_the_glossary(raw):
    model = raw.with_glossary({"Suppe": "gruel"})
    lattice = model.lattice("die Suppe")
    assert model.force(lattice, "the gruel") and not model.force(lattice, "the soup")


def test_it_is_stored_pickled_and_updated(raw, tmp_path):
    model = raw.with_glossary({"Suppe": 'a "b", c', "Milch": "yyy"}).with_glossary({"Milch": "zzz"})
    model = model.with_grammars(Grammar('"a" "b" -> "b" "a"'))
    assert model.cascade[1] is model.glossary
    model.save(tmp_path / "model")
    for other in Model.load(tmp_path / "model"), pickle.loads(pickle.dumps(model)):
        assert [one[:2] for one in other.glossary] == [("Suppe", 'a "b", c'), ("Milch", "zzz")]
        assert other.translate("Milch").text == "Zzz"


def test_a_model_is_trained_and_tuned_with_it():
    sides = [[Sentence(text) for text in side] for side in zip(*PAIRS, strict=True)]
    dev = DevSet([Sentence("der dachs schläft nicht")], [["the badger sleeps"]])
    steps, changes = [Glossary({"dachs": "badger"})], ["tuning.iterations=1"]
    model = train(Corpus(*sides), dev, system="ngram", settings=changes, grammars=steps, jobs=1)
    assert model.translate("der dachs").text == "the badger"


def test_the_command_line(fst_mt, trained, tmp_path):
    (one := tmp_path / "one.tsv").write_text("Suppe\tgruel\n")
    (other := tmp_path / "other.csv").write_text("en,de\nzzz,die Milch\n")
    flags = "--jobs 1 --glossary", one, "--glossary", other
    assert fst_mt("translate", trained(), *flags, stdin="Suppe\nDie Milch\n").lines == [
        "Gruel",
        "Zzz",
    ]
    assert fst_mt("decode", trained(), *flags, stdin="((('Suppe',1,1),),)\n").lines == ["Gruel"]


@pytest.mark.parametrize(
    "text",
    [
        "Status\tstatus\nnicht\t\tno-drop\n",
        "# a comment\nStatus,status\n\nnicht,no-drop",
        "Status ||| status\nnicht ||| ||| No drop\n",
        "My terms\nTerm;Translation;Notes;Kind\nStatus;status;ask Ann;\nnicht;;;no-drop\n",
        "target\tsource\nstatus\tStatus\n\tnicht\tno-drop\n",
    ],
)
def test_tables_are_read(tmp_path, text):
    (path := tmp_path / "terms.txt").write_text(text, "utf-16")
    rows = [one[:3] for one in Glossary.read(path)]
    assert rows == [("Status", "status", "always"), ("nicht", "", "no-drop")]


def test_a_catalogue_is_read(tmp_path):
    (path := tmp_path / "terms.po").write_text('msgid "badger"\nmsgstr "Dachs"\n')
    assert [one[:2] for one in Glossary.read(path, languages=("de", "en"))] == [("Dachs", "badger")]


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("c\td\tofer", ":2: 'ofer' is no kind"),
        ("c\td\tkeep", ":2: an entry of the kind keep takes no translation"),
        ("a\tb\tnever", ":2: 'b' is forbidden for 'a', and .*:1 gives it"),
        ("a\tc\toffer", ":2: this offer for 'a' cannot be taken"),
        ("c\td\t\te", ":2: this row has more than 3 cells"),
    ],
)
def test_a_wrong_entry_is_named(tmp_path, row, message):
    (path := tmp_path / "terms.tsv").write_text(f"a\tb\n{row}\n")
    with pytest.raises(InputError, match=message):
        Glossary.read(path)


def test_doubtful_entries_are_reported(caplog):
    assert len(Glossary([("a", "b"), ("c", ""), ("Ann", "keep")])) == 2
    assert "line 2: skipped this entry" in caplog.text
    assert "line 3: 'Ann' is translated as 'keep'" in caplog.text
