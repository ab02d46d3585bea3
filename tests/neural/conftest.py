from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from fst_mt import Corpus, Model
from fst_mt.neural.network import NORMS, Network, in_panels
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
    sources, targets = examples.source.size, examples.target.size
    tables = {"source": (sources, WIDTH), "target": (targets, WIDTH), "output_bias": targets}
    tables["norms"] = 2 * NORMS, WIDTH
    layers = {"forward": (1.5, 2), "backward": (1.5, 2), "first": (2, 4), "second": (2, 4)}
    layers |= {"memory": (1, 4), "jumps": (1, 1), "gated": (1, 2), "mixed": (1, 1)}
    shapes = tables | {k: (int(a * WIDTH) + 1, b * WIDTH) for k, (a, b) in layers.items()}
    rng = np.random.default_rng(0)
    weights = {name: rng.normal(0, 0.5, shape).astype(np.float32) for name, shape in shapes.items()}
    weights |= {name: in_panels(weights[name]) for name in layers}
    return Network(examples.source, examples.target, weights)


@pytest.fixture(scope="session")
def revised(trained, untrained):
    """A function that gives the sample's model with that network, for a method. With floors, it
    changes too little to test what else holds it back."""

    @cache
    def model(method, floors=None):
        second = Revising(untrained, method, floors=floors)
        return replace(Model.load(trained()), system="neural", second_pass=second)

    return model
