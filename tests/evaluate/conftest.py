import numpy as np
import pytest


@pytest.fixture(scope="session")
def corpus():
    """Four noisy copies of sixty random sentences, from the cleanest to the noisiest."""
    random = np.random.default_rng(0)
    words = ["the", "The", "a", "dog", "dog's", "cat,", "runs", "sits", "(fast)", "home.", "3.5"]
    sentences = [random.choice(words, random.integers(5, 12)) for _ in range(60)]

    def copy(noise):
        return [
            " ".join(
                random.choice(words) if random.random() < noise else word
                for word in sentence
                if random.random() > noise / 3
            )
            for sentence in sentences
        ]

    return [copy(noise) for noise in (0, 0.1, 0.3, 0.33)]
