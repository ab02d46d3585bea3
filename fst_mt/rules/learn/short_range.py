"""Short-range and split rules (Rottmann and Vogel, "Word Reordering in Statistical Machine
Translation with a POS-Based Distortion Model"): the tags of a block, and their new order."""

from collections.abc import Iterator

from fst_mt.rules.learn.example import Example, Pattern, after, before
from fst_mt.rules.learn.settings import RuleSettings


def find(example: Example, settings: RuleSettings) -> Iterator[Pattern]:
    for begin, end, places in example.blocks:
        if end - begin > settings.max_length:
            continue
        order = tuple((position - begin, part) for position, part in places)
        pattern = (tuple(example.items[begin:end]), order)
        yield pattern
        if settings.context and begin > 0:
            yield after(example.tags[begin - 1], pattern)
        if settings.context and end < len(example.tags):
            yield before(example.tags[end], pattern)
        if settings.lexical and example.words[begin:end] != example.items[begin:end]:
            yield tuple(example.words[begin:end]), order
