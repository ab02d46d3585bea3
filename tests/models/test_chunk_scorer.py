import math
import random
from itertools import groupby

import numpy as np
import pytest

from fst_mt import Rule, Sentence
from fst_mt.align import Alignments
from fst_mt.align.boundaries import chunk_boundaries
from fst_mt.models import WordClasses
from fst_mt.models.boundaries import BOUNDARY
from fst_mt.models.chunk_scorer import ChunkScorer, Places, cross_validate
from fst_mt.text import Vocabulary


def test_figure_1_has_three_chunks():
    # The second target word is unaligned, and so no obstacle between the first two source words.
    links = [(0, 0), (1, 2), (2, 5), (3, 4), (4, 3), (5, 6), (6, 7)]
    assert chunk_boundaries(links, 7) == [False, True, False, False, True, False]
    assert chunk_boundaries(links, 7, leftward=False) == [False, True, True, True, True, False]


def test_an_unaligned_word_stays_with_the_next():
    assert chunk_boundaries([(0, 0), (2, 2), (3, 1)], 4) == [True, False, False]
    assert chunk_boundaries([], 3) == [False, False]


@pytest.fixture(scope="module")
def corpus():
    """`X` and what follows it is translated first."""
    rng, sentences, links = random.Random(0), [], []
    for _ in range(300):
        head, tail = (rng.choices("abcdef", k=rng.randint(2, 4)) for _ in range(2))
        sentences.append([*head, "X", *tail])
        length = len(sentences[-1])
        links.append([(at, (at - len(head)) % length) for at in range(length)])
    words, rows = Vocabulary.encode(sentences)
    return Places.collect(rows, Alignments.from_links(links)), words, rows


@pytest.fixture(scope="module", params=["words", "classes"])
def scorer(request, corpus):
    examples, words, rows = corpus
    classes = WordClasses.learn(rows, words, 3) if request.param == "classes" else None
    return ChunkScorer.train(examples, words, classes)


def test_it_learns_where_chunks_begin_also_beside_unknown_words(scorer):
    assert [span[:2] for span in scorer.chunks(Sentence("a new X b c"))] == [(0, 2), (2, 5)]


def test_cross_validation_beats_the_majority_class(corpus):
    examples, words, _ = corpus
    assert examples.is_boundary.any()
    assert np.array_equal(cross_validate(examples, words, folds=3) > 0.5, examples.is_boundary)


def test_the_lattice_has_every_chunking_with_its_probability(scorer):
    sentence = Sentence("a b X a b")
    paths = (sentence.acceptor() @ scorer.transducer(sentence)).paths()
    assert len(paths) == 2**4
    assert paths[0].text == f"a b {BOUNDARY} X a b"
    assert sum(math.exp(-path.cost) for path in paths) == pytest.approx(1, abs=1e-4)


@pytest.mark.parametrize("margin", [3.0, 7.0, 12.0])
def test_chunks_within_a_margin_are_those_of_the_lattices_paths(scorer, margin):
    sentence = Sentence("a b X a b")
    paths, expected = scorer.lattice(sentence).paths(), set()
    for path in (path for path in paths if path.cost <= paths[0].cost + margin):
        for is_mark, tokens in groupby(path.tokens, lambda token: token.word == BOUNDARY):
            positions = [token.begin for token in tokens]
            expected |= set() if is_mark else {(positions[0], positions[-1] + 1)}
    assert {span[:2] for span in scorer.chunks(sentence, margin)} == expected


def test_chunk_rules_use_its_chunks(scorer):
    assert "X c a b" in scorer.chunk(Sentence("a b X c")) @ Rule("[X] [X] -> $2 $1")


@pytest.mark.parametrize("text", ["", "a", "a X b"])
def test_it_is_the_same_when_stored(scorer, tmp_path, text):
    scorer.save(tmp_path)
    loaded, sentence = ChunkScorer.load(tmp_path), Sentence(text)
    assert np.array_equal(loaded.probabilities(sentence), scorer.probabilities(sentence))
    assert loaded.lattice(sentence).count_paths() == 2 ** max(0, len(sentence) - 1)


def test_one_word_sentences_are_enough_to_train_on():
    words, rows = Vocabulary.encode([["a"], ["b"]])
    scorer = ChunkScorer.train(Places.collect(rows, Alignments.from_links([[], []])), words)
    assert scorer.probabilities(Sentence("a b")).tolist() == [0.5]
