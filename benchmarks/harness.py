"""What the benchmarks share: the corpora, their options, training, measuring and tables."""

import argparse
import subprocess
import sys
import time
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import combinations, islice
from pathlib import Path
from typing import NamedTuple

import numpy as np

from fst_mt import Corpus, DevSet, Model, Sentence, evaluate, train
from fst_mt.align import Link
from fst_mt.evaluate.metrics import measure as measure_texts
from fst_mt.lattice import Path as LatticePath
from fst_mt.rules.preorder import carry_links
from fst_mt.text import read_sentences
from fst_mt.training.settings import Settings
from fst_mt.training.stages import Stages

FST_MT = (sys.executable, "-m", "fst_mt")
PAIRS = {
    "de-en": ("multi30k", "de", "en"),
    "en-de": ("multi30k", "en", "de"),
    "ja-en": ("tanaka", "ja", "en"),
    "en-ja": ("tanaka", "en", "ja"),
    "zh-en": ("tatoeba", "zh", "en"),
    "news": ("news", "de", "en"),
    "news-en-de": ("news", "en", "de"),
    "tr-en": ("atis", "tr", "en"),
    "es-en": ("fisher", "es", "en"),
    "fr-en": ("europarl", "fr", "en"),
    "chr-en": ("cherokee", "chr", "en"),
    "en-chr": ("cherokee", "en", "chr"),
    "es-aym": ("aymara", "es", "aym"),
    "es-shp": ("shipibo", "es", "shp"),
    "fr-bam": ("bambara", "fr", "bam"),
    "hsb-de": ("sorbian", "hsb", "de"),
}
RAW = ("chr-en", "en-chr", "es-aym", "es-shp", "fr-bam", "hsb-de")
"""These are not tokenised, and are scored with sacrebleu's defaults."""
TRIALS = 10_000

Runs = Sequence[Sequence[str]]


def make_parser(description: str | None) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--data", type=Path, default=Path("../shared"), help="holds corpora/")
    parser.add_argument("--work", type=Path, default=Path("build/benchmarks"), help="for models")
    parser.add_argument("--jobs", type=int, help="cores to use; by default all")
    parser.add_argument("--seeds", type=int, default=3, help="where a mean is taken")
    parser.add_argument("--part", default="test", help="or dev, where a mean is taken")
    return parser


