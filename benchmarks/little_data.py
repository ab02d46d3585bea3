"""Languages with little data and long words, from raw text.

test      `default` beside an earlier release, which --release names: scores, and time to train
ablation  what word parts and the speller are worth, on dev
advice    what each step of docs/little-data.md gives, on dev
"""

import os
import random
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from against_release import Side
from harness import FST_MT, RAW, Task, make_parser, print_table

from fst_mt import Corpus, Glossary, Model, train
from fst_mt.models import NgramModel
from fst_mt.text.sentences import Sentences

FOR_CHRF = ("es-aym", "es-shp")
WHOLE = "parts.source=none", "parts.target=none"
ABLATIONS = {
    "chr-en": {
        "as chosen": (),
        "one way to cut a word": ("parts.margin=0",),
        "whole words": WHOLE,
    },
    "hsb-de": {
        "as chosen": (),
        "one way to cut a word": ("parts.margin=0",),
        "no speller": ("spelling.offers=0",),
        "whole words": WHOLE,
    },
    "es-aym": {
        "as chosen": (),
        "no speller": ("spelling.offers=0",),
        "both sides in parts": ("parts.source=3100",),
        "only the source in parts": ("parts.source=3100", "parts.target=none"),
        "whole words": WHOLE,
    },
    "en-chr": {
        "as chosen": (),
        "parts only to align": ("parts.target=align",),
        "whole words": WHOLE,
    },
    "fr-bam": {
        "as chosen": (),
        "no speller": ("spelling.offers=0",),
        "alignment without stems": ("alignment.stem=0",),
    },
}
PAIRS, ENTRIES = 5000, 2000


def metric_of(task: Task) -> list[str]:
    return ["tuning.metric=chrf"] * (task.name in FOR_CHRF)


def both_scores(task: Task, translations: list[str], part: str) -> list[float]:
    return [task.bleu(translations, part, metric) for metric in ("bleu", "chrf")]


def on_dev(task: Task, model: Model) -> list[float]:
    return both_scores(task, task.translate(model, "dev"), "dev")


def beside_release(task: Task, release: Path) -> Iterator[list[object]]:
    sides = Side("release", ["env", "-u", "PYTHONPATH", os.fspath(release)]), Side("now", FST_MT)
    for side, changes in zip(sides, ([], metric_of(task)), strict=True):
        usage = side.train(task, 0, 1, *(f"--set={one}" for one in changes))
        scores = both_scores(task, side.translations(task), "test")
        yield [task.name, side.name, *scores, round(usage.cpu)]


def ablation(task: Task) -> Iterator[list[object]]:
    for name, changes in ABLATIONS.get(task.name, {}).items():
        yield [task.name, name, *on_dev(task, task.train("default", *metric_of(task), *changes))]


def dictionary(corpus: Corpus) -> list[tuple[str, str]]:
    """It stands in for a real one: the words that are linked most often, each with its partner."""
    aligned = corpus.aligned()
    pairs = (aligned[number] for number in range(len(aligned)))
    links = Counter((one.source[s], one.target[t]) for one in pairs for s, t in one.links)
    entries: dict[str, str] = {}
    for (source, target), count in links.most_common():
        if count > 1 and source.isalpha() and target.isalpha():
            entries.setdefault(source, target)
    return list(entries.items())[:ENTRIES]


def advice(task: Task) -> Iterator[list[object]]:
    """Of the pairs that are not trained on, only their target text and a dictionary are used."""
    whole, dev = task.corpus(), task.read("dev")
    numbers = random.Random(0).sample(range(len(whole)), len(whole))
    corpus, rest = whole.take(sorted(numbers[:PAIRS])), whole.take(numbers[PAIRS:])
    entries, (words, rows) = dictionary(rest), Sentences.of(rest.target).encode()
    listed = Corpus.from_text(*zip(*entries, strict=True), tokenized=True)
    larger = replace(
        corpus,
        source=[*corpus.source, *listed.source],
        target=[*corpus.target, *listed.target],
        _lines=(),
    )
    offers = [(*entry, "offer") for entry in entries]
    text = [NgramModel.estimate(rows, words, 5)]
    steps = {
        "whole words": (corpus, {"settings": WHOLE}),
        "no options": (corpus, {}),
        "the dictionary as a glossary of offers": (corpus, {"glossary": Glossary(offers)}),
        "the dictionary as sentence pairs": (larger, {}),
        "that, and more target text": (larger, {"language_models": text}),
        "that, tuned for chrF": (
            larger,
            {"language_models": text, "settings": ["tuning.metric=chrf"]},
        ),
    }
    work, jobs = task.options.work / "stages", task.options.jobs
    for name, (pairs, options) in steps.items():
        yield [task.name, name, *on_dev(task, train(pairs, dev, work=work, jobs=jobs, **options))]


def main() -> None:
    parser = make_parser(__doc__)
    parser.add_argument("table", choices=["test", "ablation", "advice"])
    parser.add_argument("pairs", nargs="*")
    parser.add_argument("--release", type=Path, help="an earlier fst-mt program")
    options = parser.parse_args()
    options.work.mkdir(parents=True, exist_ok=True)
    usual = ["chr-en"] if options.table == "advice" else RAW
    tasks = [Task(name, options) for name in options.pairs or usual]
    if options.table == "test":
        if not options.release:
            parser.error("this table needs --release")
        rows = (row for task in tasks for row in beside_release(task, options.release.absolute()))
        print_table(["pair", "", "BLEU", "chrF", "CPU s"], rows)
    else:
        table = ablation if options.table == "ablation" else advice
        print_table(["pair", "", "BLEU", "chrF"], (row for task in tasks for row in table(task)))


if __name__ == "__main__":
    main()
