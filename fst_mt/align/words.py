"""Word alignment with Thot's implementation of eflomal's model (Östling and Tiedemann, "Efficient
Word Alignment with Markov Chain Monte Carlo"): both directions, then grow-diag-final-and."""

import math
import mmap
import os
from collections.abc import Iterator
from concurrent.futures import wait
from dataclasses import dataclass

import numpy as np

from fst_mt.align.leftovers import link_leftovers
from fst_mt.align.links import Alignments, Link
from fst_mt.parallel import Jobs, open_pool, shards
from fst_mt.progress import track
from fst_mt.storage import Ints
from fst_mt.text import Ragged

_SAMPLE = 2000
_SMALL = 4000  # pairs
_LEAST_EFFORT, _MOST_EFFORT, _EFFORT_A_STEP = 0.5, 2.0, 10


@dataclass(frozen=True)
class AlignmentSettings:
    effort: float = 0.0
    """Sampling passes, as a multiple of eflomal's, which are 5000 / sqrt(sentence pairs). 0 chooses
    from 0.5 to 2, by how much the two word orders differ: the more, the slower sampling settles."""


def align_words(
    source: Ragged,
    target: Ragged,
    settings: AlignmentSettings | None = None,
    seed: int = 0,
    jobs: Jobs = None,
) -> Alignments:
    """Align sentences of word numbers. Precondition: none is empty or over 1,000 words long."""
    effort = (settings or AlignmentSettings()).effort or _choose_effort(source, target, seed, jobs)
    passes = effort * min(200, 5000 / math.sqrt(len(source)))
    schedule = (max(2, round(passes / 4)), max(2, round(passes / 4)), max(4, round(passes)))
    # Forked workers share these counts for the progress bar. Those on a cluster have a copy.
    passes_done = np.frombuffer(mmap.mmap(-1, 8), np.int32)

    def align(job: tuple[int, Ragged, Ragged]) -> Ragged:
        way, one, other = job
        return _align_one_way(one, other, schedule, seed, passes_done[way : way + 1])

    # Thot holds the GIL and starts threads that a fork would not survive, so it runs elsewhere.
    with open_pool(align, jobs, 2) as pool:
        ways = [pool.submit([job]) for job in ((0, source, target), (1, target, source))]
        for step in track(range(2 * sum(schedule)), "Aligning words"):
            while passes_done.sum() <= step and wait(ways, timeout=0.05).not_done:
                pass
        (forward,), (backward,) = map(pool.results, ways)
    parts = [(forward.part(rows), backward.part(rows)) for rows in shards(len(source))]
    joined = open_pool(_symmetrise_shard, jobs, len(parts)).map(parts, 1)
    alignments = Alignments(Ragged.concatenate(joined))
    return link_leftovers(source, target, alignments) if len(source) <= _SMALL else alignments


def _choose_effort(source: Ragged, target: Ragged, seed: int, jobs: Jobs) -> float:
    """By the share of steps backwards in the source, in a quick alignment of a sample."""
    if len(source) <= 2 * _SAMPLE:
        return _MOST_EFFORT
    rows = np.linspace(0, len(source) - 1, _SAMPLE, dtype=np.int64)

    def align(sample: tuple[Ragged, Ragged]) -> Ragged:
        return _align_one_way(*sample, (5, 5, 10), seed, np.zeros(1, np.int32))

    (partners,) = open_pool(align, jobs, 1).map([(source.take(rows), target.take(rows))], 1)
    steps = np.concatenate([np.diff([at for at in row if at]) for row in partners])
    backwards = np.count_nonzero(steps < 0) / max(1, len(steps))
    return float(np.clip(_EFFORT_A_STEP * backwards, _LEAST_EFFORT, _MOST_EFFORT))


def _align_one_way(
    source: Ragged, target: Ragged, schedule: tuple[int, int, int], seed: int, passes_done: Ints
) -> Ragged:
    """For each target word, its source word counted from 1, or 0 for none."""
    os.environ["OMP_NUM_THREADS"] = "1"
    from thot.alignment import EflomalAlignmentModel

    model = EflomalAlignmentModel()
    model.seed, model.num_samplers, model.deterministic = seed + 1, 1, True
    model.auto_iterations, model.emit_training_alignments = False, True
    model.set_iterations(*schedule)
    # As numbers, no word can be taken for one of Thot's own, such as NULL.
    for source_words, target_words in zip(source, target, strict=True):
        model.add_sentence_pair(list(map(str, source_words)), list(map(str, target_words)))
    model.start_training()
    for _ in range(model.scheduled_iterations):
        model.train()
        passes_done += 1
    model.end_training()
    return Ragged.from_rows(
        model.get_training_alignment(n)[1].to_list() for n in range(len(source))
    )


def symmetrise(
    forward: Ragged, backward: Ragged, method: str = "grow_diag_final_and"
) -> Alignments:
    """Join two directions, which give each item's partner counted from 1, or 0 for none."""
    from thot.common import WordAlignmentMatrix

    def each_pair() -> Iterator[list[Link]]:
        for sources, targets in zip(forward, backward, strict=True):
            one = WordAlignmentMatrix(len(targets), len(sources))
            other = WordAlignmentMatrix(len(sources), len(targets))
            one.put_list(sources)
            other.put_list(targets)
            other.transpose()
            getattr(one, method)(other)
            yield [(s, t) for s, t in np.argwhere(one.to_numpy()).tolist()]

    return Alignments.from_links(each_pair())


def _symmetrise_shard(ways: tuple[Ragged, Ragged]) -> Ragged:
    os.environ["OMP_NUM_THREADS"] = "1"
    return symmetrise(*ways).rows
