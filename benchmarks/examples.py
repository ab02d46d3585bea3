"""Tables 4, 7 and 8 of Kim, Brown and Carbonell, "Chunk-Based EBMT"; chunk alignment with and
without boosting; and the time to translate and to add examples."""

import time
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cache, cached_property
from itertools import accumulate, pairwise

import numpy as np
from harness import Task, make_parser, milliseconds_each, print_table

from fst_mt import Model, Sentence, evaluate, train
from fst_mt.align.chunks import ChunkAlignmentSettings, Chunked, align_chunks
from fst_mt.models.crf import CrfChunker
from fst_mt.text.chunk_files import read_chunked
from fst_mt.training.additions import add_examples
from fst_mt.training.recipes import ebmt
from fst_mt.training.stages import Stages
from fst_mt.units.examples import cut

PARTS = ("dev", "test")
SYSTEMS = {
    "best span": ("examples.neighbours=0", "examples.chunks=false"),
    "best span, chunks": ("examples.neighbours=0",),
    "near spans": ("examples.chunks=false",),
    "near spans, chunks": (),
    "near spans, vetoed chunks": ("examples.veto=true",),
}
"""The first two are the paper's. A system's baseline is named before its comma."""
Words = tuple[str, ...]


def english_chunker(task: Task) -> CrfChunker:
    """From CoNLL-2000, in lower case as the corpora are. It is kept for the next run."""
    path = task.options.work / "en.chunker"
    if not path.exists():
        sentences = read_chunked(task.options.data / "corpora" / "conll2000" / "train.txt.gz")
        lower = (one.with_words([word.lower() for word in one]) for one in sentences)
        CrfChunker.train(lower, tags=False).write(path)
    return CrfChunker.read(path)


