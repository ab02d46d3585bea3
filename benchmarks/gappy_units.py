"""Table 2 of Crego and Yvon, "Gappy Translation Units under Left-to-Right SMT Decoding": `ngram`
with and without split words, each with rules over tags and also over syntax.

The rules are recursive and have no swaps, as in the paper. The seeds are those of tuning.
"""

from dataclasses import replace
from statistics import median

from harness import Task, make_parser, print_table

from fst_mt import tune_model
from fst_mt.decode import Decoder
from fst_mt.training.recipes import ngram

PAPER = ["rules.swaps=false", "rules.recursive=true"]
BASE, SYNTAX = "unfolding.split=false", "rules.syntax=true"
SYSTEMS = {
    "base, tags": [BASE],
    "split, tags": [],
    "base, syntax": [BASE, SYNTAX],
    "split, syntax": [SYNTAX],
    "base, tags, relative frequencies": [BASE, "rules.held_out=false", "rules.max_cost=3"],
}
TABLES = {
    "en-ja": {
        "base, tags": 0,
        "split, tags": 1,
        "base, syntax": 1,
        "split, syntax": 0,
        "base, tags, relative frequencies": 1,
    },
    "zh-en": {"base, tags": 0, "split, tags": 0},
}
"""The number of seeds, where 0 is all."""


def costless(task, model):
    """The same lattices, but all their paths are alike to the decoder."""
    decoder = model.decoder
    weights = {name: one for name, one in decoder.weights.items() if not name.startswith("rules")}
    model = replace(model, decoder=Decoder(decoder.table, decoder.ngrams, weights))
    return tune_model(model, task.read("dev"), ngram.SETTINGS.tuning, jobs=task.options.jobs)


def cells(task, models, runs, baseline):
    """The beam, the lattices' size, the share of translations with a split word, and BLEU."""
    model = models[0]
    lattices = list(map(model.lattice, task.read(task.options.part).sources))
    split = sum(any(one.part for one in model.decode(each).path.tokens) for each in lattices)
    arcs = median(one.num_arcs for one in lattices)
    return [
        model.beam,
        f"{arcs:,.0f}",
        f"{split / len(lattices):.1%}",
        task.mean(runs, baseline[: len(runs)]),
    ]


def rows(task):
    baseline, first = [], None
    for name, seeds in TABLES[task.name].items():
        models = task.models("ngram", *PAPER, *SYSTEMS[name], seeds=seeds, only_tuning=True)
        runs = task.runs(models)
        yield [task.name, name, *cells(task, models, runs, baseline)]
        baseline, first = baseline or runs, first or models[0]
    models = [costless(task, first)]
    yield [task.name, "base, tags, costless", *cells(task, models, task.runs(models), baseline)]


def main():
    parser = make_parser(__doc__)
    parser.add_argument("pairs", nargs="*", default=list(TABLES))
    options = parser.parse_args()
    found = (row for name in options.pairs for row in rows(Task(name, options, tagged=True)))
    print_table(["pair", "rules", "beam", "median arcs", "use a split", "BLEU"], found)


if __name__ == "__main__":
    main()
