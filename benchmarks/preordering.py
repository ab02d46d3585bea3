"""Table 3 of Stymne, "Clustered Word Classes for Preordering in Statistical Machine Translation",
on Multi30k en-de: the phrase-based baseline, and lattices from rules over each tag set.

As in the paper, no system has lexicalised reordering, and gaps are on the right.
"""

from itertools import chain

from harness import Task, make_parser, print_table
from tag_sets import TAG_SETS

PLAIN = "phrases.lexical_reordering=false"
METRICS = ("bleu", "nist")


def run(task: Task, baseline: list[str], layer: str, classes: int) -> list[str]:
    changes = [PLAIN, "rules.gaps=right", f"rules.layer={layer}", f"classes={classes}"]
    models = (task.train("preorder", *changes, f"reorder_training={one}") for one in (False, True))
    return [cell for one in models for cell in task.compare(baseline, task.translate(one), METRICS)]


def main() -> None:
    task = Task("en-de", make_parser(__doc__).parse_args(), tagged=True)
    baseline = task.translate(task.train("phrase", PLAIN))
    rows = ([name, *run(task, baseline, *tag_set)] for name, tag_set in TAG_SETS.items())
    print_table(
        ["tag set", "BLEU", "NIST", "BLEU, reordered training", "NIST, reordered training"],
        chain([["baseline", *task.scores(baseline, METRICS), "", ""]], rows),
    )


if __name__ == "__main__":
    main()
