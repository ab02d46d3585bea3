import numpy as np
import pytest

from fst_mt.errors import ModelError
from fst_mt.text import Truecaser, restore_case

CORPUS = """
    The man told us that I owe the bill .
    The US and the US and the US are NOT here , not with us , us , us .
    We saw Paris with an iPhone and {name} .
    Perhaps l' eau is ılık and iyi .
    THE MAN SAW THE MAN
"""


@pytest.fixture(params=["learned", "loaded"])
def truecaser(request, tmp_path):
    learned = Truecaser.learn(line.split() for line in CORPUS.splitlines())
    learned.save(tmp_path)
    return learned if request.param == "learned" else Truecaser.load(tmp_path)


@pytest.mark.parametrize(
    ("tokens", "expected"),
    [
        ("The man . The Bill", "the man . the Bill"),
        ('" The man : " The bill', '" the man : " The bill'),
        ('He said : " The bill "', 'He said : " the bill "'),
        ("Paris saw paris", "Paris saw Paris"),
        ("IPhone", "iPhone"),
        ("I saw NOT the MAN", "I saw not the man"),
        ("US man saw the US", "US man saw the US"),
        ("THE MAN SAW US IN PARIS", "the man saw us IN Paris"),
        ("perhaps", "Perhaps"),
        ("L' eau", "l' eau"),
        ("İyi . Ilık", "iyi . ılık"),
        ("{NAME} saw Zork", "{NAME} saw Zork"),
        ("", ""),
    ],
)
def test_apply(truecaser, tokens, expected):
    assert truecaser.cased
    assert truecaser.apply(tokens.split()) == expected.split()


def test_a_lower_cased_corpus_lowers_every_word_it_knows():
    truecaser = Truecaser.learn([["ein", "mann", "läuft"]])
    assert not truecaser.cased
    assert truecaser.apply(["Ein", "Mann", "Zork"]) == ["ein", "mann", "Zork"]


def test_an_empty_corpus(tmp_path):
    Truecaser.learn([]).save(tmp_path)
    assert Truecaser.load(tmp_path).apply(["The"]) == ["The"]


def test_tables_that_do_not_match(truecaser, tmp_path):
    (tmp_path / "usual.npy").unlink()
    np.save(tmp_path / "usual.npy", np.zeros(1, np.int32))
    with pytest.raises(ModelError, match="damaged"):
        Truecaser.load(tmp_path)


@pytest.mark.parametrize(
    ("tokens", "expected"),
    [
        ("the man . he runs ! why ?", "The man . He runs ! Why ?"),
        ('" why ? " he asked', '" Why ? " he asked'),
        ("¿ qué ?", "¿ Qué ?"),
        ("3 men", "3 men"),
        ("t-Shirts", "T-Shirts"),
        ("iPhone . {name} . www.example.org", "iPhone . {name} . www.example.org"),
        ("", ""),
    ],
)
def test_restore_case(tokens, expected):
    assert restore_case(tokens.split()) == expected.split()


def test_the_turkish_capital_i():
    assert restore_case(["iyi"], "tr") == ["İyi"]
