from pathlib import Path

import pytest

from fst_mt import Model

pytestmark = pytest.mark.usefixtures("tagger_file")

RAW = "Er hat das Brot gegessen.\n"
MOVED = "hat gegessen das Brot ."


@pytest.fixture
def corpus(tagger_file):
    Path("src").write_text(f"{RAW}Er hat das Buch gelesen.\n" * 3)
    Path("tgt").write_text("He has eaten the bread.\nHe has read the book.\n" * 3)


def test_tokenize(fst_mt):
    assert fst_mt("tokenize --lang fr", stdin="L'eau, oui.\n\n").lines == ["L' eau , oui .", ""]


def test_train_tagger_and_tag(fst_mt, treebank):
    report = "UPOS 100.0%, XPOS 100.0%, features 100.0%, lemmas 100.0% of {} words"
    assert fst_mt("train-tagger -o t", treebank).lines == [report.format(5)]
    assert fst_mt("train-tagger -o t", treebank, "--test", treebank).lines == [report.format(60)]
    tagged = fst_mt("tag t", stdin="Er geht ins Buch.\n")
    assert tagged.lines[3] == "3\tins\tin\tADP\tAPPR" + "\t_" * 5 and not tagged.errors
    again = fst_mt("tag t", stdin=tagged.data)
    assert again.data == tagged.data and "has tags already" in again.errors
    assert fst_mt("tag t --tokenized", stdin="a/b\n").lines[0] == "# text = a/b"
    assert ":1: this is no CoNLL-U" in fst_mt("train-tagger -o t", stdin=RAW, status=2).errors


def test_commands_without_a_model_tokenise_and_tag(fst_mt, corpus):
    assert fst_mt("preorder --grammar de-en --tagger de.tagger", stdin=RAW).lines == [f"Er {MOVED}"]
    paths = fst_mt("lattice --grammar de-en --tagger de.tagger --format paths", stdin=RAW)
    assert paths.lines[1].endswith(MOVED) and "warning" not in paths.errors
    Path("links").write_text("0-0 1-1 2-3 3-4 4-2 5-5\n" * 6)
    for name in "src", "tgt":
        fst_mt(f"tokenize {name} -o {name}.tok")
    rules = fst_mt("rules --src src.tok --tgt tgt.tok --align links --tagger de.tagger")
    assert any("DET NOUN VERB -> VERB DET NOUN" in line for line in rules.lines)
    Path("chunked").write_text("Er PPER B-NP\nhat VAFIN O\n")
    fst_mt("train-chunker chunked -o chunker")
    assert "PPER" in fst_mt("chunk chunker --tagger de.tagger", stdin=RAW).lines[1]


@pytest.mark.parametrize(
    "command",
    [
        "lm src",
        "classes src --count 2",
        "align --src src --tgt tgt --jobs 1",
        "lattice src --grammar de-en --format paths",
        "preorder src --grammar de-en",
    ],
)
def test_without_a_tagger_they_warn_of_raw_text(fst_mt, corpus, command):
    assert "src seems not to be tokenised, so 'gegessen.' counts" in fst_mt(command).errors
    fst_mt("tokenize src -o src.tok")
    assert "src.tok seems" not in fst_mt(command.replace(" src", " src.tok")).errors


def test_a_model_remembers_its_tagger(fst_mt, corpus):
    fst_mt("train --src src --tgt tgt -o model --system ngram --tagger de.tagger --jobs 1")
    Path("de.tagger").unlink()
    assert Model.load("model").sentence(RAW).tags[-2] == "VERB"
    paths = fst_mt("lattice --model model --grammar de-en --format paths", stdin=RAW)
    assert any(line.endswith(MOVED) for line in paths.lines) and "warning" not in paths.errors
    assert fst_mt("tag model", stdin=RAW).lines[1].split()[3] == "PRON"
    assert fst_mt("tokenize --model model", stdin=RAW.upper()).lines == [f"{RAW[:-2]} ."]
