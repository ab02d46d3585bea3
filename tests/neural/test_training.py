import math

import numpy as np
import pytest

from fst_mt import Corpus, DevSet, Model, Sentence, train
from fst_mt.neural.network import BOUNDARY, Network
from fst_mt.neural.search import FEATURES, Search
from fst_mt.training.neural.settings import NeuralSettings

torch = pytest.importorskip("torch", reason="needs the extra neural: `make test-neural`")

from fst_mt.training.neural import fitting  # noqa: E402
from fst_mt.training.neural.module import Module  # noqa: E402

SMALL = NeuralSettings(steps=64, width=64, batch=60, dropout=0.1)


def fitted(examples, checkpoint=None):
    with fitting.on_cores(1, 0):
        module = Module(examples, SMALL.width)
        fitting.fit(module, examples, SMALL, 0, checkpoint)
    return module


@pytest.fixture(scope="module")
def module(examples):
    return fitted(examples)


@pytest.mark.parametrize("edit", [math.inf, 1])
def test_the_search_scores_as_pytorch_does(module, examples, edit):
    network = Network(examples.source, examples.target, module.arrays())
    assert network.target.size < 600, "the softmax is over all"
    source = [*(network.source.tokens[at] for at in (3, 9, 40, 7, 22, 90, 5, 60, 0)), "Xaver"]
    target = [*(network.target.tokens[at] for at in (2, 30, 8, 71, 4, 0)), "Xaver"]
    weights = dict.fromkeys(FEATURES, 0.0) | {"network": 1, "first_pass": 3, "tokens": 1}
    found = Search(network, source, Sentence(" ".join(target)).acceptor(), None).run(
        weights, edit, 4, 4
    )
    found = list(found)
    assert len(found) >= (1 if edit == math.inf else 4)
    for one in found:
        sources = torch.tensor([[*network.source.rows(source), BOUNDARY]])
        targets = torch.tensor([[*network.target.rows(one.tokens), BOUNDARY]])
        with torch.no_grad():
            hidden, _, attention = module(sources, targets)
            scores = (hidden[0] @ module.target.T + module.output_bias).log_softmax(1)
        assert one.features[0] == pytest.approx(scores.gather(1, targets.T).sum().item(), abs=2e-3)
        assert one.sources == attention[0, :-1, :-1].argmax(1).tolist()


def test_a_run_that_was_stopped_ends_as_one_that_was_not(
    module, examples, tmp_path, monkeypatch, caplog
):
    def save_and_stop(path, state, save=fitting._save):
        if state[0] == 30:
            save(path, state)
            raise KeyboardInterrupt

    monkeypatch.setattr(fitting, "_SAVED_EVERY", -1)
    monkeypatch.setattr(fitting, "_save", save_and_stop)
    with pytest.raises(KeyboardInterrupt):
        fitted(examples, tmp_path / "network.pt")
    caplog.set_level("INFO")
    resumed = fitted(examples, tmp_path / "network.pt").arrays()
    assert "from step 30" in caplog.text
    assert all(np.array_equal(array, resumed[name]) for name, array in module.arrays().items())


def test_minutes_become_steps_that_repeat_the_run(sample, tmp_path, caplog):
    corpus = Corpus.read(sample / "train.de", sample / "train.en")
    dev = DevSet.read(sample / "dev.de", [sample / "dev.en"])
    quick = [
        "joint.enabled=false",
        "next_word.enabled=false",
        "neural.width=64",
        "neural.batch=60",
        "neural.beam=2",
    ]
    model = train(
        corpus,
        system="neural",
        settings=[*quick, "neural.minutes=0.02", "tuning.iterations=0"],
        jobs=1,
    )
    (steps,) = (one for one in model.settings if one.startswith("neural.steps="))
    options = {"system": "neural", "jobs": 1, "work": tmp_path / "work"}
    again = train(
        corpus,
        dev,
        settings=[*quick, steps, "tuning.iterations=1", "neural.method=guided"],
        **options,
    )
    again.save(tmp_path / "model")
    weights = Model.load(tmp_path / "model").second_pass.network.weights
    assert all(
        np.array_equal(weights[name], one)
        for name, one in model.second_pass.network.weights.items()
    )
    assert again.second_pass.method == "guided"


def test_a_network_that_does_not_help_is_left_out(sample, untrained, trained, caplog):
    from fst_mt.training.neural.second_pass import with_network
    from fst_mt.tune import TuningSettings

    dev = DevSet.read(sample / "dev.de", [sample / "dev.en"])
    model = with_network(
        Model.load(trained()),
        untrained,
        dev,
        NeuralSettings(beam=2),
        TuningSettings(iterations=1),
        1,
    )
    assert model.second_pass is None and "translates as default does" in caplog.text
