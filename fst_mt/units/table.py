"""`UnitTable`: translation units by their source side, in arrays that can be mapped from disk."""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from fst_mt._native import core
from fst_mt.align import Link
from fst_mt.storage import Arrays, Ints, load_arrays, reading_model, save_arrays
from fst_mt.text import Ragged, Vocabulary, split_tokens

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


class UnitTable:
    """The source sides form a trie, and the units of each node have consecutive numbers."""

    def __init__(self, source_words: Vocabulary, target_words: Vocabulary, arrays: Arrays) -> None:
        self.source_words, self.target_words, self.arrays = source_words, target_words, arrays
        self.columns: tuple[str, ...] = tuple(arrays["columns"].tolist())
        self.targets, self.tuples, self.links = (
            Ragged(arrays[name], arrays[f"{name}_offsets"])
            for name in ("targets", "tuples", "links")
        )
        self.native = core.UnitTable(
            source_words.native,
            target_words.native,
            arrays["trie"],
            arrays["first_unit"],
            self.targets,
            self.tuples,
            arrays["scores"],
            arrays["orientations"],
            len(self.columns),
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
        trie, nodes = core.build_trie(source[1])
        order = np.argsort(nodes, kind="stable")
        nothing = Ragged.empty(len(order))
        if orientations is None:
            orientations = np.empty((len(order), 0))
        arrays: Arrays = {
            "trie": trie,
            "first_unit": np.searchsorted(nodes[order], np.arange(nodes.max(initial=0) + 2)),
            "columns": np.array(list(scores), str),
            "scores": np.column_stack([*scores.values()]).astype(np.float32, copy=False)[order],
            "orientations": orientations.astype(np.float32, copy=False)[order],
        }
        for name, rows in {"targets": target[1], "tuples": tuples, "links": links}.items():
            ordered = (rows or nothing).take(order)
            arrays[name], arrays[f"{name}_offsets"] = ordered.values, ordered.offsets
        return cls(source[0], target[0], arrays)

    def lookup(self, source: str | Sequence[str]) -> list[Unit]:
        """The units of one source side. Parts of a split word are written `don't^1`."""
        nodes = [0]
        labels = tuple(split_tokens(source) if isinstance(source, str) else source)
        for label in labels:  # `a^1` may be a part of `a`, or a word in its own right
            word, _, part = label.rpartition("^")
            numbers = [n for n in self.source_words.find([label, f"{word} {part}"]) if n >= 0]
            children = [self.native.child(node, number) for node in nodes for number in numbers]
            nodes = [child for child in children if child >= 0]
        return [unit for node in nodes for unit in self._units_at(node, labels)]

    def nodes(self) -> Ints:
        """For each unit, a number that it shares with those of the same source side."""
        first_unit = self.arrays["first_unit"]
        return np.repeat(np.arange(len(first_unit) - 1, dtype=np.int32), np.diff(first_unit))

    def take(self, units: NDArray[Any]) -> Self:
        """A table of only these units."""
        units, arrays = np.sort(units), dict(self.arrays)
        arrays["first_unit"] = np.searchsorted(units, arrays["first_unit"])
        for name in ("scores", "orientations"):
            arrays[name] = arrays[name][units]
        for name in ("targets", "tuples", "links"):
            rows = getattr(self, name).take(units)
            arrays[name], arrays[f"{name}_offsets"] = rows.values, rows.offsets
        return type(self)(self.source_words, self.target_words, arrays)

    def sources(self) -> Ragged:
        """Each unit's source side, read off the trie."""
        slots = self.arrays["trie"].reshape(-1, 3)
        edges = slots[slots[:, 2] >= 0]
        parents, labels = np.zeros((2, len(edges) + 1), np.int32)
        parents[edges[:, 2]], labels[edges[:, 2]] = edges[:, 0], edges[:, 1]

        def climb() -> Iterator[tuple[NDArray[Any], Ints]]:
            units, nodes = np.arange(len(self)), self.nodes()
            while len(units := units[nodes > 0]):
                yield units, (nodes := nodes[nodes > 0])
                nodes = parents[nodes]

        lengths = np.zeros(len(self), np.int64)
        for units, _ in climb():
            lengths[units] += 1
        rows = Ragged.from_lengths(np.empty(lengths.sum(), np.int32), lengths)
        for back, (units, nodes) in enumerate(climb(), 1):
            rows.values[rows.offsets[units + 1] - back] = labels[nodes]
        return rows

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
        return len(self.targets)

    def __iter__(self) -> Iterator[Unit]:
        slots = self.arrays["trie"].reshape(-1, 3)
        sources: dict[int, tuple[str, ...]] = {0: ()}
        for parent, word, node in slots[np.argsort(slots[:, 2])].tolist():
            if node >= 0:  # a node's number is higher than its parent's
                sources[node] = (
                    *sources[parent],
                    self.source_words[word].lstrip(" ").replace(" ", "^"),
                )
                yield from self._units_at(node, sources[node])

    def _units_at(self, node: int, source: tuple[str, ...]) -> Iterator[Unit]:
        for unit in range(*self.arrays["first_unit"][node : node + 2]):
            target = tuple(self.target_words[word].lstrip(" ") for word in self.targets[unit])
            scores = dict(zip(self.columns, self.arrays["scores"][unit].tolist(), strict=True))
            yield Unit(
                source,
                target,
                self.links.pairs(unit),
                scores,
                self.arrays["orientations"][unit].tolist(),
            )
