"""Pairs of tags such as `<b>` and `</b>`, and a bullet at the start of a line.

They would only mislead the models, so text is translated without them. The word alignment then says
where they go.
"""

import re
from collections.abc import Iterable, Mapping, Sequence
from itertools import accumulate, chain
from typing import Self

# In this field `<s>` and `</s>` are a sentence's ends, and stay words.
_TAG = re.compile(r"<(/?)(?!s>)([\w:.-]++)[^<>]*+(?<!/)>")
STAND_IN = "markdown:"
"""Begins the name of a tag for Markdown's marks. Like brackets, those are never left empty."""
_BULLETS = frozenset("•‣◦▪●■►*")


def tag_pairs(tokens: Sequence[str]) -> dict[int, int]:
    """The position of each opening tag that is closed, with that of its closing tag.

    Pairs nest, and are in the order in which they close.
    """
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


class Marked(tuple[str, ...]):
    """A line's tokens, where more is set aside than its tags and its bullet."""

    pairs: Mapping[int, int]
    """Like `tag_pairs`."""
    front: str
    """What stood before the tokens, and stands before their translation."""

    @classmethod
    def of(cls, tokens: Iterable[str], pairs: Mapping[int, int], front: str) -> Self:
        marked = cls(tokens)
        marked.pairs, marked.front = pairs, front
        return marked


def word_positions(tokens: Sequence[str]) -> list[int]:
    """Of the tokens that are no markup."""
    pairs = _pairs(tokens)
    tags = {*pairs, *pairs.values()}
    return [at for at in range(len(_bullet(tokens)), len(tokens)) if at not in tags]


def held_words(tokens: Sequence[str]) -> list[list[int]]:
    """For each pair of tags, the places of its words in the text without markup."""
    words = list(enumerate(word_positions(tokens)))
    return [[n for n, at in words if begin < at < end] for begin, end in _pairs(tokens).items()]


def place_markup(
    source: Sequence[str], target: Sequence[str], links: Iterable[tuple[int, int]]
) -> list[str]:
    """`target` with the markup of `source`: each pair of tags is around the translation of what it
    held, and no pairs overlap. `links` count the source without its markup."""
    words, cells = word_positions(source), [[word] for word in target] or [[]]
    partners: list[list[int]] = [[] for _ in source]
    origins: dict[int, list[int]] = {}
    for one, other in links:
        partners[words[one]].append(other)
        origins.setdefault(other, []).append(words[one])
    latest = list(accumulate(partners, lambda before, own: max(own, default=before), initial=-1))

    # Inner pairs come first. A cell's owner is the outermost pair around it so far.
    owners: dict[int, int] = {}
    unplaced = {at for at in words if not partners[at]}
    for begin, end in _pairs(source).items():
        wanted = [at for row in partners[begin:end] for at in row]
        gains = dict.fromkeys(range(min(wanted, default=0), max(wanted, default=-1) + 1), 0.0)
        for at in gains:
            if at in owners:
                gains[at] = len(cells) * (1 if begin < owners[at] else -1)
            elif at in origins:
                gains[at] = 1 if any(begin < one < end for one in origins[at]) else -0.5
        has_all = not words or (begin < words[0] and words[-1] < end)
        if run := range(len(cells)) if has_all else _best_run(gains):
            cells[run[0]].insert(0, source[begin])
            cells[run[-1]].append(source[end])
            owners.update(dict.fromkeys(run, begin))
            partners[begin] = [run[0], run[-1]]
            continue
        # Nothing translates what it held. It follows the translation of the word before it.
        is_tag = source[begin][0] == "<" and not source[begin].startswith(STAND_IN, 1)
        held = () if is_tag else [at for at in range(begin + 1, end) if at in unplaced]
        unplaced.difference_update(held)
        row = [source[at] for at in (begin, *held, end)]
        if latest[begin] < 0:
            cells[0][:0] = row
        else:
            cells[latest[begin]] += row
    return [*_bullet(source), *chain(*cells)]


def _pairs(tokens: Sequence[str]) -> Mapping[int, int]:
    return tokens.pairs if isinstance(tokens, Marked) else tag_pairs(tokens)


def _bullet(tokens: Sequence[str]) -> list[str]:
    return [token for token in tokens[:1] if token in _BULLETS]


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
