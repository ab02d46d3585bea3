"""Test BLEU against CPU minutes of training: `default`, `neural`, its network, and a Transformer.

It takes hours, so each result is kept in --work and used again. Begin with an empty folder, or the
stages that are stored there will seem to take no time. The Transformer's learning rate is the best
on the first pair's dev set at the smallest budget.
"""

import json
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

from harness import Task, make_parser, print_table
from neural import network_alone
from transformer import Transformer

from fst_mt.training.neural.examples import Examples
from fst_mt.training.neural.fitting import fit, on_cores
from fst_mt.training.neural.settings import NeuralSettings
from fst_mt.training.settings import Settings

RATES = 0.001, 0.002, 0.004

Result = dict[str, float]


def kept(measure: Callable[..., Result], task: Task, *arguments: float) -> Result:
    name = "-".join([task.name, measure.__name__, *(f"{one:g}" for one in arguments)])
    path = task.options.work / f"{name}.json"
    if not path.exists():
        path.write_text(json.dumps(measure(task, *arguments)))
    return json.loads(path.read_text())


def timed(work: Callable[[], object]):
    start = time.process_time()
    return work(), (time.process_time() - start) / 60


def default(task: Task) -> Result:
    model, minutes = timed(partial(task.train, "default"))
    return {"minutes": minutes, "test": task.bleu(task.translate(model))}


def neural(task: Task, budget: float) -> Result:
    """Its minutes are those beyond `default`'s."""
    model, minutes = timed(partial(task.train, "neural", f"neural.minutes={budget}"))
    found = {"minutes": minutes, "test": task.bleu(task.translate(model))}
    if model.second_pass:
        found["alone"] = task.bleu(task.translate(network_alone(model)))
    return found


def transformer(task: Task, budget: float, rate: float) -> Result:
    settings = NeuralSettings(minutes=budget, rate=rate)
    examples = Examples(task.stages(Settings()).word_bitext, settings.parts)
    with on_cores(1, 0):
        module = Transformer(examples)
        found = {"minutes": timed(partial(fit, module, examples, settings, 0, None))[1]}
        for part, beam in ("dev", 1), ("test", 5):
            sources = list(map(str, task.read(part).sources))
            found[part] = task.bleu(module.translate(sources, beam), part)
    return found


def curves(task: Task, rate: float) -> dict[str, list[tuple[float, float]]]:
    first = kept(default, task)
    ours = [kept(neural, task, budget) for budget in task.options.minutes]
    theirs = [kept(transformer, task, budget, rate) for budget in task.options.transformer_minutes]
    return {
        "default": [(first["minutes"], first["test"])],
        "neural": [(first["minutes"] + one["minutes"], one["test"]) for one in ours],
        "its network alone": [(one["minutes"], one["alone"]) for one in ours if "alone" in one],
        "Transformer": [(one["minutes"], one["test"]) for one in theirs],
    }


def plot(found: dict[str, dict[str, list[tuple[float, float]]]], path: Path) -> None:
    import matplotlib.pyplot as plt

    figure, row = plt.subplots(1, len(found), figsize=(8, 3.4), layout="constrained", squeeze=False)
    for axes, (pair, lines) in zip(row[0], found.items(), strict=True):
        for name, points in lines.items():
            axes.plot(*zip(*points, strict=True), marker="o", label=name)
        axes.axhline(lines["default"][0][1], color="C0", linestyle=":")
        axes.set(title=pair, xlabel="CPU minutes of training", ylabel="test BLEU", xlim=(0, 31))
    row[0, -1].legend(frameon=False, loc="lower right")
    figure.savefig(path, dpi=110)


def main() -> None:
    parser = make_parser(__doc__)
    parser.add_argument("pairs", nargs="*", default=["en-de", "ja-en"])
    parser.add_argument("--minutes", type=float, nargs="+", default=[5, 25])
    parser.add_argument("--transformer-minutes", type=float, nargs="+", default=[2, 8, 28])
    parser.add_argument("--plot", type=Path, metavar="FILE")
    options = parser.parse_args()
    options.work.mkdir(parents=True, exist_ok=True)
    tasks, least = [Task(name, options) for name in options.pairs], min(options.transformer_minutes)
    on_dev = {rate: kept(transformer, tasks[0], least, rate)["dev"] for rate in RATES}
    print_table(["the Transformer's rate", "dev BLEU"], ([str(k), v] for k, v in on_dev.items()))
    found = {task.name: curves(task, max(RATES, key=on_dev.get)) for task in tasks}
    rows = (
        [pair, name, *point]
        for pair, lines in found.items()
        for name, points in lines.items()
        for point in points
    )
    print_table(["pair", "", "CPU minutes", "test BLEU"], rows)
    if options.plot:
        plot(found, options.plot)


if __name__ == "__main__":
    main()
