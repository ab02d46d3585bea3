"""Training a PyTorch module for so many minutes, in a way that can be repeated and resumed.

The first quarter of the time shows how many steps there will be. Nothing in it depends on that
number, so a run that is told the number from the start gives the same weights.
"""

import logging
import math
import pickle
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from itertools import count, islice
from pathlib import Path

import torch

from fst_mt.errors import InputError, writing
from fst_mt.progress import track
from fst_mt.training.neural.examples import Examples
from fst_mt.training.neural.learner import Learner
from fst_mt.training.neural.settings import NeuralSettings

_WARM_UP = 60  # steps
_QUARTERS = 4
_FALLING = 0.7  # the share of the steps in which the rate falls to 0
_ATTENTION = 0.15  # the weight of its loss, at first
_DECAY = 0.25
_EMBEDDINGS = 2.4  # times the rate, since a step teaches only a few of them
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
    done, steps, seconds = _resume(checkpoint, module, optimizer) or (0, settings.steps, 0.0)
    batches = islice(examples.batches(settings.batch, seed), done, None)
    a_pass = len(examples.one_pass(settings.batch, seed, 0))
    start, saved, losses = time.process_time() - seconds, time.monotonic(), list[float]()

    def take(step: int) -> None:
        nonlocal saved
        if time.monotonic() > saved + _SAVED_EVERY and losses:
            _logger.info("Step %d of %s: loss %.2f", step, steps or "?", sum(losses) / len(losses))
            if checkpoint:
                state = module.state_dict(), optimizer.state_dict()
                _save(checkpoint, (step, steps, time.process_time() - start, *state))
            saved, losses[:] = time.monotonic(), []
        left = 1 - step / steps if steps else 1
        for group in optimizer.param_groups:
            group["lr"] = group["peak"] * min((step + 1) / _WARM_UP, 1, left / _FALLING)
        worn = step / (step + _HALF_DROPOUT * a_pass)
        module.set_dropout(round(settings.dropout * worn, 2))
        torch.manual_seed(hash((seed, step)) % 2**31)
        batch = examples.batch(next(batches))
        words, astray = module.losses(
            *(torch.as_tensor(one, device=device).long() for one in batch)
        )
        optimizer.zero_grad()
        ((words + _ATTENTION * (1 - worn) ** 2 * astray) / settings.batch).backward()
        torch.nn.utils.clip_grad_norm_(module.parameters(), 1.0, foreach=True)
        optimizer.step()
        losses.append(words.item() / (batch.targets >= 0).sum())
        if not math.isfinite(losses[-1]):
            raise InputError(f"training the network diverged at step {step}", "Lower neural.rate.")

    _logger.info("Training the network on the %s", device.type.upper())
    for step in track(count(done), "Timing the first quarter") if not steps else ():
        take(step)
        done, is_due = step + 1, _QUARTERS * (time.process_time() - start) >= 60 * settings.minutes
        if is_due or _QUARTERS * done >= settings.max_passes * a_pass:
            steps = _QUARTERS * done
            break
    _logger.info("It takes %.1f passes over the corpus (neural.steps=%d)", steps / a_pass, steps)
    for step in track(range(done, steps), "Training the network"):
        take(step)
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
) -> tuple[int, int, float] | None:
    """The steps done and wanted, and the time so far. A damaged file counts as none."""
    with suppress(OSError, RuntimeError, EOFError, ValueError, pickle.UnpicklingError):
        if path:
            done, steps, seconds, weights, moments = torch.load(path, "cpu", weights_only=True)
            module.load_state_dict(weights)
            optimizer.load_state_dict(moments)
            _logger.info("Going on from step %d of an earlier run", done)
            return done, steps, seconds
    return None
