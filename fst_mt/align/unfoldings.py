"""`unfold_corpus`: unfold every pair, and split only the words that often ask for it."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Self

import numpy as np

from fst_mt.align.links import Alignments
from fst_mt.align.unfold import Unfolding
from fst_mt.align.unfold_many import LinkedPairs, Mask
from fst_mt.parallel import Jobs, map_in_order, shards
from fst_mt.storage import Indices, Ints
from fst_mt.text import Ragged

_Shard = tuple[Ragged, Indices, Ragged]  # sources, their targets' offsets, and links


@dataclass(frozen=True)
class UnfoldingSettings:
    split: bool = True
    """Split a source word that links to target words which are not next to each other. Otherwise
    its tuple takes in everything between them."""
    min_split_share: float = 0.1
    """Split a word only if this share of its occurrences asks for it; the rest is mostly noise."""


@dataclass(frozen=True, eq=False)
class Unfoldings:
    """The `Unfolding` of each pair of a corpus."""

    orders: Ragged
    """Position, part, position, part..."""
    cuts: Ragged

    def part(self, rows: slice) -> Self:
        return type(self)(self.orders.part(rows), self.cuts.part(rows))

    def save(self, folder: Path) -> None:
        self.orders.save(folder / "orders")
        self.cuts.save(folder / "cuts")

    @classmethod
    def load(cls, folder: Path) -> Self:
        return cls(Ragged.load(folder / "orders"), Ragged.load(folder / "cuts"))

    def __len__(self) -> int:
        return len(self.orders)

    def __getitem__(self, number: int) -> Unfolding:
        return Unfolding(self.orders.pairs(number), self.cuts.pairs(number))

    def __iter__(self) -> Iterator[Unfolding]:
        return (self[number] for number in range(len(self)))


def unfold_corpus(
    source: Ragged,
    target: Ragged,
    alignments: Alignments,
    settings: UnfoldingSettings,
    jobs: Jobs = 1,
) -> Unfoldings:
    parts = [
        (source.part(rows), target.part(rows).offsets, alignments.rows.part(rows))
        for rows in shards(len(source))
    ]
    counts = np.bincount(source.values)
    apart = np.zeros_like(counts)
    for words in map_in_order(_words_apart, parts, jobs, 1) if settings.split else ():
        np.add.at(apart, words, 1)
    splittable = (apart > 0) & (apart >= settings.min_split_share * counts)
    done = list(map_in_order(partial(_unfold_shard, splittable), parts, jobs, 1))
    return Unfoldings(
        Ragged.concatenate(orders for orders, _ in done),
        Ragged.concatenate(cuts for _, cuts in done),
    )


def _unfold_shard(splittable: Mask, shard: _Shard) -> tuple[Ragged, Ragged]:
    source, target_offsets, links = shard
    return LinkedPairs(links, source.offsets, target_offsets).unfold(splittable[source.values])


def _words_apart(shard: _Shard) -> Ints:
    source, target_offsets, links = shard
    return source.values[LinkedPairs(links, source.offsets, target_offsets).count_runs() > 1]
