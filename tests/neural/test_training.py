import numpy as np
import pytest

from fst_mt import Corpus, DevSet, Model, train
from fst_mt.neural.network import BOUNDARY, SYMBOLS, Network
from fst_mt.training.neural.settings import NeuralSettings

torch = pytest.importorskip("torch", reason="needs the extra neural: `make test-neural`")

from fst_mt.training.neural import fitting  # noqa: E402
from fst_mt.training.neural.module import Module  # noqa: E402

SMALL = NeuralSettings(steps=64, width=64, batch=60, dropout=0.1)


def fitted(examples, checkpoint=None):
    with fitting.on_cores(1, 0):
        module = Module(
            *(len(side.tokens) + SYMBOLS for side in (examples.source, examples.target)), 64, 0.1
        )
        fitting.fit(module, examples, SMALL, 0, checkpoint)
    return module


@pytest.fixture(scope="module")
def module(examples):
    return fitted(examples)


def test_numpy_gives_what_pytorch_gives(module, examples):
    network = Network(examples.source, examples.target, module.arrays())
    sources, targets, *_ = examples.batch(np.array([7]))
    with torch.no_grad():
        hidden, attentions = module(torch.tensor(sources).long(), torch.tensor(targets).long())
        expected = (hidden[0] @ module.target.T + module.output_bias).log_softmax(1).numpy()
    reading = network.read(sources[0], np.arange(len(module.target)))
    state = reading.start()
    for at, before in enumerate([BOUNDARY, *targets[0, :-1]]):
        scores, attention = reading.step(state, np.array([before]))
        assert scores[0] == pytest.approx(expected[at], abs=5e-3)
        assert attention[0] == pytest.approx(attentions[-1][0, at].exp().numpy(), abs=5e-3)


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
