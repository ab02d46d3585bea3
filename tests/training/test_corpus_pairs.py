"""A corpus that is made in Python, and looked at pair by pair."""

import pytest

from fst_mt import Corpus, InputError, Sentence
from fst_mt.training.dev_set import DevSet


def test_lists_are_tokenised_as_files_are(tmp_path):
    sides = {"a.fr": ["L'eau bout.", "Il boit l'eau."], "a.en": ["Water boils.", "He's drinking."]}
    for name, lines in sides.items():
        (tmp_path / name).write_text("\n".join(lines))
    read = Corpus.read(*(tmp_path / name for name in sides))
    listed = Corpus.from_text(*sides.values(), languages=("fr", "en"))
    assert (listed.source, listed.target) == (read.source, read.target)
    assert listed.source[1].words[-1] == "."


def test_an_aligned_corpus_holds_pairs():
    tagged = Sentence("vin rouge", "NOUN ADJ")
    corpus = Corpus.from_text([tagged, "eau"], ["red wine", "water"], ["0-1 1-0", [(0, 0)]])
    assert corpus.source[0] == tagged
    assert corpus.aligned() is corpus
    tuples = [[("rouge", "red"), ("vin", "wine")], [("eau", "water")]]
    assert [pair.tuples() for pair in corpus] == tuples
    assert corpus[-1].tuples() == corpus[1:][0].tuples() == tuples[1]


def test_aligning_keeps_each_pair_in_its_place():
    corpus = Corpus.from_text(["a", "", "b"] * 20, ["x", "y", "z"] * 20, tokenized=True)
    with pytest.raises(InputError, match=r"corpus\.aligned\(\)"):
        corpus[0]
    assert [pair.links for pair in corpus.aligned()] == [[(0, 0)], [], [(0, 0)]] * 20


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((["a", "b"], ["x"]), "the source has 2 sentences, but the target has 1"),
        ((["a"], ["x"], []), "the alignment has 0"),
        ((["a"], ["x"], ["1-1"]), "the alignment:1: .*count from 1"),
        ((["a"], ["x"], [[(-1, 0)]]), "link -1-0 is outside"),
        ((["a"], ["x"], ["0:0"]), "is no link"),
        (("train.de", "train.en"), r"Corpus\.read"),
        (([], []), "no sentence pair"),
    ],
)
def test_mistakes_in_lists_are_explained(arguments, message):
    with pytest.raises(InputError, match=message):
        Corpus.from_text(*arguments)


def test_surplus_blank_lines_at_the_end_do_not_count(tmp_path, fst_mt):
    files = {"a.de": "a\n\nb\n\n", "a.en": "x\n\ny\n \n\n", "links": "0-0\n\n0-0", "b.en": "x\n\ny"}
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    source, target, links, other = (tmp_path / name for name in files)
    assert list(Corpus.read(source, target, links).alignments) == [[(0, 0)], [], [(0, 0)]]
    links.write_text("0-0\n\n0-0\n\n\n")
    assert len(Corpus.read(source, other, links).alignments) == 3
    assert DevSet.read(source, [target, other]).references[-1] == ("y", "y")
    assert "100" in fst_mt("score", other, "--metric chrf --ref", target).data.decode()


def test_the_sides_of_corpora_can_be_joined():
    one, other = Corpus.from_text(["a b"], ["x"]), Corpus.from_text(["c"], ["y z"])
    both = Corpus(one.source + other.source, list(one.target) + other.target)
    assert list(map(str, both.source + both.target)) == ["a b", "c", "x", "y z"]
