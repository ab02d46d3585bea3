from itertools import chain, combinations
from random import Random

import pytest

from fst_mt.align import unfold
from fst_mt.rules.learn.blocks import find_blocks
from fst_mt.text import Ragged


def blocks_of(orders, max_length=None):
    found = find_blocks(Ragged.from_rows([*chain(*order)] for order in orders), max_length)
    return [
        (row, begin, end, orders[row][first:last])
        for row, first, last, begin, end in zip(*found, strict=True)
    ]


def slow_blocks(order):
    def run(begin, end):
        """The places of these words, if they are adjacent in the order."""
        ranks = [rank for rank, (at, _) in enumerate(order) if begin <= at < end]
        return order[ranks[0] : ranks[-1] + 1] if ranks[-1] - ranks[0] < len(ranks) else None

    for begin, end in combinations(range(max(order)[0] + 2), 2):
        places = run(begin, end)
        if places and len(places) > 1:
            halves = [(run(begin, cut), run(cut, end)) for cut in range(begin + 1, end)]
            if not any(left and right and left + right == places for left, right in halves):
                yield begin, end, places


@pytest.mark.parametrize("max_length", [None, 0, 3])
def test_blocks_follow_their_definition(random_pair, max_length):
    random, orders = Random(0), []
    for _ in range(1500):
        source, target, links = random_pair(random, 7)
        orders.append(unfold(links, len(source.split()), len(target.split())).order)
    assert sorted(blocks_of(orders, max_length)) == sorted(
        (row, begin, end, places)
        for row, order in enumerate(orders)
        for begin, end, places in slow_blocks(order)
        if max_length is None or end - begin <= max_length
    )


def test_nested_blocks_and_a_split():
    blocks = blocks_of([[], [(2, 0), (1, 0), (0, 0), (3, 1), (4, 0), (3, 2)]])
    assert [block[:3] for block in blocks] == [(1, 1, 3), (1, 0, 3), (1, 0, 2), (1, 3, 5)]
