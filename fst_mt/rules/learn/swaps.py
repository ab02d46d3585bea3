"""Swaps: two neighbouring runs of any length change places, and each is known by the tags at its
ends, as in `DET * ADP ADV * VERB`. Those are the features of Xiong, Liu and Lin, "Maximum Entropy
Based Phrase Reordering Model for Statistical Machine Translation".

Such a rule needs no context, so it still matches where a longer one has moved its words. Applied
recursively, swaps turn a sentence inside out as a parser's tree would.
"""

from collections.abc import Iterator, Sequence

from fst_mt.rules.items import GAP, Item
from fst_mt.rules.learn.example import Example, Pattern
from fst_mt.rules.learn.settings import RuleSettings


def find(example: Example, settings: RuleSettings) -> Iterator[Pattern]:
    for begin, middle, end, places in example.swaps():
        if any(part for _, part in places):
            continue
        first, second = example.tags[begin:middle], example.tags[middle:end]
        left = _outline(first)
        for right in dict.fromkeys([_outline(second), (GAP, second[-1])[len(second) == 1 :]]):
            if GAP in (items := (*left, *right)):
                turned = *range(len(left), len(items)), *range(len(left))
                yield items, tuple((item, 0) for item in turned)


def _outline(tags: Sequence[Item]) -> tuple[Item, ...]:
    return tuple(tags) if len(tags) <= 2 else (tags[0], GAP, tags[-1])
