"""Random sentences and rules for property tests, and what to compare their lattices by."""

import math

import numpy as np

from fst_mt import Rule, Sentence
from fst_mt.models import WordClasses
from fst_mt.rules import Item, Kind, Move
from fst_mt.rules.items import GAP
from fst_mt.text import Vocabulary

CLASSES = WordClasses(Vocabulary("abc"), np.array([0, 1, 0], np.int32), 2, 1)


def random_sentence(rng):
    length = rng.choice([2, 3, 4, 5, 5, 5])
    heads = [0] * length
    attached = rng.sample(range(length), length)
    for count, word in enumerate(attached[1:], 1):
        heads[word] = rng.choice(attached[:count]) + 1
    return Sentence(
        rng.choices("abcd", k=length),
        rng.choices(["N", "N", "V", "V", "_"], k=length),
        heads=heads,
        relations=rng.choices(["obj", "mod"], k=length),
        chunks=rng.choices(["B-NP", "I-NP", "I-NP", "B-VP", "I-VP", "O"], k=length),
    )


NAMES = {
    Kind.WORD: "abcd",
    Kind.TAG: ["N", "V", "N", "V", "C0", "deprel=obj"],
    Kind.GAP: [GAP.name],
    Kind.CHUNK: ["NP", "VP"],
    Kind.SUBTREE: ["obj", "mod"],
}


def random_rule(rng, kinds, split):
    while True:
        chosen = rng.choices(kinds, k=rng.choice([1, 2, 2, 2, 3, 3, 4]))
        items = [Item(kind, rng.choice(NAMES[kind])) for kind in chosen]
        order = [
            Move(at, part)
            for at, item in enumerate(items)
            for part in ((1, 2) if split and item.is_one_word and rng.random() < 0.3 else (0,))
        ]
        rng.shuffle(order)
        if order != [Move(at) for at in range(len(items))]:
            return Rule(str(Rule.from_parts(items, order, rng.choice([1, 0.9, 0.5, 0.13]))))


def weighted_paths(lattice):
    """By tokens, so that equal words at different positions are told apart."""
    costs = [{(): 0.0}] + [{} for _ in range(lattice.final_state)]
    for arc in lattice.arcs:
        for tokens, cost in costs[arc.source].items():
            longer = (*tokens, arc.token)
            costs[arc.target][longer] = min(
                cost + arc.cost, costs[arc.target].get(longer, math.inf)
            )
    return costs[-1]
