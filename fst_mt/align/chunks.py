"""Chunk alignment: sections 3.2 and 3.3 of Kim, Brown and Carbonell, "Chunk-Based EBMT".

IBM models take chunks for words. Most chunks are too rare for that alone, so their expected counts
are boosted by how well their words translate each other.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from fst_mt._native import core
from fst_mt.align.grid import Grid, blocks
from fst_mt.align.lexicon import NOTHING, Lexicon
from fst_mt.align.links import Alignments
from fst_mt.align.symmetrise import symmetrise
from fst_mt.settings import require_ranges
from fst_mt.storage import Doubles, Indices
from fst_mt.text import Ragged

WordModel = Callable[[NDArray[Any], NDArray[Any]], NDArray[Any]]
"""From given words and produced words to the probability of each."""

_PLACES = 8  # into which a sentence is divided for the model of positions
_PRIOR_WEIGHT = 20  # chunks' worth of belief in the diagonal
_LEAST = 1e-30


@dataclass(frozen=True)
class ChunkAlignmentSettings:
    boost: bool = True
    power: float = 2.0
    """Of the mean in equation 5."""
    model1_iterations: int = 3
    model2_iterations: int = 2

    def __post_init__(self) -> None:
        require_ranges(self, power=(2, 20))


@dataclass(frozen=True, eq=False)
class Chunked:
    """One side of a corpus, in which every word is in one chunk."""

    chunks: Ragged
    """The words of each chunk."""
    offsets: Indices
    """Each sentence's first chunk."""

    @classmethod
    def cut(cls, corpus: Ragged, lengths: Iterable[Sequence[int]]) -> Self:
        """`lengths` has those of each sentence's chunks."""
        rows = Ragged.from_rows(lengths)
        return cls(Ragged.from_lengths(corpus.values, rows.values), rows.offsets)

    @classmethod
    def by_word(cls, corpus: Ragged) -> Self:
        return cls(Ragged.from_lengths(corpus.values, np.ones_like(corpus.values)), corpus.offsets)

    @property
    def counts(self) -> Indices:
        return np.diff(self.offsets)

    def take(self, sentences: Indices) -> Self:
        rows = Ragged(np.arange(len(self.chunks), dtype=np.int32), self.offsets).take(sentences)
        return type(self)(self.chunks.take(rows.values), rows.offsets)

    def with_nothing(self) -> Self:
        """Each sentence begins with a chunk that stands for no chunk."""
        firsts = self.offsets[:-1]
        words = np.insert(self.chunks.values, self.chunks.offsets[firsts], NOTHING)
        chunks = Ragged.from_lengths(words, np.insert(self.chunks.lengths, firsts, 1))
        return type(self)(chunks, self.offsets + np.arange(len(self.offsets)))

    def kinds(self) -> Indices:
        """A number for each chunk, the same for those with the same words."""
        bounds = self.chunks.offsets
        return core.number_slices(self.chunks.values, bounds[:-1], bounds[1:]).astype(np.int64)

    def positions(self) -> Indices:
        return np.arange(len(self.chunks)) - np.repeat(self.offsets[:-1], self.counts)


def boosts(given: Ragged, produced: Ragged, words: WordModel, power: float) -> Doubles:
    """Equation 5 for each row of both: the power mean, over the given words, of the probability of
    the likeliest word that each could produce."""
    grid = Grid.between(given.offsets, produced.offsets)
    probabilities = words(given.values[grid.rows], produced.values[grid.columns])
    best = np.maximum.reduceat(probabilities, grid.lines).astype(np.float64)
    means: Doubles = np.add.reduceat(best**power, given.offsets[:-1]) / given.lengths
    return means ** (1 / power)


