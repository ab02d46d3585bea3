"""Training a PyTorch module for so many minutes, in a way that can be repeated and resumed."""

import logging
import pickle
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from itertools import islice
from pathlib import Path

import torch

from fst_mt.errors import writing
from fst_mt.progress import track
from fst_mt.training.neural.examples import Examples
from fst_mt.training.neural.learner import Learner
from fst_mt.training.neural.settings import NeuralSettings

_WARM_UP = 60  # steps. They are the same for any length of training, and so they can be timed.
_UNTIMED = 10  # of those
_FALLING = 0.7  # the share of the steps in which the rate falls to 0
_ATTENTION_AT_FIRST, _ATTENTION_AT_LAST = 0.15, 0.015
_DECAY = 0.05
_EMBEDDINGS = 3  # times the rate, since a step teaches only a few of them
_HALF_DROPOUT = 6  # passes. There is little to unlearn before text has been seen several times.
_SAVED_EVERY = 60  # seconds

_logger = logging.getLogger(__name__)


def fit(
    module: Learner,
    examples: Examples,
    settings: NeuralSettings,
    seed: int,
    checkpoint: Path | None,
) -> int:
    """Returns the number of steps that it took."""
    device = torch.device("cuda" if torch.cuda.is_available() else "cpu")
    module.to(device).train()
    optimizer = _optimizer(module, settings.rate)
    done, steps = _resume(checkpoint, module, optimizer) or (0, settings.steps)
    batches = islice(examples.batches(settings.batch, seed), done, None)
    a_pass = len(examples.one_pass(settings.batch, seed, 0))

    def take(step: int) -> float:
        through = max(0, step - _WARM_UP) / max(1, steps - _WARM_UP)
        for group in optimizer.param_groups:
            group["lr"] = group["peak"] * min((step + 1) / _WARM_UP, 1, (1 - through) / _FALLING)
        module.dropout = settings.dropout * step / (step + _HALF_DROPOUT * a_pass)
        torch.manual_seed(hash((seed, step)) % 2**31)
        batch = examples.batch(next(batches))
        words, astray = module.losses(
            *(torch.as_tensor(one, device=device).long() for one in batch)
        )
        weight = _ATTENTION_AT_FIRST + (_ATTENTION_AT_LAST - _ATTENTION_AT_FIRST) * through
        optimizer.zero_grad()
        ((words + weight * astray) / settings.batch).backward()
        torch.nn.utils.clip_grad_norm_(module.parameters(), 1.0, foreach=True)
        optimizer.step()
        return float(words.item() / (batch.targets >= 0).sum())

    if not steps:
        times = [(take(step), time.process_time())[1] for step in range(_WARM_UP)]
        each = (times[-1] - times[_UNTIMED - 1]) / (_WARM_UP - _UNTIMED)
        done, steps = (
            _WARM_UP,
            max(_WARM_UP, min(round(60 * settings.minutes / each), settings.max_passes * a_pass)),
        )
    _logger.info(
        "Training the network on the %s: %d steps, %.1f passes (neural.steps=%d)",
        device.type.upper(),
        steps,
        steps / a_pass,
        steps,
    )
    saved, losses = time.monotonic(), []
    for step in track(range(done, steps), "Training the network"):
        losses.append(take(step))
        if 10 * (step + 1) // steps > 10 * step // steps:
            _logger.info("Step %d of %d: loss %.2f", step + 1, steps, sum(losses) / len(losses))
            losses.clear()
        if checkpoint and time.monotonic() > saved + _SAVED_EVERY:
            _save(checkpoint, (step + 1, steps, module.state_dict(), optimizer.state_dict()))
            saved = time.monotonic()
    module.eval()
    return steps


def _optimizer(module: Learner, rate: float) -> torch.optim.Optimizer:
    kinds: dict[tuple[float, float], list[torch.Tensor]] = {}
    for one in module.parameters():
        pace = _EMBEDDINGS if one is module.source or one is module.target else 1
        kinds.setdefault((pace * rate, _DECAY / pace * (one.ndim > 1)), []).append(one)
    groups = [
        {"params": some, "peak": peak, "weight_decay": decay}
        for (peak, decay), some in kinds.items()
    ]
    return torch.optim.AdamW(groups, betas=(0.85, 0.98), fused=True)


@contextmanager
def on_cores(cores: int, seed: int) -> Iterator[None]:
    """PyTorch's threads and random numbers are left as they were."""
    before = torch.get_num_threads()
    torch.set_num_threads(cores)
    torch.set_flush_denormal(True)  # the moments of a rare token fade to such, and they are slow
    try:
        with torch.random.fork_rng():
            torch.manual_seed(seed)
            yield
    finally:
        torch.set_num_threads(before)
        torch.set_flush_denormal(False)


def _save(path: Path, state: object) -> None:
    with writing(path):
        path.parent.mkdir(parents=True, exist_ok=True)
        with (draft := path.with_suffix(".new")).open("wb") as file:
            torch.save(state, file)
        draft.replace(path)


def _resume(
    path: Path | None, module: torch.nn.Module, optimizer: torch.optim.Optimizer
) -> tuple[int, int] | None:
    """The steps done and wanted. A damaged file counts as none."""
    with suppress(OSError, RuntimeError, EOFError, ValueError, pickle.UnpicklingError):
        if path:
            done, steps, weights, moments = torch.load(path, "cpu", weights_only=True)
            module.load_state_dict(weights)
            optimizer.load_state_dict(moments)
            _logger.info("Going on from step %d of an earlier run", done)
            return done, steps
    return None
