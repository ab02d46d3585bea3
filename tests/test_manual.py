import re
from pathlib import Path

import pytest

from fst_mt import Grammar, Model
from fst_mt.cli import app
from fst_mt.settings import flatten
from fst_mt.training.settings import Settings

DOCS = Path(__file__).parents[1] / "docs"


@pytest.fixture
def run(tmp_path, monkeypatch):
    """A function that runs a page's examples in an empty folder, and gives the names they set."""
    monkeypatch.chdir(tmp_path)

    def run(page):
        text, names = (DOCS / page).read_text("utf-8"), {}
        for language, code in re.findall(r"(?s)```(python|rules)\n(.*?)```", text):
            if language == "python":
                exec(code, names)
            else:
                assert Grammar(code) != Grammar()
        return names

    return run


@pytest.mark.parametrize("page", ["grammars.md", "lattices.md"])
def test_the_manuals_examples_run(run, page):
    assert run(page)["lattice"].count_paths() == 2


@pytest.mark.parametrize(
    "page",
    [
        "cascades.md",
        "documents.md",
        "glossaries.md",
        "notation.md",
        "spelling.md",
        "word-parts.md",
        "neural.md",
    ],
)
def test_a_page_prints_what_it_shows(run, page, capsys):
    run(page)
    assert f"```text\n{capsys.readouterr().out}```" in (DOCS / page).read_text("utf-8")


def test_the_python_page_trains_and_translates(run, capsys):
    run("python.md")
    assert "\nreachable" in capsys.readouterr().out
    assert Model.load("model").translate("die Suppe").text == "The soup"
    assert run("checking.md")["reviews"]


def test_the_first_steps_run(fst_mt, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "data").symlink_to(DOCS.parent / "data")
    commands = re.findall(r"(?m)^fst-mt (.*)", (DOCS / "getting-started.md").read_text("utf-8"))
    lines = [line for command in commands for line in fst_mt(command).lines]
    assert lines[0].startswith("BLEU = ") and any("after.en" in line for line in lines)
    before, after = (
        float(re.search(r"\d+\.\d+", line)[0])
        for line in lines
        if re.search("(before|after).en", line)
    )
    assert after > before
    assert "My father has bought the milk." in (tmp_path / "output.en").read_text("utf-8")


def test_every_command_is_listed():
    page = (DOCS / "command-line.md").read_text("utf-8")
    names = [command.callback.__name__.replace("_", "-") for command in app.registered_commands]
    assert [name for name in names if not re.search(f"`{name}[ `]", page)] == []


def test_every_group_of_settings_is_listed():
    page = (DOCS / "systems.md").read_text("utf-8")
    groups = {key.partition(".")[0] for key in flatten(Settings()) if "." in key}
    assert {group for group in groups if f"`{group}.`" not in page} == set()
