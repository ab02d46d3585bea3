"""Table 2 of Stymne, "Clustered Word Classes for Preordering in Statistical Machine Translation":
how many rules each tag set gives on Multi30k en-de, and how many paths they add."""

from dataclasses import replace
from statistics import mean, median

from harness import Task, make_parser, print_table

from fst_mt.align import UnfoldingSettings
from fst_mt.rules import Kind
from fst_mt.rules.learn import STYMNE
from fst_mt.training.settings import Settings

TAG_SETS = {
    "universal POS": ("pos", 50),
    "fine POS": ("xpos", 50),
    "relation": ("deprel", 50),
    "relation and head's POS": ("dep", 50),
    "50 classes": ("class", 50),
    "125 classes": ("class", 125),
    "625 classes": ("class", 625),
}


def run(task: Task, layer: str, classes: int) -> list[object]:
    rules = replace(STYMNE, layer=layer, gaps="right")
    settings = Settings(classes=classes, rules=rules, unfolding=UnfoldingSettings(split=False))
    stages = task.stages(settings)
    grammar, corpus = stages.grammar, stages.corpus
    tags = classes
    if layer != "class":
        tags = len({tag for sentence in corpus.source for tag in sentence.layers[layer]})
    long = sum(Kind.GAP in rule.kinds for rule in grammar)
    lattices = [grammar.apply(sentence.acceptor()) for sentence in task.read("test").sources]
    added = mean(len(lattice.native.rules()) for lattice in lattices)
    paths = [lattice.count_paths() for lattice in lattices]
    return [tags, len(grammar) - long, long, float(added), float(mean(paths)), round(median(paths))]


def main() -> None:
    task = Task("en-de", make_parser(__doc__).parse_args(), tagged=True)
    print_table(
        ["tag set", "tags", "short rules", "long rules", "rules fired", "mean paths", "median"],
        ([name, *run(task, *tag_set)] for name, tag_set in TAG_SETS.items()),
    )


if __name__ == "__main__":
    main()
