"""Joining the parts that a search wrote into words: in a text, in its steps and in a lattice.

A part joins only what could have been cut, and so no number, address or mark. The search writes
no other, unless it finds no translation at all without. Such a part is left out.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from heapq import nsmallest
from itertools import accumulate, pairwise

from fst_mt.decode.translation import Step
from fst_mt.lattice import Arc, Lattice, Scores, Token
from fst_mt.parts.segmenter import can_cut
from fst_mt.text.parts import TIE, is_tied

_MOST_ENDINGS = 30  # from one state of a lattice


def joined_text(text: str) -> str:
    return " ".join(joined_words(text.split())[0]) if TIE in text else text


def joined_steps(steps: Sequence[Step]) -> tuple[Step, ...]:
    """Steps that write one word together become one, which has them as its `units`."""
    starts = list(accumulate((len(step.target) for step in steps), initial=0))
    words, places = joined_words([part for step in steps for part in step.target])
    begins = [
        number
        for number, start in enumerate(starts[:-1])
        if not (0 < start < len(places) and places[start - 1] == places[start] >= 0)
    ]
    return tuple(
        _merged(steps[begin:end], places[starts[begin] : starts[end]], words)
        for begin, end in pairwise([*begins, len(steps)])
    )


def joined_lattice(lattice: Lattice) -> Lattice:
    """Of the ways to end a word from one state, only the best are kept."""
    final, arcs = lattice.final_state, []
    rest = [math.inf] * final + [0.0]
    endings: list[dict[tuple[str, int], float]] = [{} for _ in range(final)] + [{("", final): 0.0}]
    for state in reversed(range(final)):
        own: dict[tuple[str, int], float] = {}
        for _, target, token, scores, _ in lattice.arcs_from[state]:
            rest[state] = min(rest[state], scores.cost + rest[target])
            for (ending, end), cost in endings[target].items():
                cost += scores.cost
                if token and is_tied(token.word):
                    key = token.word[1:] + ending, end
                    own[key] = min(own.get(key, cost), cost)
                else:
                    own["", state] = 0.0
                    word = token and Token(token.word + ending * can_cut(token.word))
                    arcs.append(Arc(state, end, word, Scores(cost)))
        best = nsmallest(
            _MOST_ENDINGS, own, key=lambda key: own[key] + rest[key[1]] if key[0] else -math.inf
        )
        endings[state] = {key: own[key] for key in best}
    arcs += (
        Arc(0, end, None, Scores(cost)) for (ending, end), cost in endings[0].items() if ending
    )
    return Lattice.from_arcs(arcs, [final])


def joined_words(parts: Sequence[str]) -> tuple[list[str], list[int]]:
    """The words, and each part's place among them or -1."""
    words: list[str] = []
    places, is_open = [], False
    for part in parts:
        if not is_tied(part):
            words.append(part)
            is_open = can_cut(part)
        elif is_open:
            words[-1] += part[1:]
        places.append(len(words) - 1 if is_open or not is_tied(part) else -1)
    return words, places


def _merged(steps: Sequence[Step], places: Sequence[int], words: Sequence[str]) -> Step:
    kept = [place for place in places if place >= 0]
    first, links, sources, targets = min(kept, default=0), [], 0, 0
    for step in steps:
        links += [
            (sources + one, places[targets + other] - first)
            for one, other in step.links
            if places[targets + other] >= 0
        ]
        sources, targets = sources + len(step.source), targets + len(step.target)
    target = tuple(words[first : max(kept, default=-1) + 1])
    if len(steps) == 1:
        return replace(steps[0], target=target, links=list(dict.fromkeys(links)))
    return Step(
        tuple(arc for step in steps for arc in step.arcs),
        target,
        list(dict.fromkeys(links)),
        {name: math.fsum(step.features[name] for step in steps) for name in steps[0].features},
        math.fsum(step.score for step in steps),
        any(step.is_unknown for step in steps),
        units=tuple(steps),
    )
