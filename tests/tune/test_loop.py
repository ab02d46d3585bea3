import logging
import re

import numpy as np
import pytest

from fst_mt.errors import InputError
from fst_mt.tune import TuningSettings, tune
from fst_mt.tune.region import Region

OPTIMIZERS = ["mira", "mert", "simplex"]


def run(task, weights=None, length_feature=0, **settings):
    weights = task.start if weights is None else weights
    settings = TuningSettings(**{"nbest": 30} | settings)
    return tune(task.decode, task.references, weights, settings, length_feature)


@pytest.mark.parametrize("optimizer", OPTIMIZERS)
def test_nearly_reaches_the_ideal_weights_on_held_out_data(dev, held_out, optimizer):
    result = run(dev, optimizer=optimizer)
    start, ideal = held_out.bleu(dev.start), held_out.bleu(dev.ideal)
    assert ideal > start + 20
    assert held_out.bleu(result.weights) > ideal - 0.1 * (ideal - start)
    assert result.bleu == dev.bleu(result.weights) == max(trial.bleu for trial in result.history)
    assert result.weights[1] == dev.start[1]


@pytest.mark.parametrize("optimizer", OPTIMIZERS)
def test_the_seed_decides_the_result(make_task, optimizer):
    task = make_task(30)
    first, again, other = (
        run(task, optimizer=optimizer, iterations=2, seed=seed).weights.tolist()
        for seed in (1, 1, 2)
    )
    assert first == again != other


def test_the_scales_of_features_and_weights_do_not_matter(make_task):
    task, scaled = make_task(40), make_task(40)
    factors = np.float32(2) ** np.array([0, 3, -6, 5, 0, 8, -4, 2], np.float32)
    scaled.lists = [(texts, features * factors) for texts, features in task.lists]
    result = run(scaled, 64 * task.start / factors)
    assert result.weights * factors / 64 == pytest.approx(run(task).weights)


def test_steps_are_bounded_and_keep_the_size(dev):
    history = run(dev, length_feature=None, max_step=0.1, nbest=120, iterations=4).history
    effects = dev.pool().deviations().mean(axis=0)
    points = np.array([trial.weights * effects for trial in history])
    size = np.linalg.norm(points[0])
    assert np.linalg.norm(points, axis=1) == pytest.approx(size)
    assert np.linalg.norm(np.diff(points, axis=0), axis=1) == pytest.approx(0.1 * size, rel=0.05)


@pytest.mark.parametrize("bonus", [-1, 2])
def test_the_length_is_set_first(dev, bonus):
    weights = np.array([bonus, *dev.ideal[1:]])
    *search, first = run(dev, weights, iterations=0).history
    assert abs(search[0].length_ratio - 1) > 0.2
    assert first.length_ratio == pytest.approx(1, abs=TuningSettings().length_tolerance)
    assert first.weights[1:].tolist() == weights[1:].tolist()


def test_a_length_within_the_noise_of_a_small_dev_set_is_left_alone(make_task):
    task = make_task(10)
    task.references[0] = [task.references[0][0] + " more" * 20]
    (search,) = run(task, task.ideal, iterations=0).history
    assert abs(search.length_ratio - 1) > TuningSettings().length_tolerance


def test_a_length_out_of_reach_is_given_up(make_task):
    task = make_task(20)
    task.references = [[f"{text} {text}"] for [text] in task.references]
    result = run(task, iterations=0)
    assert len(result.history) < 10
    assert result.bleu == result.history[0].bleu > result.history[-1].bleu


def test_goes_back_after_a_setback_and_stops_when_nothing_improves(dev):
    def decode(weights, nbest):
        """Any change of the weights makes this decoder put nonsense first."""
        for texts, features in dev.decode(weights, nbest):
            yield texts if (weights == dev.start).all() else ["nonsense", *texts[1:]], features

    result = tune(
        decode, dev.references, dev.start, TuningSettings(max_step=0.2, nbest=120, patience=3)
    )
    assert result.weights.tolist() == dev.start.tolist()
    units = Region(dev.pool(), dev.start, 1).units
    steps = [np.delete(trial.weights - dev.start, 1) * units for trial in result.history[1:]]
    distances = np.linalg.norm(steps, axis=1)
    assert distances / distances[0] == pytest.approx([1, 0.5, 0.25], rel=0.1)


@pytest.mark.parametrize("optimizer", OPTIMIZERS)
def test_a_small_dev_set_does_not_spoil_good_weights(make_task, held_out, optimizer):
    task = make_task(10, seed=3)
    result = run(task, task.ideal, optimizer=optimizer)
    assert held_out.bleu(result.weights) > 0.93 * held_out.bleu(task.ideal)


@pytest.mark.parametrize("optimizer", OPTIMIZERS)
def test_blank_sentences_empty_lists_and_weights_of_zero(make_task, optimizer):
    task = make_task(20)
    task.references += [[""], ["a b", ""]]
    task.lists += [([""], np.zeros((1, 8), np.float32)), ([], np.zeros((0, 8), np.float32))]
    result = run(task, np.zeros(8), optimizer=optimizer, iterations=3)
    assert result.bleu > result.history[0].bleu + 5


def test_a_length_that_the_pool_does_not_foresee_is_set_on_a_sample(make_task):
    """In this decoder one weight also shortens translations, which its features do not show."""
    task = make_task(150)

    def decode(weights, nbest):
        return task.decode(weights + np.eye(8)[0] * 0.4 * (weights[4] - 0.3), nbest)

    history = tune(decode, task.references, task.start, length_feature=0).history
    first, *later = (
        one.length_ratio for one in history if re.fullmatch("iteration [1-9]", one.stage)
    )
    assert first < 0.95
    assert later and min(later) > 0.97


def test_nothing_to_choose_from():
    def decode(weights, nbest):
        return [([""], np.zeros((1, 2), np.float32))]

    result = tune(decode, [[""]], np.array([1.0, 2.0]), length_feature=0)
    assert (result.weights.tolist(), result.bleu) == ([1, 2], 0)


def test_logs_a_line_for_each_decoding(make_task, caplog):
    task = make_task(10)
    with caplog.at_level(logging.INFO, "fst_mt"):
        result = run(task, iterations=2)
    assert len(caplog.messages) == len(result.history) == len(task.calls)
    assert (
        f"{result.history[-1].stage}: dev BLEU {result.history[-1].bleu:.2f}" in caplog.messages[-1]
    )


@pytest.mark.parametrize(
    "setting",
    [{"optimizer": "pro"}, {"nbest": 0}, {"seed": -1}, {"decay": 1}, {"max_step": np.nan}],
)
def test_wrong_settings_are_named(setting):
    with pytest.raises(InputError, match=next(iter(setting))):
        TuningSettings(**setting)


def test_stops_without_decoding_when_the_pool_promises_no_gain(dev):
    tuned = run(dev, iterations=20, patience=20)
    assert len(tuned.history) < 10


@pytest.mark.parametrize(
    ("words", "hypotheses", "expected"),
    [
        (1000, 10**6, (100, 100)),
        (20_000, 10**6, (75, 50)),
        (10**6, 10**6, (36, 24)),
        (10**6, 0, (100, 100)),
    ],
)
def test_a_large_dev_set_gets_a_narrower_beam_and_shorter_lists(words, hypotheses, expected):
    settings, beam = TuningSettings(hypotheses=hypotheses).fitted(100, words)
    assert (settings.nbest, beam) == expected
