"""Start-up, memory, two cores against one, and time against length. Needs quality.py's models."""

import tempfile
from collections.abc import Iterator
from pathlib import Path
from statistics import median

from harness import FST_MT, Task, make_parser, measure, milliseconds_each, print_table

from fst_mt import Model
from fst_mt.text.files import read_lines

ROUNDS = 3


def rows(task: Task, system: str, scratch: Path) -> Iterator[tuple[str, object]]:
    lines = list(read_lines(task.source("test")))
    one, many = scratch / "one", scratch / "many"
    one.write_text(f"{lines[0]}\n")
    many.write_text("".join(f"{line}\n" for line in lines * 5))
    translate = [*FST_MT, "translate", task.model_path(system)]

    start_up = median(measure([*translate, one]).wall for _ in range(2 * ROUNDS + 1))
    yield "one sentence from a cold command, s", start_up
    runs = [[measure([*translate, many, "--jobs", jobs]) for jobs in "12"] for _ in range(ROUNDS)]
    yield "peak memory, MB", round(max(usage.megabytes for run in runs for usage in run))
    ratios = [(single.wall - start_up) / (double.wall - start_up) for single, double in runs]
    yield "two cores against one, start-up left out", median(ratios)

    model = Model.load(task.model_path(system))
    words = [word for word in " ".join(lines).split() if word != "."][:8000]
    for length in (20, 80, 200, 2000):
        texts = [" ".join(words[at : at + length]) for at in range(0, len(words), length)]
        yield (
            f"ms a word, lines of {length} words",
            f"{milliseconds_each(model, texts) / length:.3f}",
        )


def main() -> None:
    parser = make_parser(__doc__)
    parser.add_argument("--system", default="default")
    parser.add_argument("pair", nargs="?", default="de-en")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        task = Task(options.pair, options)
        print_table([options.pair, options.system], rows(task, options.system, Path(scratch)))


if __name__ == "__main__":
    main()
