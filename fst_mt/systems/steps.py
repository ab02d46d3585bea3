"""Steps of training that are also useful alone, on files that other tools will read beside them."""

from fst_mt.align import Link
from fst_mt.systems.corpus import Corpus
from fst_mt.systems.settings import Settings
from fst_mt.systems.stages import Stages

_LONGEST_ALIGNED = 1000


def align_corpus(corpus: Corpus, seed: int = 0, jobs: int | None = None) -> list[list[Link]]:
    """The links of every pair. One that cannot be aligned keeps its place, and has none."""
    usable = corpus.usable(_LONGEST_ALIGNED)
    found = dict(
        zip(usable, Stages(corpus.take(usable), Settings(), seed, jobs).alignments, strict=True)
    )
    return [found.get(number, []) for number in range(len(corpus))]