@dataclass(frozen=True)
class Task:
    """One direction of one corpus."""

    name: str
    options: argparse.Namespace
    tagged: bool = False
    """Read the source as CoNLL-U."""
    every: int = 1
    """Train on one pair in so many."""

    @property
    def is_tokenized(self) -> bool:
        return self.name not in RAW

    def source(self, part: str) -> Path:
        return self._file(part, PAIRS[self.name][1], self.tagged)

    def target(self, part: str) -> Path:
        return self._file(part, PAIRS[self.name][2], False)

    def references(self, part: str) -> list[Path]:
        several = sorted(self._folder.glob(f"{part}.{PAIRS[self.name][2]}.[0-9]"))
        return several or [self.target(part)]

    def read(self, part: str) -> DevSet:
        return DevSet.read(self.source(part), self.references(part))

    def corpus(self) -> Corpus:
        files = self.source("train"), self.target("train")
        return Corpus.read(*files, tokenized=self.is_tokenized)[:: self.every]

    def model_path(self, system: str) -> Path:
        return self.options.work / f"{self.name}.{system}"

    def train(self, system: str, *changes: str) -> Model:
        """Train and tune here, sharing unchanged stages with earlier runs."""
        work, jobs = self.options.work / "stages", self.options.jobs
        dev = self.read("dev")
        return train(self.corpus(), dev, system=system, settings=changes, jobs=jobs, work=work)

    def aligned(self) -> Corpus:
        """The corpus with the word alignment that all systems and seeds share."""
        stages = self.stages(Settings())
        return replace(stages.corpus, alignments=stages.alignments)

    def models(
        self, system: str, *changes: str, seeds: int = 0, only_tuning: bool = False
    ) -> list[Model]:
        """One for each of `seeds`, or else of `--seeds`. They may change `only_tuning`."""
        corpus, dev, work = self.aligned(), self.read("dev"), self.options.work / "stages"
        run = partial(train, corpus, dev, system=system, jobs=self.options.jobs, work=work)
        return [
            run(settings=[*changes, f"tuning.seed={n}"])
            if only_tuning
            else run(settings=changes, seed=n)
            for n in range(seeds or self.options.seeds)
        ]

    def links(self, part: str) -> list[Sequence[Link]]:
        """The word alignment of dev or test, by an aligner that also has the training data."""
        corpus, held = self.corpus(), self.read(part)
        targets = [Sentence(str(texts[0])) for texts in held.references]
        sources = [Sentence(str(one)) for one in held.sources]
        both = Corpus([*sources, *corpus.source], [*targets, *corpus.target])
        return list(islice(both.aligned(jobs=self.options.jobs).alignments, len(sources)))

    def stages(self, settings: Settings) -> Stages:
        """Single stages, which `train` shares."""
        corpus = self.corpus().cleaned(settings.max_length)
        work = self.options.work / "stages" / "stages"
        return Stages(
            corpus, settings.for_corpus(corpus.source, False), jobs=self.options.jobs, work=work
        )

    def train_command(self, system: str) -> list[str | Path]:
        files = ["--src", self.source("train"), "--tgt", self.target("train")]
        dev = ["--dev-src", self.source("dev"), "--dev-ref", *self.references("dev")]
        jobs = ["--jobs", str(self.options.jobs)] if self.options.jobs else []
        output = [
            "--system",
            system,
            *["--tokenized"] * self.is_tokenized,
            "-o",
            self.model_path(system),
        ]
        return [*FST_MT, "train", *files, *dev, *output, *jobs]

    def translate(self, model: Model, part: str = "test") -> list[str]:
        sources = self.read(part).sources
        return [one.text for one in model.translate_all(sources, self.options.jobs)]

    def bleu(self, translations: Sequence[str], part: str = "test", metric: str = "bleu") -> float:
        tokenize = "none" if self.is_tokenized else "13a"
        return evaluate.score(translations, self._texts(part), metric, tokenize)[metric].value

    def p_value(self, baseline: Sequence[str], other: Sequence[str], part: str = "test") -> str:
        """Of the difference in BLEU, by approximate randomisation."""
        return f"{self._estimates(baseline, other, ['bleu'], part)['bleu'].randomization_p:.4f}"

    def scores(self, translations: Sequence[str], metrics: Sequence[str]) -> list[float]:
        result = evaluate.score(translations, self._texts("test"), metrics, "none")
        return [result[name].value for name in metrics]

    def compare(
        self, baseline: Sequence[str], other: Sequence[str], metrics: Sequence[str] = ("bleu",)
    ) -> list[str]:
        """Each test score of `other`, with its p-value by approximate randomisation."""
        result = self._estimates(baseline, other, metrics, "test")
        return [f"{result[m].value:.2f} (p = {result[m].randomization_p:.3f})" for m in metrics]

    def runs(self, models: Iterable[Model]) -> list[list[str]]:
        """Each model's translation of `--part`."""
        return [self.translate(model, self.options.part) for model in models]

    def mean(self, runs: Runs, baseline: Runs = (), metric: str = "bleu") -> str:
        """The mean score of several seeds, and with a `baseline` the gain and its p-value.

        That is by approximate randomisation, in which all runs of a sentence change sides together
        (Clark et al., "Better Hypothesis Testing for Statistical Machine Translation").
        """
        systems = {str(number): run for number, run in enumerate([*runs, *baseline])}
        tokenize = "none" if self.is_tokenized else "13a"
        scorer, rows = measure_texts(systems, self._texts(self.options.part), metric, tokenize)[
            metric
        ]
        scores = [scorer.value(run.sum(axis=0).tolist()) for run in rows]
        score = np.mean(scores[: len(runs)])
        if not baseline:
            return f"{score:.2f}"
        ours, theirs = rows[: len(runs)].sum(axis=0), rows[len(runs) :].sum(axis=0)
        swaps = np.random.default_rng(0).integers(2, size=(TRIALS, len(ours)))
        shifts = [0, *(swaps @ (theirs - ours))]
        first, *others = (
            abs(scorer.value(list(ours.sum(0) + one)) - scorer.value(list(theirs.sum(0) - one)))
            for one in shifts
        )
        p = (sum(other >= first for other in others) + 1) / (TRIALS + 1)
        gain = score - np.mean(scores[len(runs) :])
        return f"{score:.2f} ({gain:+.2f}, p {'< 0.001' if p < 0.001 else f'= {p:.3f}'})"

    def moses(self, recipe: str) -> list[str] | None:
        """Moses' translation of the test set: `stock`, `strong` or `hiero`."""
        corpus, source, target = PAIRS[self.name]
        path = self.options.data / "moses" / "outputs" / f"{corpus}.{source}-{target}.{recipe}"
        return list(map(str, read_sentences(path))) if path.exists() else None

    @property
    def _folder(self) -> Path:
        return self.options.data / "corpora" / PAIRS[self.name][0]

    def _file(self, part: str, language: str, tagged: bool) -> Path:
        endings = [".conllu.gz"] if tagged else ["", ".gz", ".conllu.gz"]
        paths = [self._folder / f"{part}.{language}{ending}" for ending in endings]
        return next(filter(Path.exists, paths), paths[0])

    def _estimates(
        self, baseline: Sequence[str], other: Sequence[str], metrics: Sequence[str], part: str
    ) -> dict[str, evaluate.Estimate]:
        return evaluate.compare(baseline, {"": other}, self._texts(part), metrics, "none")[""]

    def _texts(self, part: str) -> list[tuple[str, ...]]:
        texts = (map(str, read_sentences(path)) for path in self.references(part))
        return list(zip(*texts, strict=True))


