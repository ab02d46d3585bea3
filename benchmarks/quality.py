"""Train a system from nothing with the command line, and compare its test BLEU with Moses'.

The models stay in --work, for speed.py and resources.py.
"""

import shutil

from harness import Task, make_parser, measure, print_table

from fst_mt import Model
from fst_mt.translating.directory import work_folder


def run(task: Task, system: str) -> list[object]:
    path = task.model_path(system)
    shutil.rmtree(work_folder(path), ignore_errors=True)
    usage = measure(task.train_command(system))
    ours = task.translate(Model.load(path))
    row: list[object] = [task.name, task.bleu(ours)]
    for theirs in (task.moses("stock"), task.moses("strong")):
        row.append(f"{task.bleu(theirs):.2f} (p = {task.p_value(theirs, ours)})" if theirs else "")
    return [*row, round(usage.cpu), round(usage.megabytes)]


def main() -> None:
    parser = make_parser(__doc__)
    parser.add_argument("--system", default="default")
    parser.add_argument("pairs", nargs="*", default=["de-en", "en-de", "ja-en", "zh-en", "news"])
    options = parser.parse_args()
    print_table(
        ["pair", "BLEU", "stock Moses", "strong Moses", "training CPU s", "training MB"],
        (run(Task(name, options), options.system) for name in options.pairs),
    )


if __name__ == "__main__":
    main()
