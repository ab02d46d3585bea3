"""The system `neural` beside its first pass: scores, time to train and to translate, and size.

With --trained, it measures the models that an earlier run left in --work.
"""

import time
from dataclasses import replace
from pathlib import Path

from harness import Task, make_parser, milliseconds_each, print_table
from little_data import both_scores, metric_of

from fst_mt import Model
from fst_mt.neural.revising import GUIDED, Revising
from fst_mt.neural.search import FEATURES


def network_alone(model: Model) -> Model:
    """It still has the lattice's words to choose from, but none of its scores."""
    weights = dict.fromkeys(FEATURES, 0.0) | {"network": 1.0, "tokens": 0.6}
    alone = Revising(model.second_pass.network, GUIDED, floors=None).with_weights(weights)
    return replace(model, second_pass=alone)


def megabytes(folder: Path) -> float:
    return sum(one.stat().st_size for one in folder.rglob("*") if one.is_file()) / 1e6


def rows(task: Task, changes: list[str]):
    folder, part = task.model_path("neural"), task.options.part
    if not task.options.trained:
        start = time.process_time()
        task.train("neural", *metric_of(task), *changes).save(folder)
        print(f"{task.name}: trained in {(time.process_time() - start) / 60:.1f} CPU minutes")
    model = Model.load(folder)
    variants = {"first pass": model.first_pass()}
    if second := model.second_pass:
        variants[second.method] = model
    for name, variant in variants.items():
        size = megabytes(folder) - (0 if variant.second_pass else megabytes(folder / "neural"))
        scores = both_scores(task, task.translate(variant, part), part)
        speed = milliseconds_each(variant, task.read("dev").sources[:200])
        yield [task.name, name, *scores, speed, round(size)]


def main() -> None:
    parser = make_parser(__doc__)
    parser.add_argument("pairs", nargs="*", default=["en-de", "de-en", "ja-en", "zh-en"])
    parser.add_argument("--set", action="append", default=[], metavar="KEY=VALUE")
    parser.add_argument("--trained", action="store_true")
    options = parser.parse_args()
    found = (row for name in options.pairs for row in rows(Task(name, options), options.set))
    print_table(["pair", "", "BLEU", "chrF", "ms a sentence", "MB"], found)


if __name__ == "__main__":
    main()
