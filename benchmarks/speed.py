"""Test BLEU against words per second, beside Moses2. Needs the models of quality.py, and Linux.

Each round runs every point once, so both systems meet the same noise; a point's time is its median.
"""

from collections import defaultdict
from pathlib import Path
from statistics import median

from harness import FST_MT, Task, make_parser, print_table
from peer import moses2_command, time_translation

from fst_mt.moses.importing import import_moses
from fst_mt.text.files import read_lines

POINTS = {
    "de-en": {
        "fst-mt default": [2, 3, 10, 100],
        "fst-mt ngram": [50, 100],
        "fst-mt imported": [10, 20, 100],
        "Moses2 stock": [10, 30, 100],
        "Moses2 strong": [10, 30],
    },
    "ja-en": {"fst-mt default": [10, 30, 60, 400], "Moses2 strong": [30, 100]},
}

Curves = dict[str, list[tuple[int, float, float]]]
"""For each system: beam, BLEU, and seconds for the test set."""


def command_for(task: Task, system: str, beam: int) -> list[str | Path]:
    program, recipe = system.split()
    options = task.options
    if recipe == "imported" and not task.model_path(recipe).exists():
        ini = options.data / "moses" / "models" / f"{task.name}.stock" / "moses.ini"
        import_moses(ini).save(task.model_path(recipe))
    if program == "fst-mt":
        return [*FST_MT, "translate", task.model_path(recipe), "--jobs", "1", "--beam", str(beam)]
    models, name = options.data / "moses" / "models", f"{task.name}.{recipe}"
    moses = moses2_command(options.moses, models, name, options.work)
    return [*moses, "-cube-pruning-pop-limit", str(beam)]


def run(task: Task, lines: list[str]) -> Curves:
    points = [(system, beam) for system, beams in POINTS[task.name].items() for beam in beams]
    times, bleus = defaultdict(list), {}
    for point in points * task.options.rounds:
        translations, seconds = time_translation(command_for(task, *point), lines)
        times[point].append(seconds)
        bleus[point] = task.bleu(translations)
    curves: Curves = defaultdict(list)
    for system, beam in points:
        curves[system].append((beam, bleus[system, beam], median(times[system, beam])))
    return curves


def plot(results: dict[str, tuple[Curves, int]], path: Path) -> None:
    from matplotlib.figure import Figure
    from matplotlib.ticker import EngFormatter, LogLocator, NullFormatter

    colours = dict(
        zip(POINTS["de-en"], ["#0b63c5", "#7db3ea", "#d9822b", "#999999", "#333333"], strict=True)
    )
    figure = Figure(figsize=(5 * len(results), 3.6), layout="constrained")
    panels = figure.subplots(1, len(results), squeeze=False)[0]
    for axes, (name, (curves, words)) in zip(panels, results.items(), strict=True):
        for system, curve in curves.items():
            places = [(words / seconds, bleu) for _, bleu, seconds in curve]
            axes.plot(*zip(*places, strict=True), "o-", color=colours[system], label=system)
            for (beam, _, _), place in zip(curve, places, strict=True):
                axes.annotate(beam, place, (4, 4), textcoords="offset points", fontsize=7)
        axes.set(
            title=name, xscale="log", xlabel="source words a second, one thread", ylabel="BLEU"
        )
        axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
        axes.xaxis.set(major_formatter=EngFormatter(sep=""), minor_formatter=NullFormatter())
        axes.grid(alpha=0.3)
        axes.legend(fontsize=8, title="labels: beam or pops", title_fontsize=8)
    figure.savefig(path, dpi=110)


def main() -> None:
    parser = make_parser(__doc__)
    parser.add_argument("--moses", type=Path, required=True, help="holds moses2, CreateProbingPT")
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--plot", type=Path)
    parser.add_argument("pairs", nargs="*", default=list(POINTS))
    options = parser.parse_args()
    results = {}
    for name in options.pairs:
        task = Task(name, options)
        lines = list(read_lines(task.source("test")))
        curves, words = results[name] = run(task, lines), len(" ".join(lines).split())
        print_table(
            [name, "beam or pops", "BLEU", "ms a sentence", "words a second"],
            (
                [system, beam, bleu, seconds / len(lines) * 1000, f"{words / seconds:,.0f}"]
                for system, curve in curves.items()
                for beam, bleu, seconds in curve
            ),
        )
    if options.plot:
        plot(results, options.plot)


if __name__ == "__main__":
    main()
