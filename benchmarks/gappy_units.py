"""Table 2 of Crego and Yvon, "Gappy Translation Units under Left-to-Right SMT Decoding": the ngram
system with and without split words, each with rules over tags and also over syntax."""

import logging
from collections.abc import Iterator
from logging.handlers import BufferingHandler
from statistics import median

from harness import Task, make_parser, print_table

from fst_mt import Model, read_sentences

TAGS = ["rules.layer=pos", "rules.gaps=none", "rules.recursive=true"]
SYSTEMS = {
    "base, tags": [*TAGS, "unfolding.split=false"],
    "base, syntax": [*TAGS, "unfolding.split=false", "rules.syntax=true"],
    "split, tags": TAGS,
    "split, syntax": [*TAGS, "rules.syntax=true"],
}


def sizes(task: Task, model: Model) -> str:
    """The median arcs of the test set's lattices, and how many of those reach the cap."""
    warnings, logger = BufferingHandler(10**6), logging.getLogger("fst_mt.rules.grammar")
    logger.addHandler(warnings)
    # A grammar warns once, and so each sentence gets a copy.
    sentences = read_sentences(task.source("test"))
    arcs = [model.grammar.with_options().apply(one.acceptor()).num_arcs for one in sentences]
    logger.removeHandler(warnings)
    return f"{median(arcs):,.0f} ({len(warnings.buffer) / len(arcs):.1%})"


def run(task: Task) -> Iterator[list[object]]:
    models = [task.train("ngram", *changes) for changes in SYSTEMS.values()]
    base, *others = map(task.translate, models)
    cells = [cell for other in others for cell in task.compare(base, other)]
    yield [f"{task.name}: BLEU", task.bleu(base), *cells]
    yield ["median arcs (at the cap)", *(sizes(task, model) for model in models)]


def main() -> None:
    parser = make_parser(__doc__)
    parser.add_argument("pairs", nargs="*", default=["en-de", "en-ja"])
    options = parser.parse_args()
    rows = (row for one in options.pairs for row in run(Task(one, options, True)))
    print_table(["test", *SYSTEMS], rows)


if __name__ == "__main__":
    main()
