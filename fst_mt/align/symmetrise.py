"""One alignment from two directions: from their probabilities, or from their best links."""

from typing import Literal

import numpy as np
from numpy.typing import NDArray

from fst_mt.align.links import Alignments, Link
from fst_mt.storage import Floats, Indices
from fst_mt.text import Ragged

Method = Literal["grow_diag_final", "grow_diag_final_and"]

SURE, LIKELY = 0.45, 0.3


def choose_links(
    sources: Indices, targets: Indices, forward: Floats, backward: Floats
) -> NDArray[np.bool_]:
    """Which of some sorted links to keep. `forward` has their target words' probabilities.

    First come those whose two probabilities have a `SURE` geometric mean. A word that is left over
    then joins its neighbour's partner, if it finds that `LIKELY`. So a compound gets all its parts,
    but no doubtful link reaches across the sentence, where it would teach a wrong order.
    """
    chosen = forward * backward >= SURE**2
    keys = sources << 32 | targets

    def is_chosen(wanted: Indices) -> NDArray[np.bool_]:
        found = np.searchsorted(keys, wanted) % len(keys)
        result: NDArray[np.bool_] = chosen[found] & (keys[found] == wanted)
        return result

    size = 0
    while size < (size := int(chosen.sum())):
        for words, probabilities, step in (targets, forward, 1), (sources, backward, 1 << 32):
            free = np.flatnonzero((probabilities >= LIKELY) & ~np.isin(words, words[chosen]))
            chosen[free] = is_chosen(keys[free] - step) | is_chosen(keys[free] + step)
    return chosen


def symmetrise(
    forward: Ragged, backward: Ragged, method: Method = "grow_diag_final_and"
) -> Alignments:
    """Join two directions, which give each item's partner counted from 1, or 0 for none.

    The links of both grow by their neighbours in either, while those have a free end. Last come
    the other links with a free end, or for `grow_diag_final_and` with two (Koehn, Och and Marcu,
    "Statistical Phrase-Based Translation").
    """
    free_ends = 2 if method == "grow_diag_final_and" else 1
    return Alignments.from_links(
        _grow(
            [(source - 1, target) for target, source in enumerate(sources) if source],
            [(source, target - 1) for source, target in enumerate(targets) if target],
            free_ends,
        )
        for sources, targets in zip(forward, backward, strict=True)
    )


def _grow(forward: list[Link], backward: list[Link], final_free_ends: int) -> set[Link]:
    links = set(forward) & set(backward)
    sources, targets = {source for source, _ in links}, {target for _, target in links}

    def add(source: int, target: int, free_ends: int) -> None:
        if (source not in sources) + (target not in targets) >= free_ends:
            links.add((source, target))
            sources.add(source)
            targets.add(target)

    size = 0
    while size < len(links):
        size = len(links)
        for source, target in sorted({*forward, *backward} - links):
            if any((source + s, target + t) in links for s in (-1, 0, 1) for t in (-1, 0, 1)):
                add(source, target, 1)
    for link in (*sorted(forward), *backward):
        add(*link, final_free_ends)
    return links
