import pytest

from fst_mt import InputError, Model, Sentence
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
