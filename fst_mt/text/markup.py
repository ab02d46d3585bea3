"""Pairs of tags such as `<b>` and `</b>`, and which words of a translation they hold.

The decoder moves a tag like any word. Afterwards each pair is placed anew by the word alignment.
"""

import re
from collections.abc import Iterable, Mapping, Sequence
from itertools import chain

_TAG = re.compile(r"<(/?)([\w:.-]+)[^<>]*(?<!/)>")
_BULLETS = frozenset("•‣◦▪●■►*")


def tag_pairs(tokens: Sequence[str]) -> dict[int, int]:
    """The position of each opening tag that is closed, with that of its closing tag. Pairs nest."""
    pairs: dict[int, int] = {}
    opened: list[tuple[str, int]] = []
    depths: dict[str, list[int]] = {}
    for at, token in enumerate(tokens):
        if not (token[:1] == "<" and (tag := _TAG.fullmatch(token))):
            continue
        name = tag[2].lower()
        if not tag[1]:
            depths.setdefault(name, []).append(len(opened))
            opened.append((name, at))
        elif depths.get(name):
            depth = depths[name][-1]
            pairs[opened[depth][1]] = at
            while len(opened) > depth:  # tags such as <br> are never closed
                depths[opened.pop()[0]].pop()
    return pairs


def has_markup(tokens: Iterable[str]) -> bool:
    """Whether `place_markup` could have anything to move."""
    return any(token[:2] == "</" or token in _BULLETS for token in tokens)


def place_markup(
    source: Sequence[str], target: Sequence[str], links: Iterable[tuple[int, int]]
) -> list[str]:
    """`target`, with each pair of tags around the translation of what it holds in `source`, and a
    bullet in front if it was there. No pairs overlap, and no other word moves."""
    pairs = tag_pairs(source)
    bullet = [at for at, token in enumerate(source[:1]) if token in _BULLETS and token in target]
    cell_of = _counterparts(source, target, sorted([*bullet, *pairs, *pairs.values()]))
    if cell_of is None:
        return list(target)
    emptied = set(cell_of.values())
    cells = [[] if at in emptied else [token] for at, token in enumerate(target)]
    partners: list[list[int]] = [[] for _ in source]
    origins: dict[int, list[int]] = {}
    for one, other in links:
        if one not in cell_of and other not in emptied:
            partners[one].append(other)
            origins.setdefault(other, []).append(one)
    words = [at for at in range(len(source)) if at not in cell_of]

    # Inner pairs go first. A cell's owner is the outermost pair around it so far.
    owners: dict[int, int] = {}
    for begin, end in sorted(pairs.items(), key=lambda pair: pair[1]):
        wanted = [at for row in partners[begin:end] for at in row]
        gains: dict[int, float] = {}
        for at in range(min(wanted, default=0), max(wanted, default=-1) + 1):
            if at in owners:
                gains[at] = len(cells) * (1 if begin < owners[at] else -1)
            elif at in origins:
                gains[at] = 1 if any(begin < one < end for one in origins[at]) else -0.5
            else:
                gains[at] = 0
        has_all = words and begin < words[0] and words[-1] < end
        if run := range(len(cells)) if has_all else _best_run(gains):
            cells[run[0]].insert(0, source[begin])
            cells[run[-1]].append(source[end])
            owners.update(dict.fromkeys(run, begin))
            partners[begin] = [run[0], run[-1]]
        else:
            cells[cell_of[begin]] += source[begin], source[end]
    return [*(source[at] for at in bullet), *chain(*cells)]


def _counterparts(
    source: Sequence[str], target: Sequence[str], positions: Iterable[int]
) -> dict[int, int] | None:
    """Where the tokens at these positions stand in `target`, or None if one of them does not."""
    places: dict[str, list[int]] = {}
    for at in reversed(range(len(target))):
        places.setdefault(target[at], []).append(at)
    try:
        return {at: places[source[at]].pop() for at in positions}
    except LookupError:
        return None


def _best_run(gains: Mapping[int, float]) -> range:
    """The adjacent keys with the highest sum, if that is above 0."""
    best, highest, first, total = range(0), 0.0, 0, 0.0
    for at, gain in gains.items():
        if total <= 0:
            first, total = at, 0.0
        total += gain
        if total > highest:
            best, highest = range(first, at + 1), total
    return best
