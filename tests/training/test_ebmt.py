import logging
import shutil

import numpy as np
import pytest

from fst_mt import Corpus, Grammar, InputError, Model, Rule, Sentence, train
from fst_mt.errors import ModelError
from fst_mt.models import NgramModel
from fst_mt.text import Vocabulary
from fst_mt.training.additions import add_examples
from fst_mt.units.examples import Examples

PAIRS = [
    ("", "skipped", ""),
    ("das haus ist klein", "the house is small", "0-0 1-1 2-2 3-3"),
    ("das buch ist alt", "the book is old", "0-0 1-1 2-2 3-3"),
    ("ein haus", "a house", "0-0 1-1"),
]


def build(corpus, *changes, **options):
    return train(corpus, system="ebmt", settings=["tuning.iterations=0", *changes], **options)


@pytest.fixture(scope="module")
def model(aligned):
    return build(aligned(*PAIRS))


@pytest.fixture
def folder(trained, tmp_path):
    return shutil.copytree(trained("ebmt"), tmp_path / "model")


def write_pairs(folder, source, target):
    for name, text in ("new.de", source), ("new.en", target):
        (folder / name).write_text(text, "utf-8")
    return "--src", folder / "new.de", "--tgt", folder / "new.en"


def files_in(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_the_trace_names_lines_of_the_training_files(model):
    translation = model.translate("ein buch ist klein")
    assert translation.text == "a book is small"
    assert [one.number for one in translation.steps[0].origin.examples] == [4]
    assert model.translate("x").steps[0].origin is None
    assert "training pair 3: das buch ist alt => the book is old" in translation.trace()
    assert translation.alignment == [(n, n) for n in range(4)]
    assert sum(step.score for step in translation.steps) == pytest.approx(translation.score, 1e-4)


def test_the_methods_of_a_model(model, texts_in):
    lattice = model.lattice("ein buch")
    assert model.nbest(lattice, 5)[1].text == "book a"
    assert model.mbr(lattice).text == str(
        Sentence(model.translation_lattice(lattice).best_path().words)
    )
    assert model.force(lattice, "book a")
    assert model.force(lattice, "a cat").unknown_words == ("cat",)
    assert "book" in texts_in(model.decode(lattice).draw())
    assert model.lookup("das haus")[0].target == ("the", "house")
    assert "examples: 3" in model.describe()


def test_odd_input(model):
    assert model.translate("").text == ""
    assert sorted(model.translate("<s> ||| a^1").words) == ["<s>", "a^1", "|||"]
    assert model.translate("das haus ist alt " * 500).text == " ".join(["the house is old"] * 500)


def test_fragments_follow_a_lattice(aligned):
    model = build(aligned(*PAIRS), "distortion_limit=0")
    assert model.decode(Sentence("haus das") @ Rule('"haus" "das" -> $2 $1')).text == "the house"


def test_its_chunker_feeds_chunk_rules(aligned):
    source = Sentence("der hund schläft", chunks="B-NP I-NP B-VP")
    model = build(aligned((source, "the dog sleeps", "0-0 1-1 2-2")))
    swapped = model.with_grammars(Grammar([Rule("[NP] [VP] -> [VP] [NP]")])).lattice(str(source))
    assert ("schläft", "der", "hund") in {tuple(path.words) for path in swapped.paths()}


def test_it_says_when_it_has_no_annotation(aligned, caplog):
    with caplog.at_level(logging.INFO, "fst_mt"):
        build(aligned(*PAIRS))
    assert "The source has no chunks or trees" in caplog.text
    assert build(aligned(*PAIRS), "examples.chunks=false").chunker is None


def test_raw_text_keeps_its_numbers():
    corpus = Corpus.from_text(["Raum 12", "Raum 7"], ["room 13", "room 7"], ["0-0 1-1"] * 2)
    assert build(corpus).translate("Raum 12").words == ("room", "12")


def test_added_pairs_teach_words_and_correct_sentences(aligned):
    words, rows = Vocabulary.encode([["the", "cat", "is", "old"]])
    model = build(aligned(*PAIRS), language_models=[NgramModel.estimate(rows, words, 2)])
    larger = add_examples(model, ["ist das tier alt", "ein haus"], ["is the cat old", "one home"])
    translation = larger.translate("das tier ist klein")
    assert translation.text == "the cat is small"
    assert "added pair 1: ist das tier alt" in translation.trace()
    assert larger.translate("ein haus").text == "one home"
    assert add_examples(larger, ["ein haus"], ["a hut"]).translate("ein haus").text == "a hut"
    assert model.translate("ein haus").text == "a house"


def test_an_added_pair_counts_beyond_the_sample_and_the_longest_match(aligned):
    model = build(aligned(*PAIRS * 20), "examples.sample=1", "examples.max_length=2")
    larger = add_examples(model, ["haus", "das buch ist alt"], ["home", "an old book"], ["0-0"] * 2)
    assert [larger.translate(one).text for one in ("haus", "das buch ist alt")] == [
        "home",
        "an old book",
    ]


def test_additions_that_are_refused(aligned, trained):
    with pytest.raises(InputError, match="--system ebmt"):
        add_examples(train(aligned(*PAIRS), system="phrase"), ["a"], ["b"])
    with pytest.raises(InputError, match="move its links"):
        add_examples(Model.load(trained("ebmt")), ["Ja, gut."], ["Yes, fine."], ["0-0 1-1"])


def test_adding_by_command(fst_mt, folder, tmp_path):
    pairs = write_pairs(tmp_path, "Das Zebra döst.\n\n", "The zebra dozes.\nNothing.\n")
    assert "1 added" in fst_mt("add-examples", folder, *pairs).errors
    assert fst_mt("translate", folder, stdin="Das Zebra döst.\n").lines == ["The zebra dozes."]
    (table := tmp_path / "new.tsv").write_text("Das Zebra döst.\tThe zebra naps.\n", "utf-8")
    fst_mt("add-examples", folder, "--corpus", table)
    assert fst_mt("translate", folder, stdin="Das Zebra döst.\n").lines == ["The zebra naps."]


def test_added_pairs_are_read_in_the_languages_of_the_model(fst_mt, folder, tmp_path):
    (table := tmp_path / "new.csv").write_text("en,de\nThe zebra naps.,Das Zebra döst.\n", "utf-8")
    fst_mt("add-examples", folder, "--corpus", table)
    assert fst_mt("translate", folder, stdin="Das Zebra döst.\n").lines == ["The zebra naps."]


@pytest.mark.parametrize(
    ("source", "target"), [("a\nb\n", "a\n"), ("\n", "a\n"), ("a " * 101, "a")]
)
def test_a_bad_addition_leaves_the_model(fst_mt, folder, tmp_path, source, target):
    before = files_in(folder)
    fst_mt("add-examples", folder, *write_pairs(tmp_path, source, target), status=2)
    assert files_in(folder) == before


def test_a_full_disk_leaves_the_model(fst_mt, folder, tmp_path, monkeypatch):
    def fail(self, path):
        raise OSError("no space left")

    before = files_in(folder)
    monkeypatch.setattr(Examples, "save", fail)
    fst_mt("add-examples", folder, *write_pairs(tmp_path, "a\n", "b\n"), status=1)
    assert files_in(folder) == before
    assert sorted(path.name for path in tmp_path.iterdir()) == ["model", "new.de", "new.en"]


def test_commands(fst_mt, folder, sample):
    test = sample / "test.de"
    one, two = (fst_mt("translate", folder, test, f"--jobs {jobs}").lines for jobs in (1, 2))
    assert one == two and len(one) == 20
    lattices = fst_mt("lattice", test, "--model", folder, "--format plf").data
    assert fst_mt("decode", folder, "--format plf", stdin=lattices).lines == one
    fst_mt("tune", folder, "--dev-src", test, "--dev-ref", sample / "test.en", "--set iterations=1")
    assert "chunk= " in fst_mt("translate", folder, test, "--nbest 2").lines[0]
    assert len(fst_mt("translate", folder, test, "--mbr").lines) == 20
    assert len(fst_mt("translate", folder, test, "--lattices plf --beam 5").lines) == 20
    assert "training pair" in fst_mt("translate", folder, test, "--trace").data.decode()
    assert len(fst_mt("force", folder, test, "--ref", sample / "test.en").lines) == 20
    assert "=> I\t" in fst_mt("info", folder, "--lookup ich").data.decode()
    assert "phrase table" in fst_mt("export-table", folder, status=2).errors


def test_damaged_arrays_never_crash(model, tmp_path):
    model.save(tmp_path / "model")
    draw, refused = np.random.default_rng(0), 0
    for path in sorted((tmp_path / "model/decoder/examples").rglob("*.npy")):
        good = np.load(path)
        if good.dtype.kind != "i" or "chunker" in path.parts or "words" in path.parts:
            continue
        path.unlink()  # the model that was saved may share this file
        np.save(
            path, draw.choice([-(2**31), -2, 0, 1, 3, 2**31 - 1], good.shape).astype(good.dtype)
        )
        try:
            Model.load(tmp_path / "model").translate("das haus ist alt")
        except ModelError:
            refused += 1
        np.save(path, good)
    assert refused > 5
