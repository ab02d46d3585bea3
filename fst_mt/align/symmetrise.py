"""One alignment from those of two directions (Och and Ney, "A Systematic Comparison of Various
Statistical Alignment Models"; Koehn, Och and Marcu, "Statistical Phrase-Based Translation")."""

from typing import Literal

from fst_mt.align.links import Alignments, Link
from fst_mt.text import Ragged

Method = Literal["grow_diag_final", "grow_diag_final_and"]


def symmetrise(
    forward: Ragged, backward: Ragged, method: Method = "grow_diag_final_and"
) -> Alignments:
    """Join two directions, which give each item's partner counted from 1, or 0 for none.

    The links of both grow by their neighbours in either, while those have a free end. Last come
    the other links with a free end, or for `grow_diag_final_and` with two.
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
