import pytest

from fst_mt.errors import InputError
from fst_mt.text.spans import bio_spans, subtree_spans, tree_chunks


def test_subtrees():
    assert subtree_spans([2, 3, 0], "abc") == ((0, 1, "a"), (0, 2, "b"), (0, 3, "c"))


def test_a_crossing_arc_interrupts_a_subtree():
    assert subtree_spans([3, 0, 2], "abc") == ((0, 1, "a"), (0, 3, "b"))


def test_bio_tags():
    tags = ["B-NP", "I-NP", "B-NP", "O", "I-NP", "I-VP", "_"]
    assert bio_spans(tags) == ((0, 2, "NP"), (2, 3, "NP"), (4, 5, "NP"), (5, 6, "VP"))


@pytest.mark.parametrize("tag", ["NP", "B-", "X-NP"])
def test_bad_bio_tags(tag):
    with pytest.raises(InputError, match="no chunk tag"):
        bio_spans([tag])


def test_chunks_of_a_tree():
    # my very old dog has slept in it .
    heads = [4, 3, 4, 6, 6, 0, 8, 6, 6]
    relations = ["nmod:poss", "advmod", "amod", "nsubj", "aux", "root", "case", "obl", "punct"]
    tags = ["PRON", "ADV", "ADJ", "NOUN", "AUX", "VERB", "ADP", "PRON", "PUNCT"]
    expected = ((0, 4, "NP"), (4, 6, "VP"), (6, 7, "PP"), (7, 8, "NP"))
    assert tree_chunks(heads, relations, tags) == expected
