"""`unfold_corpus`: unfold every pair, and split only the words that often ask for it."""

from array import array
from collections import Counter
from collections.abc import Callable, Container, Iterator
from dataclasses import dataclass
from functools import partial
from itertools import chain
from pathlib import Path
from typing import Self, TypeVar

import numpy as np

from fst_mt.align.links import Alignments
from fst_mt.align.unfold import Unfolding, target_runs, unfold
from fst_mt.parallel import Jobs, map_in_processes, shards
from fst_mt.progress import track
from fst_mt.text import Ragged

_Shard = tuple[Ragged, list[int], Alignments]  # sources, and their targets' lengths
_Result = TypeVar("_Result")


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
    def of_each_shard(function: Callable[[_Shard], _Result], doing: str) -> Iterator[_Result]:
        lengths, runs = target.lengths, shards(len(source))
        parts = (
            (source.part(rows), lengths[rows].tolist(), Alignments(alignments.rows.part(rows)))
            for rows in runs
        )
        return track(map_in_processes(function, parts, jobs, 1), doing, len(runs))

    apart: Counter[int] = Counter()
    for found in of_each_shard(_count_apart, "Finding words to split") if settings.split else ():
        apart.update(found)
    least = settings.min_split_share * np.bincount(source.values)
    splittable = {word for word, count in apart.items() if count >= least[word]}
    done = list(of_each_shard(partial(_unfold_shard, splittable), "Unfolding"))
    return Unfoldings(
        Ragged.concatenate(one.orders for one in done), Ragged.concatenate(one.cuts for one in done)
    )


def _unfold_shard(splittable: Container[int], shard: _Shard) -> Unfoldings:
    orders, cuts = [], []
    for words, target_length, links in zip(*shard, strict=True):
        split = [position for position, word in enumerate(words) if word in splittable]
        unfolding = unfold(links, len(words), target_length, split)
        orders.append(array("i", chain(*unfolding.order)))
        cuts.append(array("i", chain(*unfolding.cuts)))
    return Unfoldings(Ragged.from_rows(orders), Ragged.from_rows(cuts))


def _count_apart(shard: _Shard) -> Counter[int]:
    return Counter(
        word
        for words, _, links in zip(*shard, strict=True)
        for word, runs in zip(words, target_runs(links, len(words)), strict=True)
        if len(runs) > 1
    )
