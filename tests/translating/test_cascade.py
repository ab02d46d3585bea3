"""A model's cascade: read, changed, put back, stored, and given on the command line."""

import gzip
import json
import pickle
import shutil

import pynini
import pytest

from fst_mt import Cascade, Grammar, InputError, Model, Rule
from fst_mt.rules import read_step

TYPED, GERMAN = "Ich habe den Kaese gegessen.", "Ich habe den Käse gegessen."
RESPELL = pynini.cross("Kaese", "Käse")
HARMLESS = pynini.string_map([(".", "．"), (".", ".")])
SWAP = Rule('"Xaver" "Yvonne" -> $2 $1')


@pytest.fixture
def model(trained):
    return Model.load(trained())


@pytest.fixture
def here(tmp_path, monkeypatch):
    """An empty folder with a.fst, which makes x of a, and x.rules, which swaps x with b."""
    monkeypatch.chdir(tmp_path)
    pynini.cross("a", "x").write("a.fst")
    (tmp_path / "x.rules").write_text('"x" "b" -> $2 $1')
    with pynini.Far("two.far", "w") as archive:
        archive["FIRST"], archive["SECOND"] = pynini.cross("a", "y"), pynini.cross("a", "z")
    return tmp_path


def names(model):
    return [step.name.rpartition("/")[2] for step in model.cascade]


@pytest.mark.parametrize("beam", [2, 100])
def test_the_cascade_makes_the_models_lattice(model, beam):
    model = model.with_beam(beam)
    assert names(model) == ["learned.rules", "the next-word model", "the compound splitter"]
    sentence = model.sentence(GERMAN)
    assert (sentence @ model.cascade).arcs == model.lattice(GERMAN).arcs
    expected = dict(model.lattice(GERMAN).paths())
    bound = sentence @ model.cascade[1:].transducer(sentence @ model.cascade[0])
    assert dict(bound.paths()) == pytest.approx(expected, abs=1e-3)


def test_a_harmless_transducer_changes_no_translation(model, sample, caplog):
    cascaded = model.with_cascade(Cascade(HARMLESS) @ model.cascade)
    for line in (sample / "test.de").read_text().splitlines():
        expected, found = model.translate(line), cascaded.translate(line)
        assert (found.text, found.score) == (expected.text, pytest.approx(expected.score))
    assert not caplog.messages


def test_steps_are_stored_in_their_order(model, tmp_path):
    learned, next_word, _ = model.cascade
    changed = model.with_cascade([RESPELL, next_word, SWAP, learned]).with_grammars(HARMLESS)
    changed.save(tmp_path / "model")
    loaded = Model.load(tmp_path / "model")
    order = ["added-1.fst", "added-2.fst", "the next-word model", "added-3.rules", "learned.rules"]
    assert names(loaded) == order
    assert loaded.lattice(TYPED).arcs == changed.lattice(TYPED).arcs
    assert loaded.translate(TYPED).text == model.translate(GERMAN).text
    assert loaded.grammar == model.grammar


def test_a_model_without_its_learned_rules_keeps_their_classes(model, tmp_path):
    model.with_cascade(model.cascade[1:]).save(tmp_path / "model")
    loaded = Model.load(tmp_path / "model")
    assert (len(loaded.grammar), len(loaded.cascade)) == (0, 2)
    first, second = loaded.grammar.classes.tags(["den", "Kuchen"])
    ruled = loaded.with_cascade(Rule(f"{first} {second} -> $2 $1"))
    assert "Kuchen den" in ruled.lattice("den Kuchen")


def test_the_learned_rules_can_be_put_back_whole_or_in_part(model):
    assert model.with_cascade(()).with_cascade(model.cascade).grammar is model.grammar
    assert len(model.with_cascade(model.cascade[0][:5] @ model.cascade[1:]).grammar) == 5


def test_a_stored_transducer_may_be_for_a_rare_word(model, tmp_path, caplog):
    model.with_grammars(RESPELL).save(tmp_path / "model")
    list(Model.load(tmp_path / "model").prepare([GERMAN] * 30))
    assert not caplog.messages


def test_another_models_step_gets_a_weight(model, trained):
    other = Model.load(trained("ngram"))
    assert other.with_cascade(other.cascade @ model.cascade[1]).weights["next_word"] < 0


def test_a_changed_cascade_reaches_a_clusters_workers(model):
    changed = model.with_cascade(Cascade(RESPELL) @ model.cascade[1:])
    assert pickle.loads(pickle.dumps(changed)).lattice(TYPED).arcs == changed.lattice(TYPED).arcs


