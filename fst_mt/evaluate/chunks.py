"""The measure of the CoNLL-2000 shared task: a chunk is right if its ends and its name are."""

from collections.abc import Iterable
from typing import NamedTuple

from fst_mt.text import Span


class ChunkScore(NamedTuple):
    """In per cent."""

    precision: float
    recall: float
    f1: float

    def __str__(self) -> str:
        return f"precision {self.precision:.2f}, recall {self.recall:.2f}, F1 {self.f1:.2f}"


def score_chunks(found: Iterable[Iterable[Span]], gold: Iterable[Iterable[Span]]) -> ChunkScore:
    """Each has the chunks of each sentence."""
    ours, theirs = (
        {(number, span) for number, spans in enumerate(side) for span in spans}
        for side in (found, gold)
    )
    right = 100 * len(ours & theirs)
    sizes = len(ours), len(theirs), (len(ours) + len(theirs)) / 2
    return ChunkScore(*(right / (size or 1) for size in sizes))
