"""The network of the system `neural`: training it, and choosing on dev how to use it."""

import hashlib
import logging
from dataclasses import dataclass, replace
from importlib.util import find_spec
from pathlib import Path
from typing import Self

from fst_mt.align import Bitext
from fst_mt.errors import InputError
from fst_mt.neural.network import Network
from fst_mt.neural.revising import GUIDED, RESCORING, Revising
from fst_mt.parallel import Jobs
from fst_mt.storage import load_json, save_json
from fst_mt.training.dev_set import DevSet
from fst_mt.training.neural.examples import Examples
from fst_mt.training.neural.settings import NeuralSettings
from fst_mt.training.neural.tuning import SecondTuning
from fst_mt.training.stages import Stages
from fst_mt.translating.model import Model
from fst_mt.tune import TuningSettings
from fst_mt.tune.settings import METRICS

_LEAST_GAIN = 0.2  # over the first pass, on dev

_logger = logging.getLogger(__name__)


@dataclass(frozen=True)
class Trained:
    network: Network
    steps: int

    def save(self, folder: Path) -> None:
        self.network.save(folder)
        save_json(folder / "steps.json", self.steps)

    @classmethod
    def load(cls, folder: Path) -> Self:
        return cls(Network.load(folder), load_json(folder / "steps.json"))


def require_library() -> None:
    if not find_spec("torch"):
        remedy = "In fst-mt's folder, run: pip install '.[neural]'"
        raise InputError("training the system neural needs PyTorch", remedy)


def train_network(stages: Stages, bitext: Bitext) -> Trained:
    """It is kept and resumed whatever the settings for using it are."""
    settings = replace(stages.own_settings.neural, beam=1, method="auto")
    examples = Examples(bitext, settings.parts)
    digest = hashlib.sha256(f"{examples.digest} {settings}".encode()).hexdigest()

    def train() -> Trained:
        from fst_mt.training.neural.fitting import fit, on_cores
        from fst_mt.training.neural.module import Module

        checkpoint = stages.folder and stages.folder / f"checkpoint.{digest[:16]}" / "network.pt"
        with on_cores(stages.cores, stages.seed):
            module = Module(examples, settings.width)
            steps = fit(module, examples, settings, stages.seed, checkpoint)
        return Trained(Network(examples.source, examples.target, module.arrays()), steps)

    return stages.run("Network", train, Trained, digest)


def with_network(
    model: Model,
    network: Network,
    dev: DevSet | None,
    settings: NeuralSettings,
    tuning: TuningSettings,
    jobs: Jobs,
) -> Model:
    """With the method that does best on dev, or with no second pass if none gains."""
    methods = (RESCORING, GUIDED) if settings.method == "auto" else (settings.method,)
    passes = [Revising(network, method, settings.beam) for method in methods]
    untuned = replace(model, second_pass=passes[0])
    if dev is None or not tuning.iterations:
        return untuned
    tuner = SecondTuning(untuned, dev, tuning, jobs=jobs)
    first, found = tuner.first_score(), [tuner.tuned(one) for one in passes]
    scores = ", ".join(f"{one.method} {score:.2f}" for one, score in found)
    _logger.info("Dev %s: first pass %.2f, %s", METRICS[tuning.metric], first, scores)
    best, score = max(found, key=lambda one: one[1])
    if score >= first + _LEAST_GAIN or settings.method != "auto":
        return replace(model, second_pass=best)
    _logger.warning(
        "the network does not help on dev, so the model translates as default does. "
        "It may need more pairs, or more neural.minutes."
    )
    return model