class Experiment:
    """The target must be English. Where it has no trees, `english_chunker` chunks it."""

    def __init__(self, task: Task, systems: Sequence[str]) -> None:
        self.task, self.part = task, task.options.part
        self.pairs = [(name.partition(",")[0], name) for name in systems]
        plain = task.stages(ebmt.SETTINGS)
        self.corpus = replace(plain.corpus, alignments=plain.alignments)
        if not any(one.chunks for one in self.corpus.target):
            chunker = english_chunker(task)
            target = [one.with_layer("chunk", chunker.tag(one)) for one in self.corpus.target]
            self.corpus = replace(self.corpus, target=target)
        self.models, self.runs, self.counts = map(cache, (self._models, self._runs, self._counts))

    @cached_property
    def stages(self) -> Stages:
        options = self.task.options
        settings = ebmt.SETTINGS.for_corpus(self.corpus.source, False)
        work = options.work / "stages" / "stages"
        return Stages(self.corpus, settings, jobs=options.jobs, work=work)

    @property
    def chunked(self) -> Model:
        return self.models("near spans, chunks")[0]

    def quality(self) -> Iterator[list[object]]:
        for baseline, name in self.pairs:
            before = self.runs(baseline)
            yield [name, self.task.mean(before), self.task.mean(self.runs(name), before)]

    def use(self) -> Iterator[list[object]]:
        for baseline, name in self.pairs:
            offered, new, new_right = self.counts(baseline, name)
            yield [name, 100 - 100 * new.sum() / offered.sum(), 100 * np.mean(new_right > 0)]

    def subsets(self) -> Iterator[list[object]]:
        """C counts a sentence's chunk translations that are in its reference, and P those of them
        that the phrasal aligner finds too."""
        for baseline, name in self.pairs:
            new_right = self.counts(baseline, name)[-1]
            subsets = {"C = P": new_right == 0} | {
                f"C - P ≥ {n}": new_right >= n for n in (1, 2, 3)
            }
            for subset, chosen in subsets.items():
                if chosen.any():
                    old, new = (self._bleu(one, np.flatnonzero(chosen)) for one in (baseline, name))
                    yield [name, subset, chosen.sum(), old, new, new - old]

    def coverage(self) -> Iterator[list[object]]:
        known = _units(self.stages.corpus.source, ebmt.source_chunks(self.stages))
        inputs = [
            _units(sentences, (cut(one, self.chunked.chunker) for one in sentences))
            for sentences in map(self._sentences, PARTS)
        ]
        for name, units in known.items():
            seen = set(units)
            for kind, collect in ("type", set), ("token", list):
                shares = (np.mean([one in seen for one in collect(side[name])]) for side in inputs)
                yield [name, kind, *(100 * share for share in shares)]

    def alignment(self) -> Iterator[list[object]]:
        """Against the pairs of chunks that the word alignments link."""
        stages = self.stages
        lengths = ebmt.source_chunks(stages), ebmt.target_chunks(stages)
        gold = set()
        for number, (links, *rows) in enumerate(zip(stages.alignments, *lengths, strict=True)):
            source, target = (
                [n for n, size in enumerate(row) for _ in range(size)] for row in rows
            )
            gold |= {(number, source[s], target[t]) for s, t in links}
        sides = Chunked.cut(stages.source, lengths[0]), Chunked.cut(stages.target, lengths[1])
        for name, boost in ("unboosted", False), ("boosted", True):
            rows = align_chunks(*sides, ebmt.lexicon(stages), ChunkAlignmentSettings(boost))
            found = {(number, *link) for number, links in enumerate(rows) for link in links}
            sizes = len(found), len(gold), (len(found) + len(gold)) / 2
            yield [name, *(100 * len(found & gold) / size for size in sizes)]

    def speed(self) -> Iterator[list[object]]:
        task, corpus = self.task, self.corpus
        tenth = corpus.take(range(0, len(corpus), 10))
        untuned, jobs = ["tuning.iterations=0"], task.options.jobs
        small = train(tenth, system="ebmt", settings=untuned, jobs=jobs)
        models: dict[str, Model] = {
            "phrase": task.train("phrase"),
            "EBMT": self.models("near spans")[0],
            "EBMT(C)": self.chunked,
            "EBMT(C), a tenth of the corpus": small.with_weights(self.chunked.weights),
        }
        test = task.read("test")
        # By turns, so that a busy moment does not fall on one model alone.
        times = [
            [milliseconds_each(one, test.sources) for one in models.values()] for _ in range(3)
        ]
        for (name, model), each in zip(models.items(), np.min(times, axis=0), strict=True):
            yield [name, each, task.bleu(task.translate(model))]
        start = time.process_time()
        larger = add_examples(self.chunked, test.sources, [all_[0] for all_ in test.references])
        name = f"EBMT(C) with the test set added, in {time.process_time() - start:.1f} CPU s"
        yield [name, milliseconds_each(larger, test.sources), task.bleu(task.translate(larger))]

    def _models(self, name: str) -> list[Model]:
        """The seed is that of tuning, so that the chunkers are trained once."""
        options = self.task.options
        return [
            train(
                self.corpus,
                self.task.read("dev"),
                system="ebmt",
                settings=[*SYSTEMS[name], f"tuning.seed={seed}"],
                jobs=options.jobs,
                work=options.work / "stages",
            )
            for seed in range(options.seeds)
        ]

    def _runs(self, name: str) -> list[list[str]]:
        return self.task.runs(self.models(name))

    def _counts(self, baseline: str, name: str) -> np.ndarray:
        """Three rows, by sentence: the fragments from chunk pairs; those that the baseline lacks;
        and those of them that are in a reference."""
        lexical, chunked = (self.models(one)[0] for one in (baseline, name))
        counts = []
        for source, texts in zip(self.task.read(self.part).sources, self._references, strict=True):
            lattice = chunked.sentence(source).acceptor()
            before, after = (one.decoder.examples.fragments(lattice) for one in (lexical, chunked))
            offered = {unit[:2] for unit in after if unit.scores["chunk"]}
            new = offered - {unit[:2] for unit in before}
            padded = "\n".join(f" {text} " for text in texts)
            right = {pair for pair in offered if f" {' '.join(pair[1])} " in padded}
            counts.append((len(offered), len(new), len(right & new)))
        return np.array(counts).T

    def _bleu(self, name: str, chosen: Sequence[int]) -> float:
        texts = [self._references[n] for n in chosen]
        runs = ([run[n] for n in chosen] for run in self.runs(name))
        return np.mean([evaluate.score(run, texts, "bleu", "none")["bleu"].value for run in runs])

    @cached_property
    def _references(self) -> list[Words]:
        return [tuple(map(str, all_)) for all_ in self.task.read(self.part).references]

    def _sentences(self, part: str) -> list[Sentence]:
        return list(map(self.chunked.sentence, self.task.read(part).sources))


def _units(sentences: Sequence[Sentence], lengths: Iterable[list[int]]) -> dict[str, list[Words]]:
    chunks = [
        sentence.words[begin:end]
        for sentence, row in zip(sentences, lengths, strict=True)
        for begin, end in pairwise(accumulate(row, initial=0))
    ]
    return {
        "word": [(word,) for chunk in chunks for word in chunk],
        "chunk": chunks,
        "multi-word chunk": [chunk for chunk in chunks if len(chunk) > 1],
    }


def main() -> None:
    columns = {
        "quality": ["BLEU without chunks", "with"],
        "use": ["% of chunk fragments that the baseline has", "% of sentences with C > P"],
        "subsets": ["subset", "sentences", "BLEU without chunks", "with", "gain"],
        "coverage": ["", *(f"{part}, %" for part in PARTS)],
        "alignment": ["precision", "recall", "F1"],
        "speed": ["ms a sentence", "test BLEU"],
    }
    chunked = [name for name in SYSTEMS if "," in name]
    parser = make_parser(__doc__)
    parser.add_argument("pairs", nargs="*", default=["tr-en", "zh-en"])
    parser.add_argument("--systems", nargs="+", choices=chunked, default=chunked)
    parser.add_argument("--tables", nargs="+", choices=columns, default=list(columns))
    options = parser.parse_args()
    for name in options.pairs:
        run = Experiment(Task(name, options), options.systems)
        for table in options.tables:
            print_table([f"{name}: {table}", *columns[table]], getattr(run, table)())


if __name__ == "__main__":
    main()
