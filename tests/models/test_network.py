"""The native networks against their definition in NumPy, in vectors of each width."""

import os
import subprocess
import sys
from itertools import permutations
from pathlib import Path
from random import Random

import numpy as np
import pytest

from fst_mt import Sentence
from fst_mt.models.network import NetworkSettings, WordFeatures
from fst_mt.models.next_word import NextWordModel
from fst_mt.text import Ragged, Vocabulary


def encode(network, words):
    """A vector for each word, between those of the two ends."""
    features, (embeddings, *layers) = network.features, network.weights
    embeddings = embeddings.reshape(-1, network.sizes[0]).astype(float)
    rows = features.rows[features.words.find(words)]
    values = np.array([embeddings[row[row >= 0]].sum(0) for row in rows])
    values = np.vstack([embeddings[0], values, embeddings[1]])
    for weights, window, width in zip(
        layers, *np.reshape(network.sizes[1:], (-1, 2)).T, strict=True
    ):
        padded = np.pad(values, [(window // 2, window // 2), (0, 0)])
        windows = [[*padded[at : at + window].ravel(), 1] for at in range(len(values))]
        values = np.array(windows) @ weights.reshape(-1, width)
        if weights is not layers[-1]:
            values = np.maximum(values, 0)
            for part in values[:, : width // 4], values[::-1, width // 4 : width // 2]:
                for at in range(1, len(part)):
                    part[at] = np.maximum(part[at], 0.95 * part[at - 1])
    return values


def cost_of(network, words, order):
    """Of an order of so few words that every distance is its own bucket."""
    roles = encode(network, words).reshape(len(words) + 2, 7, -1)
    roles, shapes = np.roll(roles, -1, 0), network.arrays["shapes"].reshape(129, -1)
    cost, last, left = 0, -1, list(range(len(words)))
    for chosen in order:
        scores, behind = [], sum(at < last for at in left)
        for rank, at in enumerate(left):
            around = (
                one not in left and one < len(words) for one in (at - 1, at + 1, last - 1, last + 1)
            )
            neighbours = sum(bit << n for n, bit in enumerate([*around, at > last]))
            place = 7 * rank + len(left) - rank - 1
            rows = [10 + at - last, 31 + rank - behind, 42 + neighbours, 74 + place]
            pool = sum(roles[one, 3 + 2 * (one > at) + (one > last)] for one in left if one != at)
            hidden = roles[last, 0] + roles[at, 1] + roles[left[0], 2] + 0.3 * pool
            scores.append(np.maximum(hidden + shapes[rows].sum(0), 0) @ shapes[128])
        cost += np.logaddexp.reduce(scores) - scores[left.index(chosen)]
        left.remove(last := chosen)
    return cost


@pytest.mark.parametrize(
    "settings",
    [NetworkSettings(), NetworkSettings(embedding=64, context=96, second_window=3, hidden=64)],
)
def test_costs_follow_the_definition(settings):
    random = Random(0)
    sentences = [random.sample("abcdef", random.randint(1, 6)) for _ in range(201)]
    words, corpus = Vocabulary.encode(sentences)
    orders = Ragged.from_rows(np.argsort(one).tolist() for one in sentences)
    features = WordFeatures.learn(corpus, words, [])
    model = NextWordModel.train(list(map(Sentence, sentences)), orders, features, settings)
    assert model.lattice(Sentence("c a f b")).best_path().words == ("a", "b", "c", "f")
    given = ["d", "unknown", "a", "e"]
    assert dict(model.lattice(Sentence(given), 1000, 1000).paths()) == {
        " ".join(given[at] for at in order): pytest.approx(
            cost_of(model.network, given, order), abs=1e-3
        )
        for order in permutations(range(4))
    }


@pytest.mark.parametrize("bits", ["128", "256"])
def test_narrower_vectors(bits):
    tests = [
        f"{__file__}::test_costs_follow_the_definition",
        Path(__file__).with_name("test_joint.py"),
    ]
    environment = os.environ | {"FST_MT_VECTOR_BITS": bits}
    subprocess.run([sys.executable, "-m", "pytest", "-q", *tests], env=environment, check=True)
