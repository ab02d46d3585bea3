"""Table 2 of Yahyaei and Monz, "Decoding by Dynamic Chunking for Statistical Machine Translation",
with the scorer's accuracy, how often the search overrules it, and the time beside the baseline's.

As in the paper, neither system has lexicalised reordering.
"""

from statistics import median

import numpy as np
from harness import Task, make_parser, milliseconds_each, print_table

from fst_mt import Model
from fst_mt.models.chunk_scorer import Places, cross_validate
from fst_mt.training.settings import Settings

PLAIN = "phrases.lexical_reordering=false"
METRICS = ("bleu", "nist", "ter")


def overruled(model: Model, lines: list[str]) -> float:
    """The share of places where the search decides otherwise than the scorer would."""
    differences = []
    for line, translation in zip(lines, model.translate_all(lines), strict=True):
        ends = {chunk.end for chunk in translation.chunks}
        probabilities = model.chunker.probabilities(model.sentence(line))
        differences += [(at in ends) != (one > 0.5) for at, one in enumerate(probabilities, 1)]
    return float(np.mean(differences))


def slowdown(phrase: Model, chunk: Model, lines: list[str]) -> float:
    return median(milliseconds_each(chunk, lines) / milliseconds_each(phrase, lines) for _ in "abc")


def run(task: Task) -> tuple[list[list[object]], list[object]]:
    phrase, chunk = task.train("phrase", PLAIN), task.train("chunk", PLAIN)
    baseline = task.translate(phrase)
    scores = [
        [task.name, "phrase", *task.scores(baseline, METRICS)],
        [task.name, "chunk", *task.compare(baseline, task.translate(chunk), METRICS)],
    ]
    stages = task.stages(Settings())
    places = Places.collect(stages.source, stages.alignments)
    share = float(places.is_boundary.mean())
    lines = list(task.read("test").sources)
    words = " ".join(lines).split()
    long = [" ".join(words[at : at + 60]) for at in range(0, 60 * 50, 60)]
    accuracy = cross_validate(places, stages.source_words)
    times = slowdown(phrase, chunk, lines[:200]), slowdown(phrase, chunk, long)
    return scores, [task.name, accuracy, max(share, 1 - share), overruled(chunk, lines), *times]


def main() -> None:
    parser = make_parser(__doc__)
    parser.add_argument("pairs", nargs="*", default=["news", "ja-en"])
    options = parser.parse_args()
    scores, details = zip(*(run(Task(name, options)) for name in options.pairs), strict=True)
    print_table(["pair", "system", "BLEU", "NIST", "TER"], (row for rows in scores for row in rows))
    columns = ["scorer's accuracy", "majority class", "overruled", "time / phrase", "on 60 words"]
    print_table(["pair", *columns], details)


if __name__ == "__main__":
    main()
