from pathlib import Path

import pytest

from fst_mt import Grammar, Model, Rule
from fst_mt.models import NgramModel, WordClasses

SPLIT = Rule(""""don't" VERB -> "don't"^1 VERB "don't"^2""")


def test_align_keeps_the_place_of_a_pair_that_it_skips(fst_mt, files):
    files(src="a b\n\nb\na\n" * 5, tgt="x y\nx\ny\nx\n" * 5)
    assert fst_mt("align --src src --tgt tgt --jobs 1").lines == ["0-0 1-1", "", "0-0", "0-0"] * 5


def test_classes_and_lm(fst_mt, files):
    files(text="the cat\nthe dog\na cat\na dog\n")
    fst_mt("classes text --count 2 -o classes")
    the, a, cat, dog = WordClasses.read("classes").tags(["the", "a", "cat", "dog"])
    assert the == a != cat == dog
    fst_mt("lm text --order 2 -o lm.gz")
    model = NgramModel.read_arpa("lm.gz")
    assert model.order == 2 and model.score("a cat") > model.score("cat a")


def test_rules_over_tags_make_lattices(fst_mt, negation):
    fst_mt("rules --src trees --tgt tgt --align links -o learned")
    assert SPLIT in Grammar.read("learned")
    run = fst_mt("lattice unseen --grammar learned --format paths")
    assert [line.split("\t")[::2] for line in run.lines] == [
        ["0", "I don't sing"],
        ["0", "I don't^1 sing don't^2"],
    ]
    assert "sentences: 1" in run.errors


def test_rules_finds_the_tags_after_an_empty_first_sentence(fst_mt, negation, files):
    files(trees="# text =\n\n" + Path("trees").read_text())
    files(**{name: "\n" + Path(name).read_text() for name in ("tgt", "links")})
    assert str(SPLIT) in fst_mt("rules --src trees --tgt tgt --align links").lines


def test_rules_over_classes_with_the_preset_preorder_a_corpus(fst_mt, files):
    files(src="maison bleue\n", tgt="blue house\n", links="0-1 1-0\n")
    files(classes="maison 0\nchat 0\nbleue 1\nnoir 1\n")
    fst_mt("rules --src src --tgt tgt --align links --classes classes --preset stymne -o learned")
    assert Path("learned").read_text().splitlines() == [
        "#! recursive=false max_applications=5",
        "C0 C1 -> C1 C0",
    ]
    command = "preorder --grammar learned --classes classes --align links --align-out carried"
    assert fst_mt(command, stdin="chat noir").lines == ["noir chat"]
    assert Path("carried").read_text() == "0-0 1-1\n"


def test_preorder_with_a_model(fst_mt, trained):
    text = "Ich weiß, dass er Brot isst.\nWir haben den Kuchen gegessen.\nEr will Reis kochen."
    model = Model.load(trained())
    orders = [line.split() for line in fst_mt("preorder --model", trained(), stdin=text).lines]
    originals = [list(model.sentence(line)) for line in text.split("\n")]
    assert orders != originals and list(map(sorted, orders)) == list(map(sorted, originals))


def test_info(fst_mt, trained):
    lines = fst_mt("info", trained()).lines
    assert lines[0] == "system: default" and "  tuning.iterations=1" in lines
    assert fst_mt("info", trained(), "--lookup Brot").lines[0].startswith("Brot => bread\t")
    assert fst_mt("info", trained(), "--lookup Quux") == (b"", "no unit has this source side\n")


def test_demo(fst_mt, files):
    run = fst_mt("demo --jobs 1")
    assert sum(line.startswith("Translation") for line in run.lines) == 4
    assert "translate demo-model --trace" in run.lines[-1]
    assert "warning" not in run.errors
    assert Model.load("demo-model").system == "default"


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("align --src src --tgt blank", "src has 4 sentences, but blank has 1"),
        ("align --src src --tgt tgt -o missing/out", "cannot write it"),
        ("classes blank", "no words"),
        ("classes src --count 9999", "1 to 5000"),
        ("classes src -o .", "cannot write it"),
        ("lm src -o missing/out", "cannot write it"),
        ("rules --src src --tgt tgt", "no tags to learn rules over"),
        ("rules --src trees --tgt tgt --layer lemma", "no tag layer 'lemma'"),
        ("rules --src trees --tgt tgt --preset other", "no preset"),
        ("rules --src trees --tgt tgt -o missing/out", "cannot write it"),
        ("lattice src", "Give --model or --grammar"),
        ("lattice src --grammar fr-en --format xml", "cannot write the format"),
        ("preorder src --grammar fr-en --closest", "--align goes with"),
        ("info missing", "no such model"),
        ("translate . src", "this is no model"),
        ("demo -o src", "is not a model"),
    ],
)
def test_a_mistake_is_one_message_before_any_work(fst_mt, negation, files, command, message):
    files(blank="\n")
    run = fst_mt(command, status=2)
    assert run.errors.startswith("error: ") and run.errors.count("\n") == 1
    assert message in run.errors and not run.data
