"""Training and tuning on a corpus in one file."""

import pytest

from fst_mt import Corpus, InputError
from fst_mt.training.dev_set import DevSet

TABLE = "id;en;de\n1;The dog.;Der Hund.\n2;The cat.;Die Katze.\n3;A dog.;Ein Hund.\n4;Lost.;\n"
FAST = "--jobs 1 --set tuning.iterations=1"


@pytest.fixture
def table(tmp_path):
    (tmp_path / "a.csv").write_text(TABLE)
    return tmp_path / "a.csv"


def test_train_and_tune_keep_to_one_direction(fst_mt, table, tmp_path):
    model = tmp_path / "model"
    run = fst_mt("train --src-lang de --corpus", table, "--dev-corpus", table, "-o", model, FAST)
    assert run.errors.count("the source is column 3 'de'") == 2
    assert (
        "the source is column 3 'de'" in fst_mt("tune", model, "--dev-corpus", table, FAST).errors
    )
    assert fst_mt("translate", model, stdin="Die Katze.\n").lines == ["The cat."]


def test_one_file_may_stand_for_both_sides(table):
    assert Corpus.read(table, table).target == Corpus.read(table).target
    assert Corpus.read(table, columns=(3, 2)).source_codec.language == "de"
    assert DevSet.read(table, [table]).sources == ["The dog.", "The cat.", "A dog."]


def test_alignments_count_rows(table, tmp_path):
    (tmp_path / "links").write_text("0-0\n1-1\n0-1\n\n")
    assert Corpus.read(table, align=tmp_path / "links", tokenized=True)[2].links == [(0, 1)]


@pytest.mark.parametrize(
    ("name", "text"), [("b.tsv", "a\tb"), ("b.xml", "<tmx>"), ("b", '# c\nmsgid "a"')]
)
def test_pairs_are_not_taken_for_plain_text(tmp_path, name, text):
    (tmp_path / name).write_text(text)
    (tmp_path / "a.en").write_text("a\n")
    with pytest.raises(InputError, match="--corpus"):
        Corpus.read(tmp_path / name, tmp_path / "a.en")


def test_columns_in_plain_text_get_a_warning(tmp_path, caplog):
    (tmp_path / "a.de").write_text("a ||| b\n")
    (tmp_path / "a.en").write_text("a\n")
    assert len(Corpus.read(tmp_path / "a.de", tmp_path / "a.en", tokenized=True).source[0]) == 3
    assert "--corpus" in caplog.text


@pytest.mark.parametrize(
    "options", ["", "--src a", "--corpus a --tgt b", "--corpus a --dev-corpus b --dev-src c"]
)
def test_the_text_is_given_in_one_way(fst_mt, tmp_path, options):
    assert "Give either" in fst_mt("train -o", tmp_path / "model", options, status=2).errors
