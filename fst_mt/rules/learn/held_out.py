"""How likely a rule is to be right on new text, given how it did in the corpus.

A rule that was right in its only match has the relative frequency 1, and is seldom that good. So
each match is left out in turn, and a logistic regression learns how well the others foretold it
(Ney, Essen and Kneser, "On the Estimation of 'Small' Probabilities by Leaving-One-Out").
"""

from collections.abc import Sequence

import numpy as np

from fst_mt.rules.items import Item, Kind
from fst_mt.storage import Doubles

_PENALTY = 10.0  # on the squared distance from relative frequencies, which a tiny corpus so keeps
_KINDS = tuple(Kind)
_STEPS = 12


def held_out_probabilities(
    sides: Sequence[Sequence[Item]], right: Doubles, matched: Doubles, least: Doubles
) -> Doubles:
    """For rules with these left sides, each `right` in so many of the places where it `matched`.

    Had one been right less than its `least` number of times, it would not be among them.
    """
    kinds = ({item.kind for item in items} for items in sides)
    shapes = np.column_stack(
        [
            np.ones(len(sides)),
            np.log(list(map(len, sides))),
            [[k in one for k in _KINDS] for one in kinds],
        ]
    )

    def features(rows: Doubles, right: Doubles, matched: Doubles) -> Doubles:
        odds = np.log((right + 0.5) / (matched - right + 0.5))
        return np.column_stack([odds, 1 / matched, 1 / right, rows / np.sqrt(right)[:, None]])

    # Without one of its right matches a rule must still exist, and a wrong match must be one.
    wrong = matched - right
    hits, misses = right > least, wrong > 0
    events = np.vstack(
        [
            features(shapes[hits], right[hits] - 1, matched[hits] - 1),
            features(shapes[misses], right[misses], matched[misses] - 1),
        ]
    )
    counts = np.append(right[hits], wrong[misses])
    outcomes = np.arange(len(counts)) < hits.sum()
    prior = np.eye(events.shape[1])[0]
    weights = prior.copy()
    for _ in range(_STEPS):  # Newton's method
        guesses = _logistic(events @ weights)
        gradient = events.T @ (counts * (outcomes - guesses)) - _PENALTY * (weights - prior)
        curvature = (events.T * (counts * guesses * (1 - guesses))) @ events
        weights += np.linalg.solve(curvature + _PENALTY * np.eye(len(prior)), gradient)
    return _logistic(features(shapes, right, matched) @ weights)


def _logistic(odds: Doubles) -> Doubles:
    probabilities: Doubles = 1 / (1 + np.exp(-np.clip(odds, -30, 30)))
    return probabilities
