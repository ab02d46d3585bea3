"""Unfolding: reorder and split the source until the alignment is monotone, then cut it into minimal
tuples. After section 3.1 of Crego and Yvon, "Gappy Translation Units under Left-to-Right SMT
Decoding"."""

from collections import Counter
from collections.abc import Container, Iterable, Sequence
from itertools import chain
from typing import NamedTuple

from fst_mt.align.links import Link

Place = tuple[int, int]
"""A source position, and which part of that word: 0 for all of it, or 1, 2..."""

_Run = tuple[int, int]  # the first and the last target position


class Unfolding(NamedTuple):
    order: list[Place]
    """The source words and parts of words, in the order of their translations."""
    cuts: list[tuple[int, int]]
    """Where each tuple ends, in `order` and in the target."""

    def tuples(self, source: Sequence[str], target: Sequence[str]) -> list[tuple[str, str]]:
        """The source and target side of each tuple, as text."""
        words = [f"{source[at]}^{part}" if part else source[at] for at, part in self.order]
        return [
            (" ".join(words[begin[0] : end[0]]), " ".join(target[begin[1] : end[1]]))
            for begin, end in zip([(0, 0), *self.cuts], self.cuts, strict=False)
        ]


def unfold(
    links: Iterable[Link],
    source_length: int,
    target_length: int,
    split: Container[int] | bool = True,
) -> Unfolding:
    """Unfold one sentence pair. `split` says whether words may be split, or which positions.

    An unaligned target word joins the next tuple, or at the end the last one. An unaligned source
    word is a tuple with no target, which stays in front of the word that it stood before.
    """
    runs = target_runs(links, source_length)
    pieces: list[tuple[_Run, Place]] = []
    for position, own in enumerate(runs):
        if len(own) > 1 and (split if isinstance(split, bool) else position in split):
            pieces += [(run, (position, part)) for part, run in enumerate(own, 1)]
        elif own:
            pieces.append(((own[0][0], own[-1][1]), (position, 0)))
    if not pieces:
        return Unfolding([(at, 0) for at in range(source_length)], [(source_length, target_length)])

    groups: list[list[Place]] = []
    ends: list[int] = []
    for (first, last), place in sorted(pieces):
        if ends and first < ends[-1]:
            groups[-1].append(place)
            ends[-1] = max(ends[-1], last + 1)
        else:
            groups.append([place])
            ends.append(last + 1)
    ends[-1] = target_length
    if len(pieces) > len(groups) and any(part for _, (_, part) in pieces):
        groups = _rejoined(groups)

    order: list[Place] = []
    cuts: list[tuple[int, int]] = []
    for group, begin, end in zip(groups, [0, *ends], ends, strict=False):
        for index, (position, part) in enumerate(sorted(group)):
            unaligned = position
            while part <= 1 and unaligned and not runs[unaligned - 1]:
                unaligned -= 1
            for before in range(unaligned, position):
                order.append((before, 0))
                if index == 0:
                    cuts.append((len(order), begin))
            order.append((position, part))
        cuts.append((len(order), end))
    for position in range(pieces[-1][1][0] + 1, source_length):
        order.append((position, 0))
        cuts.append((len(order), target_length))
    return Unfolding(order, cuts)


def _rejoined(groups: list[list[Place]]) -> list[list[Place]]:
    """Parts of a word that fell into one tuple become one part, or the whole word again."""
    words = [{position for position, _ in group} for group in groups]
    tuples_of, seen = Counter(chain(*words)), Counter[int]()
    rejoined = []
    for positions in words:
        seen.update(positions)
        rejoined.append([(at, seen[at] if tuples_of[at] > 1 else 0) for at in positions])
    return rejoined


def target_runs(links: Iterable[Link], source_length: int) -> list[list[_Run]]:
    """Each source word's target words, in runs that only another word's translation interrupts."""
    runs: list[list[_Run]] = [[] for _ in range(source_length)]
    previous = current = -1
    for target, source in sorted((target, source) for source, target in links):
        if target != current:
            previous, current = current, target
        own = runs[source]
        if own and own[-1][1] >= previous:
            own[-1] = (own[-1][0], target)
        else:
            own.append((target, target))
    return runs
