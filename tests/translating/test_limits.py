import pytest

from fst_mt import Corpus, DevSet, InputError, Model, Sentence, train, tune_model
from fst_mt.text.files import read_lines
from fst_mt.translating.checks.limits import MAX_CHARACTERS, MAX_WORDS


@pytest.mark.parametrize("command", ["translate", "lattice --model", "preorder --model"])
@pytest.mark.parametrize("before", [1, 300])
@pytest.mark.parametrize(
    ("line", "limit"),
    [("ja " * (MAX_WORDS + 1), "20,000 words"), ("x" * (MAX_CHARACTERS + 1), "400,000 characters")],
    ids=["words", "characters"],
)
def test_too_long_an_input_is_refused_by_its_line(
    fst_mt, trained, tmp_path, command, before, line, limit
):
    (path := tmp_path / "input").write_text("ja\n" * before + line)
    errors = fst_mt(command, trained("ngram", True), path, "--beam 1", status=2).errors
    assert f"{path}:{before + 1}: the input has over {limit}" in errors


@pytest.mark.parametrize(
    "command",
    [
        "tune {model} -o new --dev-src input --dev-ref input",
        "force {model} input --ref input",
        "draw input --model {model} --number 2",
        "{train} --dev-src input --dev-ref input",
        "{train} --dev-src input --dev-ref input --set max_beam=1000",
    ],
)
@pytest.mark.parametrize(
    "line", ["ja " * (MAX_WORDS + 1), "x" * (MAX_CHARACTERS + 1)], ids=["words", "characters"]
)
def test_every_command_names_the_file(fst_mt, trained, tmp_path, monkeypatch, command, line):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "input").write_text(f"ja\nja\n{line}\n")
    (tmp_path / "few").write_text("ja gut\nnein\n")
    training = "train --src few --tgt few -o new --system ngram --tokenized --jobs 1"
    run = fst_mt(command.format(model=trained("ngram", True), train=training), status=2)
    assert "error: input:3: the input has over" in run.errors


def test_a_dev_set_in_one_file_names_the_pair(trained, tmp_path):
    (path := tmp_path / "dev.tsv").write_text(f"ja\tyes\nnein\t\n{'ja ' * MAX_WORDS}ja\tyes\n")
    with pytest.raises(InputError, match=r"dev\.tsv: pair 3: the input has over"):
        tune_model(Model.load(trained("ngram", True)), DevSet.read(path))


def test_a_held_out_pair_is_named_by_its_place_in_the_corpus(monkeypatch):
    monkeypatch.setattr("fst_mt.translating.checks.limits.MAX_WORDS", 1)
    corpus = Corpus.from_text([f"ja w{n}" for n in range(1, 201)], ["yes"] * 200, tokenized=True)
    number = corpus.hold_out()[1].sources[0].words[1][1:]
    with pytest.raises(InputError, match=f"^pair {number} of the corpus: the input has over"):
        train(corpus, system="ngram", settings=["alignment.effort=0.05"], jobs=1)


def test_too_large_a_lattice_is_refused(trained, monkeypatch):
    monkeypatch.setattr("fst_mt.translating.checks.limits.MAX_ARCS", 2)
    with pytest.raises(InputError, match="over 2 arcs"):
        Model.load(trained("ngram", True)).translate(Sentence("a b c").acceptor())


def test_an_endless_line_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr("fst_mt.text.files.MAX_LINE", 100_000)
    (path := tmp_path / "input").write_text("short\n" + "x" * 300_000)
    with pytest.raises(InputError, match="input:2: the line has over 100,000"):
        list(read_lines(path))
    path.write_bytes(b"short\r" * 50_000)
    assert len(list(read_lines(path))) == 50_000
