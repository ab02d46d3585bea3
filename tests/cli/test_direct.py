import subprocess
import sys

import pytest
import typer

from fst_mt.cli import app, direct


@pytest.mark.parametrize(
    "line",
    [
        "translate model",
        "translate model - -o out --beam 5 --beam 7 --trace --mbr-scale 0.5 --jobs 1",
        "translate --grammar a --grammar b model --output --mbr file --mbr-size -3",
        "decode model file --reorder --format plf --weights log --nbest 1000000 --mbr",
    ],
)
def test_a_line_means_what_it_means_to_typer(line):
    name, *arguments = line.split()
    theirs = typer.main.get_command(app).commands[name].make_context(name, list(arguments)).params
    for key in "grammars", "glossaries":
        theirs[key] = list(theirs[key] or ()) or None
    assert direct.parse(direct.COMMANDS[name], arguments) == theirs


@pytest.mark.parametrize(
    "line",
    ["", "m --help", "m f extra", "m --beam", "m --beam 0", "m --beam x", "m --bean 1", "-- m"],
)
def test_any_doubt_is_left_to_typer(line):
    assert direct.parse(direct.COMMANDS["translate"], line.split()) is None


def test_translating_imports_nothing_that_it_does_not_need():
    code = "import sys, fst_mt.cli, fst_mt.translating.output; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    heavy = ("typer", "rich", "pynini", "scipy", "fst_mt.training", "fst_mt.decode.chart")
    assert [name for name in loaded if name.startswith(heavy)] == []
