"""A lattice with a glossary's terms, made ready for the search.

A unit of the table may cover a forced term only if it covers all of it and has one of its
translations. That is the mode `constraint` of Moses' XML markup; an offer is its `inclusive`.
"""

import math
from collections.abc import Callable, Mapping, Sequence

from fst_mt._native import core
from fst_mt.lattice import Lattice, Scores
from fst_mt.lattice.terms import Phrase, Term
from fst_mt.text import Vocabulary
from fst_mt.units import Unit

_LEAST_SHARE = math.log(0.1)
"""Of the best translation's probability, in both directions together, for a real translation."""

Mark = tuple[str, bool, bool]
"""The word by which a token's term is known, and whether the token begins and ends that term."""


def spelled_out(lattice: Lattice, terms: Mapping[str, Term]) -> tuple[Lattice, list[Mark]]:
    """The lattice with an arc for each word of a term, and a mark for each of its tokens."""
    tokens = lattice.native.tokens()
    marks = [(word, True, True) for word, *_ in tokens]
    chains: dict[int, range] = {}
    for number, (word, begin, end, part) in enumerate(tokens[:]):
        if word in terms and not part and (size := len(source := terms[word].source)) > 1:
            chains[number] = range(len(tokens), len(tokens) + size)
            for at, one in enumerate(source):
                span = (begin + at, begin + at + 1) if end - begin == size else (begin, end)
                tokens.append((one, *span, 0))
                marks.append((word, at == 0, at == size - 1))
    if not chains:
        return lattice, marks
    arcs, states = [], lattice.num_states
    before: dict[tuple[int, int], int] = {}  # chains that end alike share their ends
    for state, target, token, scores, rules in lattice.native.arcs():
        first, *others = chains.get(token, [token])
        for other in reversed(others):
            if (other, target) not in before:
                before[other, target] = states + len(before)
                arcs.append((before[other, target], target, other, Scores(), list[int]()))
            target = before[other, target]
        arcs.append((state, target, first, Scores(*scores), list(rules)))
    # Numbers stand in for positions, lest a term's word merge with the same word on another path.
    numbered = [(word, at, at + 1, part) for at, (word, _, _, part) in enumerate(tokens)]
    native = core.Lattice.from_arcs(numbered, arcs, 0, lattice.final_state)
    assert native is not None, "the paths are the same"
    order = [number for _, number, _, _ in native.tokens()]
    native = native.with_tokens([tokens[number] for number in order])
    return lattice.derived(native), [marks[number] for number in order]


def native_terms(
    terms: Mapping[str, Term],
    marks: Sequence[Mark],
    words: Vocabulary,
    lookup: Callable[[str], list[Unit]],
) -> tuple[core.Terms, list[Phrase]]:
    """For a table with these target `words`. Also the phrases, in the order of their numbers."""
    phrases: dict[Phrase, int] = {}

    def numbered(some: Sequence[Phrase]) -> list[int]:
        return [phrases.setdefault(one, len(phrases)) for one in some]

    rows = []
    for word, term in terms.items():
        real = (
            _real_translations(lookup(word), term) if term.is_needed and not term.is_forced else []
        )
        targets = numbered(list(dict.fromkeys([*term.targets, *real])))
        rows.append(
            (targets, numbered(term.forbidden), term.is_forced or bool(real), term.is_forced)
        )
    spelled = [(one, words.find(one), [_nearest(word, words) for word in one]) for one in phrases]
    numbers = {word: number for number, word in enumerate(terms)}
    marked = [(numbers.get(word, -1), begins, ends) for word, begins, ends in marks]
    return core.Terms(spelled, rows, marked), list(phrases)


def _nearest(word: str, words: Vocabulary) -> int:
    """The language models may know a word in another case."""
    return next((n for n in words.find([word, word.lower(), word.capitalize()]) if n >= 0), -1)


def _real_translations(units: Sequence[Unit], term: Term) -> list[Phrase]:
    """What a word's own units give, but for nothing and for the debris of wrong alignments."""

    def is_allowed(target: Phrase) -> bool:
        text = f" {' '.join(target)} "
        return not any(f" {' '.join(one)} " in text for one in term.forbidden)

    scored = [
        (unit.scores.get("forward", 0) + unit.scores.get("backward", 0), unit.target)
        for unit in units
        if any(map(str.isalnum, "".join(unit.target))) and is_allowed(unit.target)
    ]
    best = max((score for score, _ in scored), default=0)
    return [target for score, target in scored if score >= best + _LEAST_SHARE]