class ChunkModel:
    """One direction, in which each chunk of `produced` comes from one of `given`, or from nothing.

    It is IBM Model 1 until it learns positions, and then Model 2 over relative positions.
    """

    def __init__(
        self, given: Chunked, produced: Chunked, words: WordModel | None, power: float
    ) -> None:
        given = given.with_nothing()
        self._grid = grid = Grid.between(produced.offsets, given.offsets)
        self._offsets, kinds = produced.offsets, given.kinds()
        keys = kinds[grid.columns] << 32 | produced.kinds()[grid.rows]
        _, cells, self._pairs = np.unique(keys, return_index=True, return_inverse=True)
        self._given = kinds[grid.columns[cells]]
        self._boosts = np.ones(len(cells))
        if words:
            sides = given.chunks.take(grid.columns[cells]), produced.chunks.take(grid.rows[cells])
            self._boosts = boosts(*sides, words, power)
        self._translations = np.ones(len(cells))

        # The last column of the table of positions is for nothing.
        rows = _places(produced.positions(), np.repeat(produced.counts, produced.counts))
        positions = given.positions() - 1
        columns = _places(positions, np.repeat(given.counts - 1, given.counts))
        columns[positions < 0] = _PLACES
        self._places = rows[grid.rows] * (_PLACES + 1) + columns[grid.columns]
        self._positions = np.ones(_PLACES * (_PLACES + 1))

    def translations(self) -> Doubles:
        """For each produced chunk in turn, its probability given nothing and each given chunk."""
        return self._translations[self._pairs]

    def step(self, learn_positions: bool = False) -> None:
        """One iteration of EM, with equations 3 and 4."""
        expected = self._shares(self._scores())
        counts = np.bincount(self._pairs, expected) * self._boosts + _LEAST
        self._translations = counts / np.bincount(self._given, counts)[self._given]
        if learn_positions:
            seen, by_chance = (
                np.bincount(self._places, one, len(self._positions))
                for one in (expected, self._shares(np.ones(len(expected))))
            )
            self._positions = (seen + _PRIOR_WEIGHT * _diagonal()) / (by_chance + _PRIOR_WEIGHT)

    def best(self) -> Ragged:
        """For each produced chunk, its given chunk counted from 1, or 0 for none."""
        choices = self._grid.best(self._scores()) - self._grid.lines
        return Ragged(choices.astype(np.int32), self._offsets)

    def _scores(self) -> Doubles:
        positions: Doubles = self._positions[self._places]
        return self.translations() * positions

    def _shares(self, scores: Doubles) -> Doubles:
        sums: Doubles = np.add.reduceat(scores, self._grid.lines)
        return scores / sums[self._grid.rows]


def align_chunks(
    source: Chunked, target: Chunked, lexicon: Lexicon, settings: ChunkAlignmentSettings
) -> Alignments:
    """Both directions, joined by the refined method. Precondition: no sentence is empty.

    A large corpus is aligned in blocks, which share only the lexicon.
    """

    def one_way(given: Chunked, produced: Chunked, words: WordModel) -> Ragged:
        model = ChunkModel(given, produced, words if settings.boost else None, settings.power)
        for number in range(settings.model1_iterations + settings.model2_iterations):
            model.step(learn_positions=number >= settings.model1_iterations)
        return model.best()

    def both_ways(source: Chunked, target: Chunked) -> Ragged:
        forward = one_way(source, target, lexicon.forward)
        backward = one_way(target, source, lexicon.backward)
        return symmetrise(forward, backward, "grow_diag_final").rows

    runs = blocks(source.counts, target.counts)
    return Alignments(Ragged.concatenate(both_ways(source.take(n), target.take(n)) for n in runs))


def chunk_pairs(source: Chunked, target: Chunked, links: Alignments, max_chunks: int) -> Ragged:
    """Each sentence's consistent pairs of chunk sequences, sorted, as four word positions each: the
    source's begin and end, and the target's."""
    bounds = core.extract_phrases(source.offsets, target.offsets, links.rows, max_chunks)[:4]
    sentences = np.searchsorted(source.offsets, bounds[0], "right") - 1
    columns = [
        side.chunks.offsets[bound] - side.chunks.offsets[side.offsets[sentences]]
        for side, bound in zip((source, source, target, target), bounds, strict=True)
    ]
    lengths = 4 * np.bincount(sentences, minlength=len(links))
    return Ragged.from_lengths(np.column_stack(columns).ravel(), lengths)


def _places(positions: Indices, counts: Indices) -> Indices:
    return (2 * positions + 1) * _PLACES // (2 * counts)


def _diagonal() -> Doubles:
    distances = np.abs(np.subtract.outer(np.arange(_PLACES), np.arange(_PLACES))) / _PLACES
    return np.column_stack([2 * np.exp(-2 * distances), np.full(_PLACES, 0.5)]).ravel()
