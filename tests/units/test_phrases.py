import math
import random
from collections import Counter
from itertools import combinations, product

import pytest

from fst_mt.align import Alignments, Bitext
from fst_mt.text import Vocabulary
from fst_mt.units.phrases import PhraseSettings, phrase_table


def extract(pairs, **settings):
    sources, targets, links = zip(*pairs, strict=True)
    alignments = Alignments.from_links(links)
    bitext = Bitext.build(Vocabulary.encode(sources), Vocabulary.encode(targets), alignments)
    table = phrase_table(bitext, alignments, PhraseSettings(**settings))
    return {(" ".join(unit.source), " ".join(unit.target)): unit for unit in table}


def consistent_pairs(source, target, links, longest):
    spans = (combinations(range(len(side) + 1), 2) for side in (source, target))
    for (begin, end), (first, last) in product(*spans):
        inside = [(begin <= s < end, first <= t < last) for s, t in links]
        is_consistent = (True, True) in inside and all(one == other for one, other in inside)
        if is_consistent and max(end - begin, last - first) <= longest:
            yield " ".join(source[begin:end]), " ".join(target[first:last])


@pytest.mark.parametrize("seed", range(10))
def test_relative_frequencies_of_all_consistent_pairs(seed):
    rng, pairs = random.Random(seed), []
    for _ in range(15):
        source, target = (rng.choices(side, k=rng.randint(1, 6)) for side in ("abc", "xyz"))
        links = {(rng.randrange(len(source)), rng.randrange(len(target))) for _ in source}
        pairs.append((source, target, links))
    counts = Counter(found for pair in pairs for found in consistent_pairs(*pair, 3))
    units = extract(pairs, max_length=3, discount=0, translations=1000)
    assert units.keys() == counts.keys()
    for pair, unit in units.items():
        for side, name in enumerate(["forward", "backward"]):
            total = sum(count for other, count in counts.items() if other[side] == pair[side])
            assert unit.scores[name] == pytest.approx(math.log(counts[pair] / total), abs=1e-5)


def test_orientations_towards_both_neighbours():
    pair = (["la", "maison", "bleue"], ["the", "blue", "house"], [(0, 0), (1, 2), (2, 1)])
    units = extract([pair] * 5)

    def likeliest(source, target):
        scores = units[source, target].orientations
        return ["MSD"[side.index(max(side))] for side in (scores[:3], scores[3:])]

    assert likeliest("la", "the") == ["M", "D"]
    assert likeliest("bleue", "blue") == ["D", "S"]
    assert likeliest("maison", "house") == ["S", "D"]
    assert likeliest("maison bleue", "blue house") == ["M", "M"]
    assert not extract([pair], lexical_reordering=False)["la", "the"].orientations
