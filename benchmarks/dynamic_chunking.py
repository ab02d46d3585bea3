"""Table 2 of Yahyaei and Monz, "Decoding by Dynamic Chunking for Statistical Machine Translation",
with how much the search chunks and reorders, and how good the scorer is.

The systems are compared as shipped, and as in the paper without lexicalised reordering.
"""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from harness import Task, make_parser, milliseconds_each, print_table
from sklearn.metrics import roc_auc_score

from fst_mt import Model
from fst_mt.decode import Translation
from fst_mt.models.chunk_scorer import Places, cross_validate
from fst_mt.training.settings import Settings

VARIANTS = {"yes": (), "no": ("phrases.lexical_reordering=false",)}
FOLDS = 5
COLUMNS = [
    *("pair", "lexicalised reordering", "phrase", "chunk", "boundary rate", "overruled"),
    *("reordered", "with a leftward chunk", "with a long jump", "time / phrase"),
]


def habits(model: Model, translations: Sequence[Translation]) -> list[float]:
    """The shares of places with a boundary, and where the scorer alone would decide otherwise; and
    of sentences that are reordered, have a leftward chunk, and jump further than `phrase` may."""
    places, sentences = [], []
    for one in translations:
        ends = {chunk.end for chunk in one.chunks}
        scores = enumerate(model.chunker.probabilities(one.lattice.sentence), 1)
        places += [(at in ends, (at in ends) != (score > 0.5)) for at, score in scores]
        jump = max(abs(b - a - 1) for a, b in pairwise([-1, *one.path.positions]))
        sentences.append((jump, one.features["leftward"], jump > Settings().distortion_limit))
    return [*np.mean(places, axis=0), *np.mean(np.array(sentences) > 0, axis=0)]


def compare(task: Task, variant: str) -> list[object]:
    phrases, chunks = (task.models(system, *VARIANTS[variant]) for system in ("phrase", "chunk"))
    lines = task.read(task.options.part).sources
    baseline, runs, shares = task.runs(phrases), [], []
    for model in chunks:
        translations = list(model.translate_all(lines, task.options.jobs))
        runs.append([one.text for one in translations])
        shares.append(habits(model, translations))
    time = milliseconds_each(chunks[0], lines[:200]) / milliseconds_each(phrases[0], lines[:200])
    means = task.mean(baseline), task.mean(runs, baseline)
    return [task.name, variant, *means, *(f"{one:.1%}" for one in np.mean(shares, axis=0)), time]


def scorers(task: Task) -> list[list[object]]:
    stages, rows = task.stages(Settings()), []
    places = Places.collect(stages.source, stages.alignments)
    truth = places.is_boundary
    for name, classes in ("words", None), ("words and classes", stages.source_classes):
        scores = cross_validate(places, stages.source_words, classes, FOLDS)
        shares = (f"{one.mean():.1%}" for one in (truth, (scores > 0.5) == truth))
        rows.append([task.name, name, *shares, float(roc_auc_score(truth, scores))])
    return rows


def main() -> None:
    parser = make_parser(__doc__)
    parser.add_argument("pairs", nargs="*", default=["news", "ja-en"])
    options = parser.parse_args()
    tasks = [Task(name, options) for name in options.pairs]
    print_table(COLUMNS, (compare(task, variant) for task in tasks for variant in VARIANTS))
    columns = ["pair", "scorer", "boundary rate in training", "accuracy", "AUC"]
    print_table(columns, (row for task in tasks for row in scorers(task)))


if __name__ == "__main__":
    main()
