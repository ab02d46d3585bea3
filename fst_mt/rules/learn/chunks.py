"""Chunk rules (Zhang, Zens and Ney, "Chunk-Level Reordering of Source Language Sentences with
Automatically Learned Rules for Statistical Machine Translation")."""

from collections.abc import Iterator

from fst_mt.rules.items import Kind
from fst_mt.rules.learn.example import Example, Pattern, Segment, item
from fst_mt.rules.learn.settings import RuleSettings


def find(example: Example, settings: RuleSettings) -> Iterator[Pattern]:
    """A word outside any chunk is its tag, and so is each word of a chunk that has a split one."""
    segments = {at: Segment(at, at + 1, name) for at, name in enumerate(example.items)}
    for begin, end, label in example.sentence.chunks:
        if not any(at in example.parts for at in range(begin, end)):
            for at in range(begin, end):
                segments[at] = Segment(begin, end, item(Kind.CHUNK, label))
    yield from example.patterns(sorted(set(segments.values())), settings.context, Kind.CHUNK)
