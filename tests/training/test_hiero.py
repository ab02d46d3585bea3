"""`--system hiero` as its users meet it."""

import math

import pytest

from fst_mt import Grammar, Model, Rule, Sentence, train
from fst_mt.models import NgramModel
from fst_mt.models.boundary_classifier import BoundaryClassifier
from fst_mt.text import Vocabulary
from fst_mt.units.moses_tables import COLUMNS

LINES = "ein mann isst einen apfel .\n\nqqq zzz\n[X] X1 [X1] [X2] <s> |||\n"
UNTUNED = "tuning.iterations=0"


@pytest.fixture(scope="module")
def folder(trained):
    return trained("hiero", tokenized=True)


@pytest.fixture(scope="module")
def corpus(aligned):
    swapped = "0-2 1-1 2-0"
    return aligned(
        ("a de b", "B of A", swapped),
        ("c de a", "A of C", swapped),
        ("b de c", "C of B", swapped),
        ("[X1] c", "[X2] C", "0-0 1-1"),
    )


def test_every_kind_of_output(fst_mt, folder):
    lines = fst_mt("translate", folder, stdin=LINES).lines
    assert lines[1:] == LINES.split("\n")[1:4]
    assert "apple" in lines[0].split()
    assert fst_mt("translate", folder, "--mbr", stdin=LINES).lines[1:] == lines[1:]
    nbest = fst_mt("translate", folder, "--nbest 3", stdin=LINES).lines
    assert nbest[0].startswith(f"0 ||| {lines[0]} ||| ") and "boundaries=" in nbest[2]
    assert "  segmentation: qqq zzz" in fst_mt("translate", folder, "--trace", stdin=LINES).lines
    assert b"<svg" in fst_mt("draw --translation --model", folder, stdin=LINES).data
    assert b"<svg" in fst_mt("draw --translation --number 1 --model", folder, stdin=LINES).data
    assert "system: hiero" in fst_mt("info", folder).lines
    assert str(Model.load(folder).lookup("ein [X1]")[0]).startswith("ein [X1] => a [X1]\t")


def test_lattices_in_and_out(fst_mt, folder):
    lattices = fst_mt("lattice --format plf --model", folder, stdin=LINES).data
    expected = fst_mt("translate", folder, "--jobs 1", stdin=LINES).lines
    assert fst_mt("decode", folder, "--format plf --jobs 2", stdin=lattices).lines == expected
    paths = fst_mt("translate", folder, "--lattices paths --beam 2", stdin="qqq zzz\n\n").lines
    assert [line.split("\t")[::2] for line in paths] == [["0", "qqq zzz"], ["1", ""]]


def test_it_can_be_forced_to_its_own_translations(fst_mt, folder, tmp_path):
    source, reference = tmp_path / "source", tmp_path / "reference"
    last = Model.load(folder).nbest(Sentence("ein mann isst .").acceptor(), 20)[-1]
    source.write_text("ein mann isst .\n" * 2)
    reference.write_text(f"{last.text}\na man qqq\n")
    lines = fst_mt("force", folder, source, "--ref", reference, "--trace").lines
    assert float(lines[0].removeprefix("reachable, with score ")) >= last.score - 1e-3
    assert any(line.startswith("  segmentation: ein") for line in lines)
    assert lines[-1] == "unreachable after 2 of 3 words; not in the model: qqq"


def test_its_rules_are_exported_as_moses_writes_them(fst_mt, corpus, tmp_path):
    model = train(corpus, system="hiero", settings=[UNTUNED, "chart.constraint=none"])
    model.save(tmp_path / "model")
    lines = fst_mt("export-table", tmp_path / "model").lines
    assert lines == sorted(lines) and len(lines) == len(model.decoder.table)
    rules = {
        (source, target): rest for source, target, *rest in (one.split(" ||| ") for one in lines)
    }
    scores, links = rules["[X][X] de [X][X] [X]", "[X][X] of [X][X] [X]"]
    assert sorted(links.split()) == ["0-2", "1-1", "2-0"]
    (unit,) = model.lookup("[X1] de [X2]")
    expected = [math.exp(unit.scores[name]) for name in COLUMNS]
    assert [float(score) for score in scores.split()] == pytest.approx(expected)
    assert rules["&#91;X1&#93; [X][X] [X]", "&#91;X2&#93; [X][X] [X]"]
    refused = fst_mt("export-table", tmp_path / "model", "--reordering", tmp_path / "r", status=2)
    assert "no lexicalised reordering" in refused.errors


def test_a_long_line(folder):
    result = Model.load(folder).with_beam(5).translate("ein mann qqq . " * 600)
    assert result.words.count("qqq") == 600
    assert len(result.path.words) == 2400


@pytest.mark.parametrize("constraint", ["none", "soft", "hard"])
def test_rules_generalise_and_survive_saving(corpus, constraint, tmp_path):
    words, text = Vocabulary.encode([["A", "of", "B"]])
    model = train(
        corpus,
        system="hiero",
        settings=[UNTUNED, f"chart.constraint={constraint}"],
        language_models=[NgramModel.estimate(text, words, 3)],
    )
    model.save(tmp_path / "model")
    loaded = Model.load(tmp_path / "model")
    assert ("boundaries" in loaded.weights) == (constraint == "soft")
    assert loaded.decoder.settings == model.decoder.settings
    for source, target in ("b de a", "A of B"), ("[X1] c", "[X2] C"), ("", ""):
        assert loaded.translate(source).text == target
        assert loaded.translate(source).features == model.translate(source).features


def test_a_grammar_adds_orders(corpus):
    model = train(corpus, system="hiero", settings=[UNTUNED])
    lattice = model.with_grammars(Grammar([Rule('"p" "q" -> "q" "p"')])).lattice("p q")
    assert {one.text for one in model.nbest(lattice, 5)} == {"p q", "q p"}


def test_the_chunk_system_can_use_the_classifier(corpus, tmp_path):
    train(corpus, system="chunk", settings=[UNTUNED, "chunk_classifier=true"]).save(tmp_path / "m")
    model = Model.load(tmp_path / "m")
    assert isinstance(model.chunker, BoundaryClassifier)
    assert model.translate("a de b").text == "B of A"
