"""A training sentence with its unfolded order, and the reorderings in it."""

from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from itertools import accumulate
from statistics import median
from typing import NamedTuple

from fst_mt.align.unfold import Place
from fst_mt.rules.items import Item, Kind, Move
from fst_mt.text import Sentence
from fst_mt.text.sentence import NO_TAG

Pattern = tuple[tuple[Item, ...], tuple[Place, ...]]
"""A rule without its probability."""

item = cache(Item)
"""`Item`, sharing equal ones: a corpus makes millions."""


class Segment(NamedTuple):
    """Adjacent source words that a rule would name with one item."""

    begin: int
    end: int
    item: Item


class Example:
    def __init__(
        self,
        sentence: Sentence,
        order: Sequence[Place],
        layer: str,
        blocks: Iterable[Sequence[int]] = (),
    ) -> None:
        self.sentence, self.order = sentence, order
        self.blocks = [(begin, end, order[first:last]) for first, last, begin, end in blocks]
        """Where each of its `Blocks` begins and ends, and its places."""
        self.words = [item(Kind.WORD, word) for word in sentence.words]
        self.parts = {position: part for position, part in sorted(order) if part}
        """How many parts each split word has."""
        tags = layer_tags(sentence, layer)
        self.tags = [
            self.words[at] if tag == NO_TAG else item(Kind.TAG, tag) for at, tag in enumerate(tags)
        ]
        self.items = [
            self.words[at] if at in self.parts else tag for at, tag in enumerate(self.tags)
        ]
        """Each word's tag. A split word stays itself, because only its own parts have units."""

    def swaps(self) -> Iterator[tuple[int, int, int, Sequence[Place]]]:
        """Where two neighbouring runs that change places begin, meet and end; and their places."""
        for begin, end, places in self.blocks:
            highest = list(accumulate(reversed(places), max))[::-1]
            for (middle, _), (following, _) in zip(
                accumulate(places, min), highest[1:], strict=False
            ):
                if following < middle:
                    yield begin, middle, end, places

    def patterns(self, segments: Sequence[Segment], context: bool, kind: Kind) -> Iterator[Pattern]:
        """The least runs of `segments` that are reordered, if they have an item of this `kind`;
        with `context`, also together with the segment on either side.

        A segment of several words goes where its middle word goes.
        """
        ranks: dict[Move, list[int]] = {}
        index_of = {at: n for n, (begin, end, _) in enumerate(segments) for at in range(begin, end)}
        for rank, (position, part) in enumerate(self.order):
            if (index := index_of.get(position)) is not None:
                is_word = segments[index].item.kind is Kind.WORD
                ranks.setdefault(Move(index, part if is_word else 0), []).append(rank)
        moves = sorted(ranks, key=lambda move: median(ranks[move]))
        first = start = 0
        for end in range(1, len(moves) + 1):
            last = max(move.item for move in moves[:end]) + 1
            if all(move.item >= last for move in moves[end:]):
                items = tuple(segment.item for segment in segments[first:last])
                if end - start > 1 and any(one.kind is kind for one in items):
                    pattern = items, tuple((at - first, part) for at, part in moves[start:end])
                    yield pattern
                    if context and first > 0:
                        yield after(segments[first - 1].item, pattern)
                    if context and last < len(segments):
                        yield before(segments[last].item, pattern)
                first, start = last, end


def layer_tags(sentence: Sentence, layer: str) -> Sequence[str]:
    # CoNLL-U leaves a layer out of a sentence in which no word has a value for it.
    return sentence.rule_tags(layer) if layer in sentence.layers else [NO_TAG] * len(sentence)


def after(context: Item, pattern: Pattern) -> Pattern:
    """`pattern` with an item before it that stays in place."""
    items, order = pattern
    return (context, *items), ((0, 0), *((index + 1, part) for index, part in order))


def before(context: Item, pattern: Pattern) -> Pattern:
    """`pattern` with an item after it that stays in place."""
    items, order = pattern
    return (*items, context), (*order, (len(items), 0))
