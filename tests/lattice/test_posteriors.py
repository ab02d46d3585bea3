import math
import random
from collections import Counter

import pytest

from fst_mt import InputError, Lattice, Sentence
from fst_mt.lattice import Arc, Scores, Token


def random_lattice(rng):
    size = rng.randint(1, 5)
    spans = [(at, at + 1) for at in range(size)] * 2
    spans += [tuple(sorted(rng.sample(range(size + 1), 2))) for _ in range(2)]
    words = [Token(word) for word in "abc"] * 3 + [None]
    return Lattice.from_arcs(
        [Arc(*span, rng.choice(words), Scores(rng.random())) for span in spans], [size]
    )


def routes(lattice, scale):
    """Each as the numbers of its arcs, with its probability."""
    found = [[()], *([] for _ in range(lattice.final_state))]
    for number, arc in enumerate(lattice.arcs):
        found[arc.target] += [(*route, number) for route in found[arc.source]]
    weights = [math.exp(-scale * sum(lattice.arcs[at].cost for at in one)) for one in found[-1]]
    return [
        (route, weight / sum(weights)) for route, weight in zip(found[-1], weights, strict=True)
    ]


def of_paths(costs):
    parts = [
        Lattice.from_arcs(
            [
                Arc(at, at + 1, Token(word), Scores(cost * (not at)))
                for at, word in enumerate(text.split())
            ],
            [len(text.split())],
        )
        for text, cost in costs.items()
    ]
    return parts[0] | parts[1] | parts[2] | parts[3]


@pytest.mark.parametrize("scale", [0, 1, 2])
def test_posteriors_are_sums_over_the_routes(scale):
    rng = random.Random(scale)
    for _ in range(30):
        lattice, arcs, ngrams = random_lattice(rng), Counter(), Counter()
        for route, probability in routes(lattice, scale):
            words = [lattice.arcs[at].token.word for at in route if lattice.arcs[at].token]
            for at in route:
                arcs[at] += probability
            for size in 1, 2, 3:
                for at in range(len(words) - size + 1):
                    ngrams[tuple(words[at : at + size])] += probability
        assert lattice.posteriors(scale) == pytest.approx(
            [arcs[at] for at in range(lattice.num_arcs)]
        )
        found = Counter(lattice.ngram_posteriors(3, scale))
        assert all(abs(found[one] - ngrams[one]) < 2e-3 for one in {*found, *ngrams})
        assert lattice.mbr(scale).words in lattice


@pytest.mark.parametrize(("scale", "winner"), [(0, "a b c d"), (1, "a b c d"), (1000, "p q r s")])
def test_agreement_beats_the_least_cost_unless_the_scale_is_large(scale, winner):
    lattice = of_paths({"p q r s": 900, "a b c x": 900.1, "a b c d": 900.2, "y b c d": 900.3})
    assert lattice.mbr(scale).text == winner


def test_the_empty_sentence_and_wrong_options():
    empty = Sentence("").acceptor()
    assert (empty.posteriors(), empty.ngram_posteriors(), empty.mbr().text) == ([], {}, "")
    for wrong in (
        lambda: empty.mbr(-1),
        lambda: empty.posteriors(math.nan),
        lambda: empty.ngram_posteriors(7),
    ):
        with pytest.raises(InputError, match="Give"):
            wrong()
