import numpy as np
import pytest

from fst_mt.tune.pool import Pool


class SyntheticTask:
    """Sentences with fixed candidates, which the weights `ideal` rank by quality, with noise.

    Feature 0 counts words, feature 1 is constant for a sentence, and the scales of the rest differ
    a hundredfold. Each longer candidate pays for its words in feature 2, as with a language model.
    """

    SCALES = np.array([1, 0, 10, 5, 1, 1, 0.3, 0.1])
    ideal = np.array([0.3, -7, 0.1, 0.1, -0.8, 0, 2, -5])
    start = np.array([0.3, -7, 0.1, 0.02, 0.3, 0.5, 0, 0])

    def __init__(self, sentences, seed=0, candidates=120):
        random = np.random.default_rng(seed)
        self.references, self.lists, self.calls = [], [], []
        for _ in range(sentences):
            size = random.integers(10, 20)
            words = [f"w{number}" for number in range(size + 5)]
            features = random.normal(size=(candidates, len(self.SCALES))) * self.SCALES
            features[:, 0] = 0
            quality = features @ self.ideal + random.normal(size=candidates) * 0.5
            lengths = size + random.integers(-5, 6, candidates)
            features[:, :3] += np.outer(lengths, [1, 0, -3]) + np.array([0, size, -50])
            errors = random.random((candidates, size + 5)) < 0.6 - 0.1 * quality[:, None]
            texts = [
                " ".join(np.where(wrong, f"x{number}", words)[:length])
                for number, (wrong, length) in enumerate(zip(errors, lengths, strict=True))
            ]
            self.references.append([" ".join(words[:size])])
            self.lists.append((texts, features.astype(np.float32)))

    def decode(self, weights, nbest):
        self.calls.append((weights, nbest))
        for texts, features in self.lists:
            order = np.argsort(-(features @ weights), kind="stable")[:nbest]
            yield [texts[index] for index in order], features[order]

    def bleu(self, weights):
        pool = Pool(self.references, len(weights))
        return pool.native.measure(pool.add(self.decode(weights, 1)))

    def pool(self):
        pool = Pool(self.references, len(self.ideal))
        pool.add(self.lists)
        return pool


@pytest.fixture(scope="session")
def make_task():
    return SyntheticTask


@pytest.fixture(scope="session")
def dev():
    return SyntheticTask(150)


@pytest.fixture(scope="session")
def held_out():
    return SyntheticTask(200, seed=1)
