from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from fst_mt import Corpus, Model
from fst_mt.neural.network import LAYERS, SYMBOLS, Network
from fst_mt.neural.revising import Revising
from fst_mt.training.neural.examples import Examples
from fst_mt.training.settings import Settings
from fst_mt.training.stages import Stages

WIDTH = 64


@pytest.fixture(scope="session")
def examples(sample):
    corpus = Corpus.read(sample / "train.de", sample / "train.en")
    return Examples(Stages(corpus, Settings(), jobs=1).bitext, 300)


@pytest.fixture(scope="session")
def untrained(examples):
    """A network with random weights, which needs no PyTorch and has strong, wrong opinions."""
    sizes = [len(side.tokens) + SYMBOLS for side in (examples.source, examples.target)]
    shapes = {"source": (sizes[0], WIDTH), "target": (sizes[1], WIDTH), "output_bias": sizes[1:]}
    linears = dict.fromkeys(("forward", "backward"), (WIDTH, 2 * WIDTH))
    shapes |= {f"{name}_recurrent": (WIDTH // 2, 2 * WIDTH) for name in linears}
    norms = ["encoder"]
    for n in range(LAYERS):
        linears |= {
            f"lstm_{n}": (2 * WIDTH, 4 * WIDTH),
            f"keys_{n}": (WIDTH, WIDTH),
            f"values_{n}": (WIDTH, WIDTH),
        }
        norms += [f"lstm_{n}", f"attention_{n}"]
    shapes |= linears | {f"{name}_bias": shape[1:] for name, shape in linears.items()}
    shapes |= {f"{name}_{kind}": (WIDTH,) for name in norms for kind in ("gain", "shift")}
    rng = np.random.default_rng(0)
    weights = {name: rng.normal(0, 0.5, shape).astype(np.float32) for name, shape in shapes.items()}
    return Network(examples.source, examples.target, weights)


@pytest.fixture(scope="session")
def revised(trained, untrained):
    """A function that gives the sample's model with that network, for a method."""

    @cache
    def model(method):
        return replace(
            Model.load(trained()), system="neural", second_pass=Revising(untrained, method)
        )

    return model
