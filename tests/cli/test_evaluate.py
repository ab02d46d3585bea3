from pathlib import Path

import pytest
import typer
from typer.testing import CliRunner

from fst_mt.cli.evaluate import compare, score
from fst_mt.errors import InputError

TEXT = "the café is open, I think\n\nit shuts at six\n"


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("ref").write_text(TEXT, "utf-8")
    Path("hyp").write_text(TEXT.replace(",", " ,"), "utf-8")
    app = typer.Typer()
    app.command()(score)
    app.command()(compare)
    return lambda command, stdin=None: (
        CliRunner().invoke(app, command, stdin, catch_exceptions=False).stdout
    )


def test_score_gives_all_metrics_and_tokenises(run):
    lines = run("score hyp --ref ref").splitlines()
    assert [line.split()[0] for line in lines] == ["BLEU", "chrF2", "TER", "NIST"]
    assert lines[0].startswith("BLEU = 100.00")
    assert not run("score hyp --ref ref --tokenized").startswith("BLEU = 100.00")


def test_standard_input_and_several_references(run):
    [line] = run("score --ref hyp --ref ref --tokenized --metric bleu", TEXT).splitlines()
    assert line.startswith("BLEU = 100.00")
    assert "nrefs:2" in line


def test_references_in_conllu(run):
    rows = [f"{number}\t{word}" + "\t_" * 8 for number, word in enumerate("abcd", 1)]
    Path("trees").write_text("\n".join(["# text = abcd", *rows, ""]))
    assert run("score - --ref trees", "a b c d\n").startswith("BLEU = 100.00")


def test_a_legacy_encoding(run):
    Path("old").write_text(TEXT, "cp1252")
    assert run("score old --ref old --encoding cp1252") == run("score ref --ref ref")
    with pytest.raises(InputError, match=r"old:1: .*--encoding"):
        run("score old --ref ref")


def test_compare(run):
    table = run("compare hyp ref hyp --ref ref --tokenized --metric ter --trials 50 --seed 7")
    assert [line.split()[:3] for line in table.splitlines()[1:4]] == [
        ["TER", "hyp", "(baseline)"],
        ["TER", "ref", "0.00"],
        ["TER", "hyp", "20.00"],
    ]
    assert "50 trials" in table
    assert "Seed: 7" in table


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("score hyp --ref ref --ref empty", "hyp has 3 sentences, but empty has 0"),
        ("compare hyp empty --ref ref", "hyp has 3 sentences, but empty has 0"),
        ("score empty --ref empty", "empty: there are no sentences"),
        ("score missing --ref ref", "missing: cannot read it"),
    ],
)
def test_wrong_files(run, command, message):
    Path("empty").touch()
    with pytest.raises(InputError, match=message):
        run(command)
