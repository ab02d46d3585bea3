from itertools import combinations
from random import Random

from fst_mt import Sentence
from fst_mt.align import unfold
from fst_mt.rules.learn.example import Example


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


def test_blocks_follow_their_definition(random_pair):
    random = Random(0)
    for _ in range(1500):
        source, target, links = random_pair(random, 7)
        sentence = Sentence(source, tags=source)
        order = unfold(links, len(sentence), len(target.split())).order
        assert sorted(Example(sentence, order, "pos").blocks) == sorted(slow_blocks(order))


def test_nested_blocks_and_a_split():
    order = [(2, 0), (1, 0), (0, 0), (3, 1), (4, 0), (3, 2)]
    blocks = Example(Sentence("a b c d e", tags="A B C D E"), order, "pos").blocks
    assert sorted(block[:2] for block in blocks) == [(0, 2), (0, 3), (1, 3), (3, 5)]
