"""Slips that would otherwise give a wrong result in silence."""

import subprocess
import sys
from pathlib import Path

import pytest
import typer

from fst_mt import Corpus, train
from fst_mt.cli import app
from fst_mt.cli.arguments import PATH_METAVARS


@pytest.mark.parametrize("output", ["-o in", "--output=in", "-oin", "-o ./link"])
def test_an_output_does_not_replace_its_input(fst_mt, trained, tmp_path, monkeypatch, output):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "in").write_text("Brot\n")
    (tmp_path / "link").symlink_to("in")
    assert "replace an input" in fst_mt("translate", trained(), "in", output, status=2).errors
    assert (tmp_path / "in").read_text() == "Brot\n"


def test_an_output_does_not_replace_standard_input(tmp_path):
    (path := tmp_path / "in").write_text("a b\n")
    with path.open() as file:
        command = [sys.executable, "-m", "fst_mt", "classes", "-o", path]
        assert subprocess.run(command, stdin=file, capture_output=True).returncode == 2
    assert path.read_text() == "a b\n"


@pytest.mark.parametrize(
    "command",
    [
        "lattice --grammar fr-en a.far -o a.far",
        "lattice --grammar fr-en --grammar a.far -o a.far",
        "lattice --grammar a.far:NAME -o a.far",
        "lattice --grammar mine -o a.far",
        "preorder --grammar fr-en --align a.far --align-out a.far",
        "chunk a.far -o a.far",
        "import-moses a.far -o a.far",
    ],
)
def test_no_kind_of_input_is_replaced(fst_mt, files, monkeypatch, command):
    files(**{"a.far": "mine"})
    bundled = {"mine": Path("a.far"), "fr-en": Path("other")}
    monkeypatch.setattr("fst_mt.rules.bundled.bundled_grammars", lambda: bundled)
    assert "a.far: the output would replace an input" in fst_mt(command, status=2).errors


@pytest.mark.parametrize(("flag", "value"), [("--beam", "10"), ("--encoding", "latin-1")])
def test_a_value_that_is_no_path_is_no_input(fst_mt, trained, files, flag, value):
    files(**{value: "older"})
    fst_mt("translate", trained("ngram", True), flag, value, "-o", value, stdin="brot\n")
    assert Path(value).read_text() == "bread\n"


def test_every_value_is_known_as_a_path_or_as_none():
    commands = typer.main.get_command(app).commands.values()
    texts = [
        one for command in commands for one in command.params if one.type.name in ("text", "str")
    ]
    others = "NAME [NAME] FORMAT KIND CODE A,B KEY=VALUE WORDS ADDRESS URL FOLDER"
    assert {one.metavar for one in texts} == {*PATH_METAVARS, *others.split()}


def test_only_a_model_that_is_read_is_searched_for_damage(fst_mt, trained, files, monkeypatch):
    searched, model = [], trained("ngram", True)
    Path("brot").symlink_to(model)
    monkeypatch.setattr("fst_mt.translating.manifest.verify", searched.append)
    monkeypatch.setattr("fst_mt.Model.load", lambda _: [][0])
    for command in "info {} --lookup brot", "lattice --model={}", "tune {} --dev-corpus x -obrot":
        with pytest.raises(IndexError):
            fst_mt(command.format(model))
    assert searched == [model] * 3


def test_two_outputs_need_two_files(fst_mt, trained, tmp_path):
    outputs = "-o", tmp_path / "out", "--reordering", tmp_path / "out"
    assert "name the same file" in fst_mt("export-table", trained(), *outputs, status=2).errors


def test_placeholders_are_no_sign_of_another_language(fst_mt, trained):
    assert not fst_mt("translate", trained(), stdin="<br/> {a} {b} {c} Brot\n" * 8).errors


def test_a_report_under_an_ascii_locale(trained, monkeypatch):
    monkeypatch.setenv("PYTHONIOENCODING", "ascii")
    command = [sys.executable, "-m", "fst_mt", "info", trained(), "--lookup", "müssen"]
    assert subprocess.check_output(command).startswith(b"m\\xfcssen => ")


@pytest.mark.parametrize(
    ("tokenized", "name", "warning"),
    [
        (True, "test.de", "the input seems not to be"),
        (False, "test.en", "Is this its source language?"),
        (True, "tok.test.de", ""),
        (False, "test.de", ""),
    ],
)
def test_input_that_does_not_suit_the_model(fst_mt, trained, sample, tokenized, name, warning):
    errors = fst_mt("translate", trained("default", tokenized), sample / name).errors
    assert warning in errors
    assert errors.count("warning") == bool(warning)


def test_unsegmented_input_to_a_model_of_words(caplog):
    model = train(Corpus.from_text(["猫 が 好き 。"], ["i like cats ."], tokenized=True), jobs=1)
    list(model.translate_all(["猫が好き。"]))
    assert "the input seems not to be" in caplog.text


def test_a_dev_set_the_wrong_way_round(fst_mt, trained, sample, tmp_path):
    dev = "--dev-src", sample / "dev.en", "--dev-ref", sample / "dev.de"
    errors = fst_mt("tune", trained(), *dev, "--set iterations=1 -o", tmp_path / "model").errors
    assert "the right way round" in errors


def test_one_text_as_both_sides(sample, caplog):
    Corpus.read(sample / "dev.de", sample / "dev.de")
    assert "are the same text" in caplog.text


def test_a_sentence_in_the_place_of_a_file(fst_mt, trained):
    assert "standard input" in fst_mt("translate", trained(), Path("Ich esse."), status=2).errors


@pytest.mark.parametrize(
    ("head", "kind"),
    [(b"\xde\x12\x04\x95", "gettext"), (b"PK\x03\x04", "a document"), (b"%PDF-1.7", "a PDF")],
)
def test_a_file_that_is_not_text(fst_mt, trained, tmp_path, head, kind):
    (path := tmp_path / "file").write_bytes(head + bytes(20))
    assert kind in fst_mt("translate", trained(), path, status=2).errors
    assert kind in fst_mt("train --corpus", path, "-o", tmp_path / "model", status=2).errors


@pytest.mark.parametrize(("encoding", "is_warned"), [("utf-8", True), ("cp1252", False)])
def test_a_code_page_that_is_named_for_utf8(fst_mt, encoding, is_warned):
    errors = fst_mt("classes --encoding cp1252", stdin="müssen\n".encode(encoding)).errors
    assert ("looks like UTF-8" in errors) == is_warned


def test_text_without_spaces_is_scored_by_characters(fst_mt, tmp_path):
    (path := tmp_path / "ref").write_text("私は猫が好きです。\n", "utf-8")
    command, text = ("score --metric bleu --metric ter --ref", path), "私は犬が好きです。\n"
    bleu, ter = fst_mt(*command, stdin=text).lines
    assert bleu.startswith("BLEU = 66.06") and "tok:char" in bleu
    assert float(ter.split()[2]) < 50
    assert fst_mt(*command, "--tokenizer 13a", stdin=text).lines[0].startswith("BLEU = 0.00")