def test_a_step_that_cannot_be_stored_is_named(model, tmp_path):
    class Mine:
        def __rmatmul__(self, lattice):
            return lattice

    with pytest.raises(InputError, match="cannot hold the step Mine"):
        model.with_grammars(Mine()).save(tmp_path / "model")
    assert not list(tmp_path.iterdir())


def test_a_listed_step_that_is_missing_is_named(trained, tmp_path, caplog):
    folder = shutil.copytree(trained(), tmp_path / "model")
    order = folder / "lattices/cascade.json"
    order.write_text(json.dumps(["added-1.fst", "next_word", "learned.rules"]))
    assert names(Model.load(folder)) == ["the next-word model", "learned.rules"]
    assert "lists added-1.fst" in caplog.text


@pytest.mark.parametrize(
    ("steps", "expected"),
    [
        ("a.fst x.rules", {"x b", "b x"}),
        ("x.rules a.fst", {"x b"}),
        ("two.far:SECOND", {"z b"}),
        ("packed", {"x b"}),
    ],
)
def test_grammar_files_apply_in_the_order_given(fst_mt, here, steps, expected):
    (here / "packed").write_bytes(gzip.compress((here / "a.fst").read_bytes()))
    run = fst_mt("lattice - --format paths --grammar", steps, stdin="a b")
    assert {line.split("\t")[2] for line in run.lines} == expected


@pytest.mark.parametrize("command", ["preorder", "draw", "translate MODEL", "decode MODEL"])
def test_every_command_that_takes_rules_takes_a_transducer(fst_mt, here, trained, command):
    pynini.cross("aaa", "xxx").write("a.fst")
    words = command.replace("MODEL", str(trained("ngram", True)))
    text = "((('aaa',1,1),),)" if "decode" in command else "aaa"
    assert b"xxx" in fst_mt(words, "--grammar a.fst", stdin=text).data


def test_train_stores_a_transducer(fst_mt, here, sample, model):
    RESPELL.write("respell.fst")
    fst_mt(
        *("train --src", sample / "train.de", "--tgt", sample / "train.en", "-o model --jobs 1"),
        "--system ngram --grammar respell.fst --set tuning.iterations=1 alignment.effort=0.25",
    )
    (here / "respell.fst").unlink()
    assert "cheese" in fst_mt("translate model", stdin=TYPED).lines[0]


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("two.far", "two.far: the archive has several machines. Name one of FIRST, SECOND, as in"),
        ("two.far:THIRD", "no machine 'THIRD'"),
        ("a.fst:FIRST", "one machine, not an archive"),
        ("text.fst", "text.fst: this is no binary OpenFst machine"),
        ("short.fst", "short.fst: the file is damaged"),
        ("marker.fst", "marker.fst: grammar.transducer() only marks"),
    ],
)
def test_a_file_that_is_no_transducer_says_why(here, name, message):
    (here / "text.fst").write_text("0 1 a x\n1\n")
    (here / "short.fst").write_bytes((here / "a.fst").read_bytes()[:-5])
    Grammar([SWAP]).transducer().write("marker.fst")
    with pytest.raises(InputError) as error:
        read_step(name)
    assert message in str(error.value)


@pytest.mark.parametrize("command", ["lattice", "preorder", "draw --number 1"])
def test_an_input_that_a_transducer_refuses_is_named(fst_mt, here, command):
    words = pynini.SymbolTable()
    for word in ("<eps>", "a", "b"):
        words.add_symbol(word)
    pynini.accep("a", token_type=words).set_input_symbols(words).write("only.fst")
    (here / "text").write_text("a\nb\n")
    errors = fst_mt(command, "text --grammar only.fst", status=2).errors
    assert "text:2: only.fst accepts no path" in errors


def test_the_picture_shows_what_each_step_did(fst_mt, here, texts_in):
    fst_mt("draw - --steps -o row.svg --grammar a.fst x.rules")
    assert [text for text in texts_in(here / "row.svg") if text != "→"] == [
        *("input", "a.fst", "x.rules", "lattice")
    ]
    fst_mt("draw - --steps -o steps.svg --grammar a.fst x.rules a.fst", stdin="a b <b>")
    shown = " ".join(texts_in(here / "steps.svg"))
    assert "a.fst 1 path in 3 arcs; the cheapest new ones: 0.00 x b <b>" in shown
    assert "x.rules 2 paths in 5 arcs; the cheapest new ones: 0.00 b x <b>" in shown
    assert "a.fst 2 paths in 5 arcs; no new path" in shown
