"""Train and tune the default system on a tenth of Europarl and on all of it, stage by stage."""

import re
import shutil
import tempfile
from itertools import islice
from pathlib import Path

from harness import FST_MT, Task, make_parser, measure, print_table

from fst_mt import Model
from fst_mt.text.files import read_lines
from fst_mt.translating.directory import work_folder


def run(task: Task, step: int, scratch: Path) -> dict[str, object]:
    """On every `step`th pair."""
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
        "pairs": f"{len(lines):,}",
        **{f"{name}, s": seconds for name, seconds in stages},
        "in all, s": round(usage.wall),
        "in all, CPU s": round(usage.cpu),
        "peak memory, MB": round(usage.megabytes),
        "model on disk, MB": round(sum(one.stat().st_size for one in path.rglob("*")) / 2**20),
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
        tenth, whole = (run(task, step, Path(scratch)) for step in (10, 1))
    print_table(["", "a tenth", "all"], ([name, tenth[name], whole[name]] for name in whole))


if __name__ == "__main__":
    main()
