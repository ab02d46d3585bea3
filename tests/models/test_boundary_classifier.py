import math
import re
from itertools import product

import numpy as np
import pytest

from fst_mt import Sentence
from fst_mt.align import Alignments
from fst_mt.models import WordClasses
from fst_mt.models.boundaries import BOUNDARY
from fst_mt.models.boundary_classifier import BoundaryClassifier, ClassifierSettings
from fst_mt.text import Vocabulary

SENTENCE = Sentence("a de b c zzz")


def train(window=2, tags=None):
    """What stands around `de` changes places."""
    sentences = [Sentence(f"{a} {b} de {c} {d}", tags) for a, b, c, d in product("abc", repeat=4)]
    alignments = Alignments.from_links([list(enumerate([3, 4, 2, 0, 1]))] * len(sentences))
    words, corpus = Vocabulary.encode(one.words for one in sentences)
    classes = WordClasses.learn(corpus, words, 1)
    return BoundaryClassifier.train(sentences, alignments, classes, ClassifierSettings(window))


@pytest.fixture(scope="module")
def classifier():
    return train()


@pytest.fixture(scope="module")
def costs(classifier):
    """Of each valid sequence of tags."""
    matrix = classifier.log_probabilities(SENTENCE)
    return {
        tags: -sum(matrix[at, "bmes".index(tag)] for at, tag in enumerate(tags))
        for tags in map("".join, product("bmes", repeat=len(SENTENCE)))
        if re.fullmatch("(bm*e|s)*", tags)
    }


def best_tags(classifier, sentence):
    return "".join("bmes"[tag] for tag in classifier.log_probabilities(sentence).argmax(axis=1))


def spans_of(tags):
    return [found.span() for found in re.finditer("bm*e|s", tags)]


def test_it_learns_from_its_window(classifier):
    sentence = Sentence("new b de c word")
    assert best_tags(classifier, sentence) == "besbe"
    assert np.exp(classifier.log_probabilities(sentence)).sum(axis=1) == pytest.approx(1)
    assert best_tags(train(window=0), sentence) != "besbe"


def test_parts_of_speech_count_where_there_are_some(classifier):
    tagged = train(tags="A N P A N")
    sure = tagged.log_probabilities(Sentence("v w x y z", "A N P A N"))[2, 3]
    assert sure > tagged.log_probabilities(Sentence("v w x y z", "A N N A N"))[2, 3]
    for sentence in SENTENCE, SENTENCE.with_layer("pos", "other tags than it knows"):
        assert tagged.log_probabilities(sentence) == pytest.approx(
            classifier.log_probabilities(SENTENCE)
        )


def test_the_transducer_has_the_valid_sequences(classifier, costs):
    paths = (SENTENCE @ classifier.transducer(SENTENCE, tags=True)).paths()
    assert {"".join(path.words): path.cost for path in paths} == pytest.approx(costs, abs=1e-4)
    texts = {
        f" {BOUNDARY} ".join(" ".join(SENTENCE.words[a:b]) for a, b in spans_of(tags)): cost
        for tags, cost in costs.items()
    }
    paths = classifier.lattice(SENTENCE).paths()
    assert {" ".join(path.words): path.cost for path in paths} == pytest.approx(texts, abs=1e-4)


def test_boundary_probabilities_sum_over_the_valid_sequences(classifier, costs):
    def mass(at, ends):
        return sum(math.exp(-cost) for tags, cost in costs.items() if tags[at] in ends)

    expected = [mass(at, "es") / mass(at, "bmes") for at in range(len(SENTENCE) - 1)]
    assert classifier.probabilities(SENTENCE) == pytest.approx(expected)


@pytest.mark.parametrize("margin", [0, 1, 3, 100])
def test_chunks_are_those_within_the_margin(classifier, costs, margin):
    good = (tags for tags, cost in costs.items() if cost <= min(costs.values()) + margin)
    expected = sorted({span for tags in good for span in spans_of(tags)})
    assert [chunk[:2] for chunk in classifier.chunks(SENTENCE, margin)] == expected


@pytest.mark.parametrize("words", [[], ["a"]])
def test_no_place_for_a_boundary(classifier, words):
    sentence = Sentence(words)
    assert len(classifier.probabilities(sentence)) == 0
    assert len(classifier.chunks(sentence)) == len(words)
    assert [list(path.words) for path in classifier.lattice(sentence).paths()] == [words]
