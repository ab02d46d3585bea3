import random
from itertools import combinations

import pytest

from fst_mt.align.links import parse_links
from fst_mt.align.spans import span_tags


@pytest.mark.parametrize(
    ("links", "tags"),
    [
        pytest.param("0-0 1-1 2-2 3-8 4-9 5-7 6-3 6-4 7-5 8-6", "b m e b e s b m e", id="figure 5"),
        pytest.param("0-0 0-2 1-1", "b e", id="links cross, but the lowest ones rise"),
        pytest.param("0-0 0-3 1-2 2-1", "s s s", id="a word in no phrase pair"),
        pytest.param("1-1 3-0", "b m e b e", id="unaligned words"),
        pytest.param("", "b e", id="no links"),
        pytest.param("", "", id="no words"),
    ],
)
def test_examples(links, tags):
    assert span_tags(parse_links(links), len(tags.split())) == tags.split()


def test_spans_are_the_largest_pseudo_monotone_ones(random_pair):
    rng = random.Random(0)
    for _ in range(500):
        source, _, links = random_pair(rng, 7)
        aligned = sorted({word for word, _ in links})
        joined = set()
        for first, last in combinations(aligned, 2):
            words = [word for word in aligned if first <= word <= last]
            lowest = [min(t for s, t in links if s == word) for word in words]
            highest = max(t for s, t in links if s in words)
            is_phrase = all(s in words for s, t in links if min(lowest) <= t <= highest)
            if is_phrase and lowest == sorted(lowest):
                joined |= set(words[1:])
        tags = span_tags(links, len(source.split()))
        assert {at for at, tag in enumerate(tags) if tag in "bs"} == {0, *aligned[1:]} - joined
