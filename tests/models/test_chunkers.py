import numpy as np
import pytest

from fst_mt import Sentence
from fst_mt.decode.reordering import DynamicChunking
from fst_mt.models.boundaries import BoundaryModel
from fst_mt.models.chunkers import SizedChunker
from fst_mt.models.crf import CrfChunker


class Reluctant(BoundaryModel):
    """A word is the probability, in per cent, of a boundary after it."""

    def probabilities(self, sentence):
        return np.array(sentence.words[:-1], float) / 100

    def save(self, folder):
        raise NotImplementedError


@pytest.mark.parametrize(("words", "ends"), [(6, [6]), (3, [4, 6]), (2, [2, 4, 6])])
def test_it_cuts_at_the_likeliest_places(words, ends):
    sentence = Sentence("1 20 3 30 2 9")
    chunker = SizedChunker.fit(Reluctant(), [sentence], words)
    assert [span.end for span in chunker.chunks(sentence)] == ends


def test_a_corpus_of_single_words():
    assert SizedChunker.fit(Reluctant(), [Sentence("1")], 2).threshold == 0.5


def test_dynamic_chunking_is_stored_with_any_chunker(tmp_path):
    sentence = Sentence("the cat sleeps", chunks="B-NP I-NP B-VP")
    chunker = SizedChunker(CrfChunker.train([sentence]), 0.4)
    DynamicChunking(chunker).save(tmp_path / "stored")
    loaded = DynamicChunking.load(tmp_path / "stored").scorer
    assert loaded.probabilities(sentence) == pytest.approx(chunker.probabilities(sentence))
