"""`UnitTable`: translation units by their source side, in arrays that can be mapped from disk."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import repeat
from pathlib import Path
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from fst_mt._native import core
from fst_mt.align import Link
from fst_mt.storage import Arrays, Ints, load_arrays, reading_model, save_arrays
from fst_mt.text import Ragged, Vocabulary, split_tokens
from fst_mt.text.ragged import blocks
from fst_mt.units import layout
from fst_mt.units.score_table import ScoreTable
from fst_mt.units.slices import Pooled, Shared, Slices

GAPS = (" [X1]", " [X2]")
"""The non-terminals of hierarchical rules, which end both vocabularies. No token has a space."""


class Unit(NamedTuple):
    source: tuple[str, ...]
    target: tuple[str, ...]
    links: list[Link]
    scores: dict[str, float]
    orientations: Sequence[float] = ()

    def __str__(self) -> str:
        scores = " ".join(f"{name}={value:.3g}" for name, value in self.scores.items())
        return f"{' '.join(self.source)} => {' '.join(self.target)}\t{scores}"


class Example(NamedTuple):
    number: int
    """Its place in the training files, or among the added pairs, counted from 1."""
    is_added: bool
    source: str
    target: str

    def __str__(self) -> str:
        name = "added pair" if self.is_added else "training pair"
        return f"{name} {self.number}: {self.source} => {self.target}"


class Origin(NamedTuple):
    """Where a fragment was found: how often in the sample, and in which examples best aligned."""

    occurrences: int
    examples: tuple[Example, ...]


Units = NDArray[Any] | slice


@dataclass(frozen=True, eq=False)
class UnitRows:
    """A row of numbers for each unit of a table, which is read only when it is asked for."""

    pool: Ints
    slices: Callable[[Units], Slices]

    @property
    def lengths(self) -> NDArray[Any]:
        begins, ends = self.slices(slice(None))
        lengths: NDArray[Any] = ends - begins
        return lengths

    def __len__(self) -> int:
        return len(self.lengths)

    def take(self, units: Units = slice(None)) -> Ragged:
        return self.slices(units).rows(self.pool)

    def pairs(self, unit: int) -> list[tuple[int, int]]:
        values = self[unit]
        return list(zip(values[::2], values[1::2], strict=False))

    def __getitem__(self, unit: int) -> list[int]:
        (begin,), (end,) = self.slices(np.array([unit]))
        values: list[int] = self.pool[begin:end].tolist()
        return values


class UnitTable:
    """The source sides form a trie, and the units of each node have consecutive numbers.

    `fst_mt.units.layout` describes the arrays.
    """

    def __init__(self, source_words: Vocabulary, target_words: Vocabulary, arrays: Arrays) -> None:
        if "units" not in arrays:
            arrays = layout.from_plain(arrays)
        self.source_words, self.target_words, self.arrays = source_words, target_words, arrays
        self.columns: tuple[str, ...] = tuple(arrays["columns"].tolist())
        self.scores = ScoreTable.from_arrays(arrays, "scores")
        self.distinct_links = Ragged(arrays["links"], arrays["links_offsets"])
        self.native = core.UnitTable(
            source_words.native,
            target_words.native,
            arrays["trie"],
            arrays["first_unit"],
            arrays["units"],
            arrays["shapes"],
            arrays["target_pool"],
            arrays["tuple_pool"],
            self.scores.native,
            arrays["orientations"],
            arrays["orientations"].shape[1] // 2,
        )

    @classmethod
    def build(
        cls,
        source: tuple[Vocabulary, Ragged],
        target: tuple[Vocabulary, Ragged],
        scores: Mapping[str, NDArray[Any]],
        links: Ragged | None = None,
        tuples: Ragged | None = None,
        orientations: NDArray[Any] | None = None,
    ) -> Self:
        """Each argument has one row for each unit, in any order.

        `links` holds source, target, source... and `tuples` the numbers that a tuple n-gram model
        reads. A row of `orientations` has log probabilities of monotone, swap, and one or two kinds
        of jump (forward, back): first towards the unit before, then towards the one after.
        """
        count = len(source[1])
        nothing = Ragged.empty(count)
        if orientations is None:
            orientations = np.empty((count, 0))
        shared = Shared.of_matrix(orientations.astype(np.float32, copy=False))
        arrays = layout.lay_out(
            (Pooled.of(source[1]), Pooled.of(target[1]), Pooled.of(tuples or nothing)),
            Shared.of(links or nothing),
            (shared.matrix(orientations.shape[1]).view(np.float32), shared.numbers),
            scores,
            ScoreTable.build(scores.values(), (count, len(scores)), quantise=False),
        )
        return cls(source[0], target[0], arrays)

    @property
    def targets(self) -> UnitRows:
        return self._pooled("target_pool", layout.TARGET, layout.TARGET_LENGTH)

    @property
    def tuples(self) -> UnitRows:
        return self._pooled("tuple_pool", layout.TUPLES, layout.TUPLE_COUNT)

    @property
    def links(self) -> UnitRows:
        def slices(units: Units) -> Slices:
            rows, offsets = self._shapes(units)[:, layout.LINKS], self.distinct_links.offsets
            return Slices(offsets.take(rows, mode="clip"), offsets.take(rows + 1, mode="clip"))

        return UnitRows(self.distinct_links.values, slices)

    def lookup(self, source: str | Sequence[str]) -> list[Unit]:
        """The units of one source side. Parts of a split word are written `don't^1`."""
        nodes = [0]
        labels = tuple(split_tokens(source) if isinstance(source, str) else source)
        for label in labels:  # `a^1` may be a part of `a`, or a word in its own right
            word, _, part = label.rpartition("^")
            numbers = [n for n in self.source_words.find([label, f"{word} {part}"]) if n >= 0]
            children = [self.native.child(node, number) for node in nodes for number in numbers]
            nodes = [child for child in children if child >= 0]
        ranges = (slice(*self.arrays["first_unit"][node : node + 2]) for node in nodes)
        return [unit for units in ranges for unit in self._spelled(units, repeat(labels))]

    def translated_words(self) -> Vocabulary:
        """The source words that are the whole source of some unit. Any other may be copied."""
        parents, words = layout.trie_edges(self.arrays["trie"])
        nodes = np.flatnonzero(np.diff(self.arrays["first_unit"]))
        return Vocabulary(
            map(self.source_words.__getitem__, words[nodes[parents[nodes] == 0]].tolist())
        )

    def nodes(self) -> Ints:
        """For each unit, a number that it shares with those of the same source side."""
        first_unit = self.arrays["first_unit"]
        return np.repeat(np.arange(len(first_unit) - 1, dtype=np.int32), np.diff(first_unit))

    def take(self, units: NDArray[Any]) -> Self:
        """A table of only these units."""
        units = np.sort(units)
        arrays = self.arrays | self.scores.take(units).arrays("scores")
        arrays["first_unit"] = np.searchsorted(units, arrays["first_unit"]).astype(np.int32)
        arrays["units"] = arrays["units"][units]
        return type(self)(self.source_words, self.target_words, arrays)

    def sources(self) -> Ragged:
        """Each unit's source side, read off the trie."""
        parents, words = layout.trie_edges(self.arrays["trie"])
        lengths = self._shapes(slice(None))[:, layout.SOURCE_LENGTH]
        rows = Ragged.from_lengths(np.empty(lengths.sum(), np.int32), lengths)
        ends, nodes = rows.offsets[1:], self.nodes()
        while len(ends := ends[nodes > 0] - 1):
            rows.values[ends] = words[nodes := nodes[nodes > 0]]
            nodes = parents[nodes]
        return rows

    def linked_sources(self) -> tuple[Ragged, NDArray[np.bool_]]:
        """`sources`, and for each of their words whether it has a link."""
        sources, links = self.sources(), self.links.take()
        is_linked = np.zeros(len(sources.values), bool)
        is_linked[np.repeat(sources.offsets[:-1], links.lengths // 2) + links.values[::2]] = True
        return sources, is_linked

    def origin_of(self, unit: int) -> Origin | None:
        """Only a table of fragments knows."""
        return None

    def save(self, folder: Path) -> None:
        self.source_words.save(folder / "source_words")
        self.target_words.save(folder / "target_words")
        save_arrays(folder, self.arrays)

    @classmethod
    def load(cls, folder: Path) -> Self:
        with reading_model(folder):
            sides = (Vocabulary.load(folder / name) for name in ("source_words", "target_words"))
            return cls(next(sides), next(sides), load_arrays(folder))

    def __len__(self) -> int:
        return len(self.arrays["units"])

    def __iter__(self) -> Iterator[Unit]:
        sources, words = self.sources(), [word.lstrip(" ") for word in self.source_words]
        labels = [word.replace(" ", "^") for word in words]
        for block in blocks(len(self)):
            sides = (tuple(labels[word] for word in row) for row in sources.part(block))
            yield from self._spelled(block, sides)

    def _spelled(self, units: slice, sources: Iterable[tuple[str, ...]]) -> Iterator[Unit]:
        numbers = self.arrays["units"][units, layout.ORIENTATIONS]
        for source, target, links, scores, orientations in zip(
            sources,
            self.targets.take(units),
            self.links.take(units),
            self.scores[units],
            self.arrays["orientations"].take(numbers, 0, mode="clip"),
            strict=False,
        ):
            yield Unit(
                source,
                tuple(self.target_words[word].lstrip(" ") for word in target),
                list(zip(links[::2], links[1::2], strict=False)),
                dict(zip(self.columns, scores.tolist(), strict=True)),
                orientations.tolist(),
            )

    def _shapes(self, units: Units) -> Ints:
        # A damaged number gives a wrong row here, and an error in the search.
        return self.arrays["shapes"].take(self.arrays["units"][units, layout.SHAPE], 0, mode="clip")

    def _pooled(self, name: str, begin: int, length: int) -> UnitRows:
        def slices(units: Units) -> Slices:
            begins = self.arrays["units"][units, begin]
            return Slices(begins, begins + self._shapes(units)[:, length])

        return UnitRows(self.arrays[name], slices)
