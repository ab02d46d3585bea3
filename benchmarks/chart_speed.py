"""The speed of `hiero` against the beam and against the length of a line, and memory in training.

With --moses, the time of Moses' chart decoder is estimated for this machine: the recorded one is
scaled by a rerun of Moses2's de-en stock system, which was recorded with it.
"""

import resource
from collections.abc import Iterator
from pathlib import Path
from statistics import median

from harness import Task, make_parser, milliseconds_each, print_table
from peer import moses2_command, time_translation

from fst_mt import Model
from fst_mt.text.files import read_lines

SYSTEMS = {"baseline": ["chart.constraint=none"], "default": []}
BEAMS = (10, 30, 100)
ROUNDS = 3
RECORDED_MS = {"Moses2 de-en stock, 100 pops": 1.3, "Moses chart zh-en, 200 pops": 7.3}


def moses2_milliseconds(task: Task) -> float:
    options = task.options
    models, lines = options.data / "moses" / "models", Task("de-en", options).source("test")
    command = moses2_command(options.moses, models, "de-en.stock", options.work)
    done, seconds = time_translation(
        [*command, "-cube-pruning-pop-limit", "100"], [*read_lines(lines)]
    )
    return seconds / len(done) * 1000


def speed_rows(task: Task, models: dict[str, Model]) -> Iterator[list[object]]:
    """Each round runs every point once, so all meet the same noise."""
    sources = task.read("test").sources
    points = {f"{name}, beam {n}": models[name].with_beam(n) for name in SYSTEMS for n in BEAMS}
    rounds, reruns = [], []
    for _ in range(ROUNDS):
        rounds.append({name: milliseconds_each(one, sources) for name, one in points.items()})
        if task.options.moses:
            reruns.append(moses2_milliseconds(task))
    for name, model in points.items():
        yield [name, task.bleu(task.translate(model)), median(one[name] for one in rounds)]
    if reruns:
        (stock, recorded), (chart, scaled) = RECORDED_MS.items()
        yield [f"{stock}: rerun (recorded: {recorded})", "", median(reruns)]
        yield [f"{chart}: scaled (recorded: {scaled})", "", scaled * median(reruns) / recorded]


def length_rows(task: Task, model: Model) -> Iterator[list[object]]:
    words = " ".join(read_lines(task.source("test"))).split()[:4000]
    for length in (20, 80, 200):
        lines = [" ".join(words[at : at + length]) for at in range(0, len(words), length)]
        time = milliseconds_each(model, lines)
        yield [length, time, f"{time / length:.3f}"]


def main() -> None:
    parser = make_parser(__doc__)
    parser.add_argument("--moses", type=Path, help="holds moses2, CreateProbingPT")
    parser.add_argument("pair", nargs="?", default="zh-en")
    options = parser.parse_args()
    task = Task(options.pair, options)
    models = {name: task.train("hiero", *changes) for name, changes in SYSTEMS.items()}
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024
    print(f"Peak memory so far: {peak} MB. An empty --work includes rule extraction.\n")
    print_table([task.name, "test BLEU", "ms a sentence"], speed_rows(task, models))
    print_table(["words", "ms a line", "ms a word"], length_rows(task, models["default"]))


if __name__ == "__main__":
    main()
