import pytest
from hypothesis import given
from hypothesis import strategies as st

from fst_mt.errors import ModelError
from fst_mt.text import Vocabulary


@given(st.lists(st.text(max_size=3)), st.lists(st.text(max_size=3)))
def test_behaves_like_a_list_of_distinct_words(words, others):
    distinct, vocabulary = list(dict.fromkeys(words)), Vocabulary(words)
    assert list(vocabulary) == distinct
    assert vocabulary.find(words + others) == [
        distinct.index(word) if word in distinct else -1 for word in words + others
    ]


def test_encode_reserves_no_word():
    vocabulary, rows = Vocabulary.encode([["<unk>", "<s>"], [], ["<s>", "a"]])
    assert list(rows) == [[0, 1], [], [1, 2]]
    assert "<s>" in vocabulary
    assert "</s>" not in vocabulary


@pytest.mark.parametrize("number", [-1, 1])
def test_a_number_out_of_range(number):
    with pytest.raises(IndexError):
        Vocabulary(["a"])[number]


@pytest.mark.parametrize("words", [[], ["größe", "中", "a"]])
def test_save_and_load(tmp_path, words):
    Vocabulary(words).save(tmp_path)
    loaded = Vocabulary.load(tmp_path)
    assert list(loaded) == words
    assert loaded.find([*words, "b"]) == [*range(len(words)), -1]


@pytest.mark.parametrize("name", ["text", "offsets", "slots"])
def test_a_truncated_table(tmp_path, name):
    Vocabulary(["one", "two"]).save(tmp_path)
    path = tmp_path / f"{name}.npy"
    path.write_bytes(path.read_bytes()[:-2])
    with pytest.raises(ModelError, match=name):
        Vocabulary.load(tmp_path)
