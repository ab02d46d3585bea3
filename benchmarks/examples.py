"""Tables 4, 7 and 8 of Kim, Brown and Carbonell, "Chunk-Based EBMT"; chunk alignment with and
without boosting; and the time to translate and to add examples."""

import time
from collections.abc import Iterable, Iterator, Sequence
from itertools import accumulate, pairwise

import numpy as np
from harness import Task, make_parser, milliseconds_each, print_table

from fst_mt import Model, Sentence, evaluate, train
from fst_mt.align.chunks import ChunkAlignmentSettings, Chunked, align_chunks
from fst_mt.training.additions import add_examples
from fst_mt.training.recipes import ebmt
from fst_mt.units.examples import cut

PARTS = ("dev", "test")
Words = tuple[str, ...]


class Experiment:
    def __init__(self, task: Task) -> None:
        self.task, self.corpus = task, task.corpus()
        self.lexical, self.chunked = task.train("ebmt", "examples.chunks=false"), task.train("ebmt")
        self.outputs = {
            part: (task.translate(self.lexical, part), task.translate(self.chunked, part))
            for part in PARTS
        }
        self.stages = task.stages(ebmt.SETTINGS)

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

    def quality(self) -> Iterator[list[object]]:
        task = self.task
        for part, (lexical, chunked) in self.outputs.items():
            moses = task.moses("stock") if part == "test" else None
            versus = moses and f"{task.bleu(moses):.2f} (p = {task.p_value(moses, chunked)})"
            scores = task.bleu(lexical, part), task.bleu(chunked, part)
            yield [part, *scores, task.p_value(lexical, chunked, part), versus or ""]

    def subsets(self, part: str) -> Iterator[list[object]]:
        """C counts a sentence's chunk translations that are in its reference, and P those of them
        that the phrasal aligner finds too."""
        references = [tuple(map(str, all_)) for all_ in self.task.read(part).references]
        counts = []
        for sentence, texts in zip(self._sentences(part), references, strict=True):
            chunked, lexical = (
                model.decoder.examples.fragments(sentence.acceptor())
                for model in (self.chunked, self.lexical)
            )
            right = {
                unit[:2]
                for unit in chunked
                if unit.scores["chunk"]
                and any(f" {' '.join(unit.target)} " in f" {text} " for text in texts)
            }
            counts.append((len(right), len(right - {unit[:2] for unit in lexical})))
        found, new = np.array(counts).T
        subsets = {"whole": found >= 0, "C > 0": found > 0}
        for name, chosen in (subsets | {f"C - P ≥ {n}": new >= n for n in (1, 2, 3)}).items():
            if not chosen.any():
                continue
            lexical, chunked, texts = (
                [column[n] for n in np.flatnonzero(chosen)]
                for column in (*self.outputs[part], references)
            )
            old, bleu = (
                evaluate.score(one, texts, "bleu", "none")["bleu"].value
                for one in (lexical, chunked)
            )
            test = evaluate.compare(lexical, {"": chunked}, texts, "bleu", "none")[""]["bleu"]
            yield [name, len(texts), old, bleu, bleu - old, f"{test.randomization_p:.4f}"]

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
            "EBMT": self.lexical,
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
    parser = make_parser(__doc__)
    parser.add_argument("pairs", nargs="*", default=["tr-en", "zh-en"])
    options = parser.parse_args()
    for name in options.pairs:
        run = Experiment(Task(name, options))
        print_table([f"{name}: coverage, %", "", *PARTS], run.coverage())
        print_table([f"{name}: BLEU", "EBMT", "EBMT(C)", "p", "stock Moses"], run.quality())
        for part in PARTS:
            columns = ["sentences", "EBMT", "EBMT(C)", "difference", "p"]
            print_table([f"{name}: {part} subset", *columns], run.subsets(part))
        print_table([f"{name}: chunk links", "precision", "recall", "F1"], run.alignment())
        print_table([f"{name}: speed", "ms a sentence", "test BLEU"], run.speed())


if __name__ == "__main__":
    main()
