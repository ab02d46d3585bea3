"""This checkout beside an earlier release: the cost of training, BLEU over seeds, and start-up.

--release is that release's `fst-mt` program, installed in an environment of its own. BLEU does not
depend on the machine's load, so translations that are in --work already are used again.
"""

import os
import shutil
import subprocess
from collections.abc import Iterator, Sequence
from pathlib import Path
from statistics import mean, median

from harness import FST_MT, Task, Usage, make_parser, measure, print_table

from fst_mt.text.files import read_lines
from fst_mt.translating.directory import work_folder

COSTS = ["en-de", "chr-en", "fr-bam"]
HEADLINE = ["de-en", "en-de", "ja-en", "zh-en", "news"]
SEEDS = (0, 1, 2)


class Side:
    """One of the two programs."""

    def __init__(self, name: str, program: Sequence[str | Path]) -> None:
        self.name, self.program = name, program

    def model(self, task: Task) -> Path:
        return task.model_path("default" if self.program == FST_MT else self.name)

    def train(self, task: Task, seed: int = 0, jobs: int | None = 1, *more: str) -> Usage:
        """From nothing. It also translates the test set."""
        model, command = self.model(task), task.train_command("default")[len(FST_MT) :]
        command[command.index("-o") + 1] = model
        shutil.rmtree(work_folder(model), ignore_errors=True)
        cores = ["--jobs", str(jobs)] if jobs else []
        usage = measure([*self.program, *command, "--seed", str(seed), *cores, *more])
        output = ["-o", self._output(task, seed), *cores]
        subprocess.run(
            [*self.program, "translate", model, task.source("test"), *output], check=True
        )
        return usage

    def bleu(self, task: Task, seed: int = 0) -> float:
        if not self._output(task, seed).exists():
            self.train(task, seed, task.options.jobs)
        return task.bleu(self.translations(task, seed))

    def translations(self, task: Task, seed: int = 0) -> list[str]:
        return list(read_lines(self._output(task, seed)))

    def _output(self, task: Task, seed: int) -> Path:
        return task.options.work / f"{task.name}.{self.name}.{seed}.test"


def costs(task: Task, sides: Sequence[Side]) -> Iterator[list[object]]:
    usages = [side.train(task) for side in sides]
    for side, usage in zip(sides, usages, strict=True):
        size = sum(one.stat().st_size for one in side.model(task).rglob("*")) / 1e6
        figures = [round(usage.cpu), usage.cpu / usages[0].cpu, round(usage.megabytes), round(size)]
        yield [task.name, side.name, *figures, side.bleu(task)]


def quality(tasks: Sequence[Task], sides: Sequence[Side]) -> Iterator[list[object]]:
    for side in sides:
        # Seed 0 last, so that its model stays for the other benchmarks.
        rows = [[side.bleu(task, seed) for seed in SEEDS[::-1]] for task in tasks]
        rows.append(list(map(mean, zip(*rows, strict=True))))
        yield [side.name, *(f"{mean(row):.2f} ({min(row):.2f}-{max(row):.2f})" for row in rows)]


def cold_command(task: Task, sides: Sequence[Side]) -> list[float]:
    """Median seconds to translate one line, taking turns."""
    line = task.options.work / "line"
    line.write_text(f"{next(read_lines(task.source('test')))}\n")
    commands = [[*side.program, "translate", side.model(task), line] for side in sides]
    rounds = [[measure(command).wall for command in commands] for _ in range(15)]
    return list(map(median, zip(*rounds, strict=True)))


def main() -> None:
    parser = make_parser(__doc__)
    parser.add_argument("--release", type=Path, required=True, help="an earlier fst-mt program")
    parser.add_argument("parts", nargs="*", default=["costs", "cores", "start", "quality"])
    options = parser.parse_args()
    options.work.mkdir(parents=True, exist_ok=True)
    release = ["env", "-u", "PYTHONPATH", os.fspath(options.release.absolute())]
    sides, first = [Side("release", release), Side("now", FST_MT)], Task(COSTS[0], options)
    if "costs" in options.parts:
        columns = ["pair", "", "CPU s", "ratio", "peak MB", "model MB", "test BLEU"]
        print_table(columns, (row for name in COSTS for row in costs(Task(name, options), sides)))
    if "cores" in options.parts:
        one, two = (sides[1].train(first, jobs=jobs).wall for jobs in (1, 2))
        print(f"training on one core and on two: {one:.1f} s, {two:.1f} s: {one / two:.2f} times\n")
    if "start" in options.parts:
        before, now = cold_command(first, sides)
        print(f"a cold command: {before:.2f} s, now {now:.2f} s: {now / before:.2f}\n")
    if "quality" in options.parts:
        tasks = [Task(name, options) for name in HEADLINE]
        print_table(["test BLEU: mean (range)", *HEADLINE, "all"], quality(tasks, sides))


if __name__ == "__main__":
    main()
