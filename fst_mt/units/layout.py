"""The arrays of a `UnitTable`, as _native/search/unit_table.h reads them.

- `trie` has the source sides. The units of node `n` are `first_unit[n]` up to `first_unit[n + 1]`.
- `units` has a row for each: where its target begins in `target_pool` and its tuples in
  `tuple_pool`, and its rows of `shapes` and of `orientations`.
- `shapes` has what many units share: the lengths of source, target and tuples, and a row of `links`
  (with `links_offsets`).
- `scores` is a `ScoreTable`, and `columns` names its columns.
"""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fst_mt._native import core
from fst_mt.storage import Arrays, Floats, Ints
from fst_mt.text import Ragged
from fst_mt.text.ragged import blocks
from fst_mt.units.score_table import ScoreTable
from fst_mt.units.slices import Pooled, Shared

TARGET, TUPLES, SHAPE, ORIENTATIONS = range(4)
"""The columns of `units`."""
SOURCE_LENGTH, TARGET_LENGTH, TUPLE_COUNT, LINKS = range(4)
"""The columns of `shapes`."""


def lay_out(
    sides: Sequence[Pooled],
    links: Shared,
    orientations: tuple[Floats, Ints],
    columns: Iterable[str],
    scores: ScoreTable,
) -> Arrays:
    """From the sources, targets and tuples of units in any order, and what else each one has.

    `orientations` is some rows, and each unit's number among them.
    """
    trie, nodes = core.build_trie(sides[0].slices.rows(sides[0].pool))
    order = np.argsort(nodes, kind="stable")
    first_unit = np.cumsum(np.append(0, np.bincount(nodes, minlength=1)), dtype=np.int32)

    def shapes_of(which: NDArray[Any]) -> Shared:
        lengths = (side.slices.take(which).lengths for side in sides)
        return Shared.of_matrix(np.stack([*lengths, links.numbers[which]], 1, dtype=np.int32))

    shapes = Shared.concatenate([shapes_of(order[block]) for block in blocks(len(order))])
    units, pools = np.empty((len(order), 4), np.int32), {}
    units[:, SHAPE], units[:, ORIENTATIONS] = shapes.numbers, orientations[1][order]
    for column, name, side in (TARGET, "target_pool", sides[1]), (TUPLES, "tuple_pool", sides[2]):
        pools[name], slices = side.trimmed()
        units[:, column] = slices.begins[order]
    return {
        "trie": trie,
        "first_unit": first_unit,
        "units": units,
        "shapes": shapes.matrix(4),
        **pools,
        "links": links.distinct.values,
        "links_offsets": links.distinct.offsets,
        "orientations": orientations[0],
        "columns": np.array(list(columns), str),
        **scores.take(order).arrays("scores"),
    }


def from_plain(arrays: Arrays) -> Arrays:
    """From the layout of format 1 and of fragments, which shares nothing: a unit has its own row of
    `targets`, `tuples` and `links` (each with `_offsets`), `scores` and `orientations`."""
    targets, tuples = (Ragged(arrays[n], arrays[f"{n}_offsets"]) for n in ("targets", "tuples"))
    own, counts = np.arange(len(targets)), np.diff(arrays["first_unit"])
    if counts.sum() != len(own):
        raise ValueError("the trie has other units than the table")
    depths = sum_along_paths(arrays["trie"])[: len(counts)]
    shapes = [np.repeat(depths, counts), targets.lengths, tuples.lengths, own]
    kept = ("trie", "links", "links_offsets", "orientations", "columns", "scores")
    return {name: arrays[name] for name in kept} | {
        "first_unit": arrays["first_unit"].astype(np.int32),
        "units": np.stack([targets.offsets[:-1], tuples.offsets[:-1], own, own], 1, dtype=np.int32),
        "shapes": np.stack(shapes, 1, dtype=np.int32),
        "target_pool": targets.values,
        "tuple_pool": tuples.values,
    }


def trie_edges(trie: Ints) -> tuple[Ints, Ints]:
    """Each node's parent, and the word that leads to it. The root, 0, is its own parent."""
    slots = trie.reshape(-1, 3)
    edges = slots[slots[:, 2] >= 0]
    parents, words = np.zeros((2, len(edges) + 1), np.int32)
    parents[edges[:, 2]], words[edges[:, 2]] = edges[:, 0], edges[:, 1]
    return parents, words


def sum_along_paths(trie: Ints, values: NDArray[Any] | None = None) -> NDArray[Any]:
    """For each node, the sum of the `values` of its source words, or else their number."""
    ancestors, words = trie_edges(trie)
    sums = np.ones_like(words) if values is None else values[words]
    sums[0] = 0
    for _ in range(len(sums).bit_length()):  # each round doubles the steps that a sum covers
        if not ancestors.any():
            break
        sums += sums[ancestors]
        ancestors = ancestors[ancestors]
    return sums
