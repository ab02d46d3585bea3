"""He, Meng and Yu, "Learning Phrase Boundaries for Hierarchical Phrase-based Translation".

The hierarchical baseline against the boundary classifier (their Table 2), and against an oracle,
which reads the boundaries off the alignment of the reference. Also how many sentences are one
translation span, and how often the classifier is right. With --spans, `chart.max_span` instead.

The seeds share the rules and the classifier, and differ in their tuning. The oracle has only the
first seed, and is compared with that of the baseline.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import islice

import numpy as np
from harness import Task, make_parser, milliseconds_each, print_table

from fst_mt import DevSet, Model, Sentence, train
from fst_mt.align import WordAligner
from fst_mt.align.spans import TAGS, span_tags
from fst_mt.models.boundary_classifier import BoundaryClassifier
from fst_mt.storage import Doubles
from fst_mt.training.train import settings_for
from fst_mt.training.tuning import tune_model

EVERY = {"fr-en": 10}
SURE = 0.97
"""The oracle's probability of the right tag."""


class Oracle(BoundaryClassifier):
    def __init__(self, known: Mapping[str, list[str]]) -> None:
        self.known = known

    def log_probabilities(self, sentence: Sentence) -> Doubles:
        is_right = np.equal.outer(self.known[str(sentence)], list(TAGS))
        return np.log(np.where(is_right, SURE, (1 - SURE) / 3))


class Experiment:
    """One untuned `model`, and its variants."""

    def __init__(self, task: Task) -> None:
        self.task, options = task, task.options
        self.settings = settings_for("hiero", options.set)
        corpus = task.corpus().cleaned(self.settings.max_length)
        self.aligner = WordAligner.train(corpus.source, corpus.target, jobs=options.jobs)
        links = self.aligner.align(corpus.source, corpus.target, options.jobs)
        self.model = train(
            replace(corpus, alignments=links),
            system="hiero",
            settings=[*options.set, "tuning.iterations=0"],
            jobs=options.jobs,
            work=options.work / "stages",
        ).with_beam(options.beam)

    def variant(self, classifier: BoundaryClassifier | None, **changes: object) -> Model:
        new = self.model.decoder.with_weights({} if classifier else {"boundaries": 0})
        new.classifier, new.settings = classifier, replace(new.settings, **changes)
        return replace(self.model, decoder=new)

    def tuned(self, model: Model) -> Iterator[Model]:
        options, dev = self.task.options, self.task.read("dev")
        for seed in range(options.seeds):
            share = slice(seed, None, options.seeds) if options.share_dev else slice(None)
            own = DevSet(dev.sources[share], dev.references[share])
            yield tune_model(
                model, own, replace(self.settings.tuning, seed=seed), jobs=options.jobs
            )

    def reference_tags(self, part: str) -> dict[str, list[str]]:
        pairs = self.task.read(part)
        sources = [self.model.sentence(one) for one in pairs.sources]
        links = self.aligner.align(
            sources, [one[0] for one in pairs.references], self.task.options.jobs
        )
        return {str(one): span_tags(own, len(one)) for one, own in zip(sources, links, strict=True)}


def boundaries_of(tags: Sequence[str]) -> list[bool]:
    return [tag in "es" for tag in tags[:-1]]


def f1(found: Sequence[bool], right: Sequence[bool]) -> float:
    return 200 * float(np.logical_and(found, right).sum()) / (sum(found) + sum(right))


def classifier_rows(
    classifier: BoundaryClassifier, known: Mapping[str, list[str]]
) -> Iterator[list[object]]:
    right = np.concatenate([*known.values()])
    guesses = np.concatenate(
        [classifier.log_probabilities(Sentence(one)).argmax(1) for one in known]
    )
    yield [
        "sentences that are one span, %",
        100 * np.mean([not any(boundaries_of(one)) for one in known.values()]),
    ]
    yield ["words a span", len(right) / np.isin(right, ["b", "s"]).sum()]
    yield ["right tags, %: always the commonest", 100 * max(np.mean(right == tag) for tag in TAGS)]
    by_place = [tag for one in known.values() for tag in span_tags([], len(one))]
    yield ["right tags, %: every sentence one span", 100 * np.mean(right == by_place)]
    yield ["right tags, %: the classifier", 100 * np.mean(right == np.array(list(TAGS))[guesses])]
    cuts = np.concatenate([boundaries_of(one) for one in known.values()]).astype(bool)
    found = np.concatenate([classifier.probabilities(Sentence(one)) for one in known]) > 0.5
    yield ["boundaries that it finds, %", 100 * found[cuts].mean()]
    yield ["of its boundaries are right, %", 100 * cuts[found].mean()]


def quality_rows(experiment: Experiment, known: Mapping[str, list[str]]) -> Iterator[list[object]]:
    task, baseline = experiment.task, []
    sources = task.read(task.options.part).sources
    right = [
        cut for one in sources for cut in boundaries_of(known[str(experiment.model.sentence(one))])
    ]
    systems = {"baseline": None, "classifier": experiment.model.chunker, "oracle": Oracle(known)}
    for name, classifier in systems.items():
        runs, weights, cuts = [], [], []
        seeds = 1 if name == "oracle" else task.options.seeds
        for model in islice(experiment.tuned(experiment.variant(classifier)), seeds):
            runs.append([])
            for one in model.translate_all(sources, task.options.jobs):
                runs[-1].append(one.text)
                if len(runs) == 1:
                    ends = {span.end for span in one.chunks}
                    cuts += [at in ends for at in range(1, len(one.path.words))]
            weights.append(model.weights.get("boundaries", 0) / model.weights["target_lm"])
        yield [
            name,
            task.mean(runs, baseline[:seeds]),
            " ".join(f"{task.bleu(run, task.options.part):.2f}" for run in runs),
            np.mean(weights),
            f"{100 * np.mean(cuts):.1f} ({100 * np.mean(right):.1f})",
            f1(cuts, right),
        ]
        baseline = baseline or runs


def span_rows(experiment: Experiment) -> Iterator[list[object]]:
    task, baseline = experiment.task, []
    for span in task.options.spans:
        models = list(experiment.tuned(experiment.variant(experiment.model.chunker, max_span=span)))
        runs = task.runs(models)
        time = milliseconds_each(models[0], task.read(task.options.part).sources[:200])
        yield [span, task.mean(runs, baseline), time]
        baseline = baseline or runs


def main() -> None:
    parser = make_parser(__doc__)
    parser.add_argument("pairs", nargs="*", default=["news", "fr-en"])
    parser.add_argument("--set", action="append", default=[], help="such as boundaries.window=2")
    parser.add_argument("--beam", type=int, default=100)
    parser.add_argument("--share-dev", action="store_true", help="each seed tunes on its own part")
    parser.add_argument("--spans", type=int, nargs="+")
    options = parser.parse_args()
    for name in options.pairs:
        experiment = Experiment(Task(name, options, every=EVERY.get(name, 1)))
        if options.spans:
            print_table([f"{name}: span", "BLEU", "ms a sentence"], span_rows(experiment))
            continue
        known = experiment.reference_tags("dev"), experiment.reference_tags(options.part)
        print_table([name, options.part], classifier_rows(experiment.model.chunker, known[1]))
        columns = [
            "BLEU",
            "each seed",
            "weight, if the LM's is 1",
            "boundaries, % (reference)",
            "their F1",
        ]
        print_table([name, *columns], quality_rows(experiment, known[0] | known[1]))


if __name__ == "__main__":
    main()