class Usage(NamedTuple):
    cpu: float
    """Seconds, with those of child processes."""
    wall: float
    megabytes: float
    """The peak resident size of the largest process, mapped files included."""


def measure(command: Sequence[str | Path], stderr: int | None = subprocess.DEVNULL) -> Usage:
    # A child begins with its parent's peak size, so a small process starts the command.
    launcher = (
        "import os, subprocess, sys\n"
        "process = subprocess.Popen(sys.argv[1:], stdout=subprocess.DEVNULL)\n"
        "_, status, usage = os.wait4(process.pid, 0)\n"
        "print(usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024)\n"
        "sys.exit(os.waitstatus_to_exitcode(status))"
    )
    start = time.perf_counter()
    result = subprocess.run(
        [sys.executable, "-S", "-c", launcher, *command],
        stdout=subprocess.PIPE,
        stderr=stderr,
        check=True,
    )
    cpu, megabytes = map(float, result.stdout.split())
    return Usage(cpu, time.perf_counter() - start, megabytes)


def crossings(paths: Iterable[LatticePath], alignments: Iterable[Sequence[Link]]) -> int:
    """How many pairs of links cross when each sentence is in the order of its path."""
    return sum(
        one[0] < other[0] and one[1] > other[1]
        for path, links in zip(paths, alignments, strict=True)
        for one, other in combinations(carry_links(path.tokens, links), 2)
    )


def milliseconds_each(model: Model, sources: Sequence[object]) -> float:
    """CPU time to translate one of `sources` on one thread."""
    start = time.process_time()
    for source in sources:
        model.translate(source)
    return (time.process_time() - start) / len(sources) * 1000


def print_table(columns: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """In Markdown, each row as soon as it is there."""
    print(f"| {' | '.join(columns)} |\n{'|---' * len(columns)}|", flush=True)
    for row in rows:
        cells = (f"{cell:.2f}" if isinstance(cell, float) else str(cell) for cell in row)
        print(f"| {' | '.join(cells)} |", flush=True)
    print()
