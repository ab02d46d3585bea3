import io
import sys
from pathlib import Path

import pytest

from fst_mt.cli import main

FILES = {
    "text.fr": "le chat\nje ne sais pas\n",
    "text.en": "the cat\ni don't know\n",
    "text.align": "0-0 1-1\n0-0 1-1 3-1 2-2\n",
    "speech.plf": "((('le',-0.5,1),('la',-1.5,1),),(('chat',0,1),),)\n",
}


def run(arguments):
    with pytest.raises(SystemExit) as stop:
        main(arguments.split())
    return stop.value.code


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("draw")
    for name, text in FILES.items():
        (folder / name).write_text(text)
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder)
        training = "--src text.fr --tgt text.en --align text.align --tokenized --jobs 1"
        assert run(f"train {training} --system ngram -o model") == 0
    return folder


@pytest.fixture(autouse=True)
def inside(folder, monkeypatch):
    monkeypatch.chdir(folder)
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO()))


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        ("text.fr --grammar fr-en --number 1", "pas | 0.69"),
        ("text.fr --model model", "le | chat"),
        ("speech.plf", "le | 0.50 | la | 1.50 | chat"),
        ("speech.plf --size 0 --one-row", "showing the best 2 of 3 arcs"),
        ("text.fr --model model --translation", "the cat | feature"),
        ("speech.plf --model model --translation", "the cat | feature"),
        ("text.fr --tgt text.en --align text.align --number 1", "ne | pas | don't | sais | know"),
        ("--grammar fr-en --size 3", "showing the likeliest 3 of"),
        ("--model model", "rule"),
    ],
)
def test_each_kind_of_picture(arguments, expected, texts_in):
    assert run(f"draw {arguments} -o out.svg") == 0
    assert expected in " | ".join(texts_in(Path("out.svg")))


def test_a_sentence_goes_in_and_svg_comes_out(monkeypatch, capsys):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(b"ne dors pas\n")))
    assert run("draw --grammar fr-en") == 0
    svg = capsys.readouterr().out
    assert svg.startswith("<svg")
    assert svg.count(">dors<") == 2


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (
            "text.fr --number 2 -o x.svg",
            "text.fr: there is no sentence 2. Give a --number from 0 to 1",
        ),
        ("-o x.svg", "standard input: there is no sentence 0"),
        ("text.fr --translation -o x.svg", "Give --model"),
        ("text.fr --tgt text.en -o x.svg", "--tgt goes with --align"),
        ("text.en --tgt text.fr --align text.align -o x.svg", "text.align:2: link 3-1"),
        ("text.fr -o x.jpg", ".svg, .png, .pdf or .dot"),
    ],
)
def test_mistakes_are_explained_and_leave_no_file(arguments, message, capsys):
    assert run(f"draw {arguments}") == 2
    assert message in capsys.readouterr().err
    assert not list(Path().glob("*x.*"))
