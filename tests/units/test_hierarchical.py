import math
import random
from collections import Counter
from itertools import combinations, product

import pytest

from fst_mt.align import Alignments, Bitext
from fst_mt.errors import InputError
from fst_mt.text import Vocabulary
from fst_mt.units.hierarchical import HierarchicalSettings, rule_table


def table_of(pairs, **settings):
    sources, targets, links = zip(*pairs, strict=True)
    alignments = Alignments.from_links(links)
    sides = (Vocabulary.encode(line.split() for line in side) for side in (sources, targets))
    return rule_table(
        Bitext.build(*sides, alignments), alignments, HierarchicalSettings(**settings)
    )


def slow_rules(source, target, links, max_length, max_symbols, max_gaps, unaligned_edges):
    """Each rule of one pair, with its links."""
    sides = source.split(), target.split()
    spans = ([range(*ends) for ends in combinations(range(len(one) + 1), 2)] for one in sides)
    edges = {}
    for pair in product(*spans):
        inside = [link for link in links if link[0] in pair[0] or link[1] in pair[1]]
        is_phrase = inside and all(s in pair[0] and t in pair[1] for s, t in inside)
        if is_phrase and max(map(len, pair)) <= max_length:
            reaches = (max(side) - min(side) + 1 for side in zip(*inside, strict=True))
            edges[pair] = sum(map(len, pair)) - sum(reaches)
    for whole in (pair for pair, count in edges.items() if count <= unaligned_edges):
        holes = [one for one in edges if not edges[one] and set(one[0]) <= set(whole[0])]
        for gaps in (one for n in range(max_gaps + 1) for one in combinations(holes, n)):
            if len(gaps) == 2 and gaps[0][0].stop >= gaps[1][0].start:
                continue
            places = [
                [at for at in whole[side] if not any(at in gap[side][1:] for gap in gaps)]
                for side in (0, 1)
            ]
            own = [(s, t) for s, t in links if s in whole[0] and all(s not in g[0] for g in gaps)]
            if own and len(places[0]) <= max_symbols:
                names = [{g[side][0]: f"[X{n}]" for n, g in enumerate(gaps, 1)} for side in (0, 1)]
                rule = tuple(
                    tuple(names[n].get(at, sides[n][at]) for at in places[n]) for n in (0, 1)
                )
                own += [(gap[0][0], gap[1][0]) for gap in gaps]
                yield rule, tuple(sorted((places[0].index(s), places[1].index(t)) for s, t in own))


@pytest.mark.parametrize("limits", [(10, 5, 2, 0), (10, 5, 2, 1), (5, 3, 2, 9), (4, 4, 1, 2)])
def test_rules_links_and_frequencies_match_the_definition(random_pair, limits):
    rng = random.Random(1)
    pairs = [random_pair(rng) for _ in range(60)]
    pairs.append(("a b c d a b c", "w x y z w x y", list(enumerate([0, 1, 4, 5, 3, 2, 6]))))
    found = [set(slow_rules(*pair, *limits)) for pair in pairs]
    counts = Counter(rule for one in found for rule in {rule for rule, _ in one})
    totals, linked = Counter(source for source, _ in counts.elements()), set().union(*found)
    names = ("max_length", "max_symbols", "max_gaps", "unaligned_edges")
    units = list(
        table_of(pairs, **dict(zip(names, limits, strict=True)), translations=999, discount=0)
    )
    assert sorted(unit[:2] for unit in units) == sorted(counts)
    for unit in units:
        assert (unit[:2], tuple(sorted(unit.links))) in linked
        share = counts[unit[:2]] / totals[unit.source]
        assert unit.scores["forward"] == pytest.approx(math.log(share), abs=1e-5)


def test_lexical_weights_leave_the_gaps_out():
    links = [(0, 2), (1, 1), (2, 0)]
    table = table_of([("a de b", "y of x", links), ("c de b", "z in x", links)])
    weights = {one.target: one.scores["lexical_forward"] for one in table.lookup("[X1] de [X2]")}
    half = pytest.approx(math.log(0.5))
    assert weights == {("[X2]", "of", "[X1]"): half, ("[X2]", "in", "[X1]"): half}


def test_a_corpus_without_links_is_refused():
    with pytest.raises(InputError, match="no rule"):
        table_of([("a", "x", [])])
