import pickle

from hypothesis import given
from hypothesis import strategies as st

from fst_mt.text import Sentence, Span, Vocabulary
from fst_mt.text.sentences import Sentences


@given(st.lists(st.lists(st.sampled_from("abcde"), max_size=4).map(Sentence)), st.slices(5))
def test_behaves_like_a_list(sentences, rows):
    part, expected = Sentences(iter(sentences))[rows], sentences[rows]
    assert part == list(part) == pickle.loads(pickle.dumps(part)) == expected
    assert [part[row] for row in range(-len(part), 0)] == expected
    assert part.lengths.tolist() == list(map(len, expected))
    assert list(map(list, part.encode())) == list(map(list, Vocabulary.encode(expected)))


def test_annotations_are_kept():
    marked = Sentence("c")
    marked.marked = ("<b>", "c")
    rich = [Sentence("a", "X"), Sentence("b").with_chunks([Span(0, 1, "NP")]), marked]
    sentences = Sentences([Sentence("d"), *rich]).take([3, 0, 2, 1])
    assert list(sentences.annotated()) == rich[::-1]
    assert (sentences[0].marked, sentences[2].chunks) == (marked.marked, rich[1].chunks)
    assert sentences[3].tags == ("X",)
