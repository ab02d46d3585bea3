"""A line of several sentences is searched one sentence at a time, and the results are joined."""

from collections.abc import Iterable, Sequence
from heapq import nlargest
from itertools import accumulate, pairwise
from operator import itemgetter

import numpy as np

from fst_mt._native import core
from fst_mt.decode.translation import Translation
from fst_mt.lattice import Lattice
from fst_mt.lattice.notes import Notes, Renumbering
from fst_mt.storage import Floats
from fst_mt.text.characters import ends_sentence
from fst_mt.text.splitting import later_starts


def sentence_starts(lattice: Lattice, language: str | None) -> list[int]:
    """Of a lattice that has only its tokens to go by, as one from a file does."""
    tokens = lattice.native.tokens()
    words = {begin: word for word, begin, _, _ in reversed(tokens)}
    words |= {begin: word for word, begin, _, _ in tokens if ends_sentence(word)}
    positions = sorted(words)
    starts = later_starts([words[at].lower() for at in positions], language)
    return [positions[at] for at in starts]


def cut_before(lattice: Lattice, positions: Sequence[int]) -> list[Lattice]:
    """Its parts, where no path mixes the words on both sides of a position.

    Their translations have the positions of the whole.
    """
    if not positions or len(parts := lattice.native.cut_before(positions)) < 2:
        return [lattice]
    notes, sentence = lattice.notes, lattice.sentence
    length = len(sentence or ()) or max(end for _, _, end, _ in lattice.native.tokens())
    whole = notes.renumbering or Renumbering(sentence, tuple(pairwise(range(length + 1))))
    ends = [*(begin for _, begin in parts[1:]), length]

    def part(native: core.Lattice, begin: int, end: int) -> Lattice:
        inside = (one for one in notes.bonds if one.begin < end and begin < one.end)
        bonds = tuple(one.shifted(-begin, end - begin) for one in inside)
        own = Notes(bonds, (), whole._replace(spans=whole.spans[begin:end]), notes.terms)
        return Lattice(native, sentence and sentence.part(begin, end), lattice.grammars, own)

    return [part(native, begin, end) for (native, begin), end in zip(parts, ends, strict=True)]


def concatenate(parts: Sequence[Lattice], renumber: bool = False) -> Lattice:
    """Tokens keep their positions, or else count on from the part before."""
    if len(parts) == 1:
        return parts[0]
    shifts = accumulate((part.native.length() * renumber for part in parts), initial=0)
    native = core.Lattice.concatenate([(part.native, next(shifts)) for part in parts])
    return Lattice(native, parts[0].sentence, parts[0].grammars)


def join_translations(lists: Sequence[list[Translation]], size: int) -> list[Translation]:
    """The best `size` rows of one translation from each list."""
    if len(lists) == 1:
        return lists[0]
    lattice = concatenate([found[0].lattice for found in lists])
    rows = _best_rows(([one.score for one in found] for found in lists), size)
    chosen = ([found[at] for found, at in zip(lists, row, strict=True)] for row in rows)
    return [type(parts[0]).joined(parts, lattice) for parts in chosen]


def join_features(
    lists: Sequence[tuple[list[str], Floats]], weights: Iterable[float], size: int
) -> tuple[list[str], Floats]:
    """`join_translations` for what `nbest_features` gives."""
    if len(lists) == 1:
        return lists[0]
    vector = np.array(list(weights))
    rows = _best_rows(((features @ vector).tolist() for _, features in lists), size)
    parts = list(zip(lists, np.array(rows).T, strict=True))
    texts = zip(*([texts[at] for at in chosen] for (texts, _), chosen in parts), strict=True)
    features = np.sum([features[chosen] for (_, features), chosen in parts], 0)
    return [" ".join(filter(None, row)) for row in texts], features


def _best_rows(lists: Iterable[Sequence[float]], size: int) -> list[tuple[int, ...]]:
    """The places of one score from each falling list, for the highest sums."""
    best: list[tuple[float, tuple[int, ...]]] = [(0.0, ())]
    for scores in lists:
        longer = (
            (total + score, (*row, at))
            for rank, (total, row) in enumerate(best, 1)
            for at, score in enumerate(scores[: size // rank])  # any other has `size` better ones
        )
        best = nlargest(size, longer, key=itemgetter(0))
    return [row for _, row in best]
