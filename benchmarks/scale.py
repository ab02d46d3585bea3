"""Train and tune the default system on a tenth of Europarl and on all of it, stage by stage.

Each cost is projected to 10 million pairs along the line through its two measurements, so that a
fixed part, such as tuning or the interpreter's memory, is not multiplied.
"""

import re
import shutil
import tempfile
from itertools import islice
from pathlib import Path

from harness import FST_MT, Task, make_parser, measure, print_table

from fst_mt import Model
from fst_mt.text.files import read_lines
from fst_mt.translating.directory import work_folder

PROJECTED_PAIRS = 10_000_000


def megabytes_on_disk(*folders: Path) -> float:
    """A file with several names counts once."""
    files = [path.stat() for folder in folders for path in folder.rglob("*") if path.is_file()]
    return sum({file.st_ino: file.st_size for file in files}.values()) / 2**20


def run(task: Task, step: int, scratch: Path) -> tuple[dict[str, float], dict[str, float]]:
    """On every `step`th pair: the costs that may grow with the corpus, and other figures."""
    command, path = task.train_command("default"), task.model_path("default")
    for side in (task.source("train"), task.target("train")):
        lines = list(islice(read_lines(side), 0, None, step))
        command[command.index(side)] = part = scratch / side.stem
        part.write_text("".join(f"{line}\n" for line in lines))
    shutil.rmtree(work_folder(path), ignore_errors=True)
    with (task.options.work / f"scale.{step}.log").open("w+") as log:
        usage = measure(command, log.fileno())
        log.seek(0)
        stages = re.findall(r"^([^:\n]+): ([\d.]+) s$", log.read(), re.MULTILINE)
    (scratch / "line").write_text(f"{next(read_lines(task.source('test')))}\n")
    model = Model.load(path)
    return {
        "pairs": len(lines),
        **{f"{name}, s": float(seconds) for name, seconds in stages},
        "in all, s": usage.wall,
        "in all, CPU s": usage.cpu,
        "peak memory, MB": usage.megabytes,
        "model on disk, MB": megabytes_on_disk(path),
        "with its work folder, MB": megabytes_on_disk(path, work_folder(path)),
    }, {
        "a cold command translates a line, s": measure(
            [*FST_MT, "translate", path, scratch / "line"]
        ).wall,
        "beam": model.beam,
        "test BLEU": task.bleu(task.translate(model)),
    }


def main() -> None:
    task = Task("fr-en", make_parser(__doc__).parse_args())
    task.options.work.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory() as scratch:
        (tenth, small), (whole, large) = (run(task, step, Path(scratch)) for step in (10, 1))
    further = (PROJECTED_PAIRS - whole["pairs"]) / (whole["pairs"] - tenth["pairs"])
    rows: list[list[object]] = []
    for name, cost in whole.items():
        projected = cost + further * max(cost - tenth[name], 0)
        rows.append([name, *(f"{value:,.0f}" for value in (tenth[name], cost, projected))])
    rows += [[name, small[name], large[name], ""] for name in large]
    print_table(["", "a tenth", "all", "projected"], rows)


if __name__ == "__main__":
    main()
