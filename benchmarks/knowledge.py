"""What a grammar adds to `default` on Tanaka en-ja with trees, for corpora of several sizes."""

from pathlib import Path
from statistics import mean

from harness import Task, make_parser, print_table

from fst_mt import Grammar, train


def main():
    parser = make_parser(__doc__)
    parser.add_argument("--sizes", type=int, nargs="+", default=[500, 2000, 10_000, 50_000])
    parser.add_argument("--grammars", nargs="+", default=["en-head-final", "en-ja"])
    parser.add_argument("--plot", type=Path)
    options = parser.parse_args()
    task = Task("en-ja", options, tagged=True)
    corpus, dev = task.corpus(), task.read("dev")

    def bleu(size, grammars, seed):
        settings, jobs = ["alignment.effort=0.5"], options.jobs
        model = train(
            corpus[:size], dev, settings=settings, grammars=grammars, seed=seed, jobs=jobs
        )
        return task.bleu(task.translate(model, options.part), options.part)

    def rows():
        for size in options.sizes:
            choices = [[], *([Grammar.read(name)] for name in options.grammars)]
            runs = [[bleu(size, one, seed) for seed in range(options.seeds)] for one in choices]
            scores.append(list(map(mean, runs)))
            each = "; ".join(", ".join(f"{one:.2f}" for one in run) for run in runs)
            yield f"{size:,}", *scores[-1], *[each] * (options.seeds > 1)

    scores = []
    print_table(["pairs", "no grammar", *options.grammars, *["each"] * (options.seeds > 1)], rows())
    if options.plot:
        plot(options.sizes, options.grammars, scores, options.plot)


def plot(sizes, names, scores, path):
    import matplotlib.pyplot as plt

    figure, axes = plt.subplots(figsize=(6, 3.2), layout="constrained")
    for column, name in enumerate(names, 1):
        axes.plot(sizes, [row[column] - row[0] for row in scores], marker="o", label=name)
    axes.axhline(0, color="grey", linewidth=0.8)
    axes.set(xscale="log", xlabel="training pairs", ylabel="BLEU gained by the grammar")
    axes.set_xticks(sizes, [f"{size:,}" for size in sizes], minor=False)
    axes.minorticks_off()
    axes.legend(frameon=False)
    figure.savefig(path, dpi=110)


if __name__ == "__main__":
    main()
