"""`BaseDecoder`: what the stack search and the chart search have in common."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping, Sequence
from copy import copy
from itertools import product
from pathlib import Path
from typing import Generic, NamedTuple, Self, TypeVar

import numpy as np
from numpy.typing import NDArray

from fst_mt._native import core
from fst_mt.decode.features import BUILT_IN, JointFeature, NgramFeature
from fst_mt.decode.forced import Reach
from fst_mt.decode.translation import Translation
from fst_mt.errors import InputError
from fst_mt.lattice import Lattice
from fst_mt.lattice.terms import Term
from fst_mt.models.boundaries import BoundaryModel
from fst_mt.parts.segmenter import Segmenter
from fst_mt.storage import Floats, load_arrays, save_arrays
from fst_mt.units import Unit, UnitTable
from fst_mt.units.score_table import ScoreTable

DEFAULT_BEAM = 100
COPY = -1
"""In place of a unit's number. Those below it count the phrases of `Input`."""

Search = TypeVar("Search", core.Decoding, core.ChartDecoding)
Pruning = Callable[[Lattice], Lattice]


class Input(NamedTuple):
    """A lattice as the search reads it, with what a glossary asks and the phrases that it gives."""

    lattice: Lattice
    terms: core.Terms = core.Terms([], [], [])
    phrases: Sequence[tuple[str, ...]] = ()


def all_links(sources: int, targets: int) -> list[tuple[int, int]]:
    """For a copy or a glossary's phrase, of which nothing finer is known."""
    return list(product(range(sources), range(targets)))


class BaseDecoder(ABC, Generic[Search]):
    """The features are the keys of `weights`; any other that there could be counts for nothing.

    Its methods may be called from several threads at once.
    """

    segmenter: Segmenter | None = None
    """If its units write parts of words: what cuts the target's words as training did."""
    _takes_parts: NDArray[np.uint8] = np.empty(0, np.uint8)

    def __init__(
        self,
        table: UnitTable,
        ngrams: Sequence[NgramFeature],
        weights: Mapping[str, float],
        joint: JointFeature | None = None,
        estimates: ScoreTable | Floats | None = None,
    ) -> None:
        if len(ngrams) > core.MAX_NGRAM_FEATURES:
            problem = f"there are {len(ngrams)} n-gram models"
            raise InputError(problem, f"Use at most {core.MAX_NGRAM_FEATURES}.")
        self.table, self.ngrams, self.joint = table, tuple(ngrams), joint
        if estimates is None:
            shape, quantise = (len(table), len(ngrams)), table.scores.levels is not None
            estimates = ScoreTable.build(map(self._estimate, ngrams), shape, quantise)
        self._estimates = estimates if isinstance(estimates, ScoreTable) else ScoreTable(estimates)
        self._set_weights(weights)

    @property
    @abstractmethod
    def chunker(self) -> BoundaryModel | None: ...

    @abstractmethod
    def force(self, lattice: Lattice, reference: Sequence[str]) -> Reach: ...

    @property
    def contents(self) -> tuple[int, str]:
        """How many of what it translates with."""
        return len(self.table), "units"

    def lookup(self, words: str) -> list[Unit]:
        return self.table.lookup(words)

    def with_weights(self, weights: Mapping[str, float]) -> Self:
        """A decoder with these weights changed or added. It shares the tables."""
        other = copy(self)
        other._set_weights({**self.weights, **weights})
        return other

    def decode(self, lattice: Lattice, beam: int = DEFAULT_BEAM) -> Translation:
        return self.nbest(lattice, 1, beam)[0]

    def nbest(self, lattice: Lattice, size: int, beam: int = DEFAULT_BEAM) -> list[Translation]:
        """Up to `size` distinct translations, best first."""
        source = self._input(lattice)
        return self._translations(self._search(source, beam, size), source)

    def nbest_features(
        self, lattice: Lattice, size: int, beam: int = DEFAULT_BEAM
    ) -> tuple[list[str], Floats]:
        """`nbest` for tuning: the texts, and a row for each with the features in `weights`."""
        decoding = self._search(self._input(lattice), beam, size)
        return decoding.texts(), self._features(decoding)

    def for_tuning(self, lattice: Lattice) -> Callable[[Self, int, int], tuple[list[str], Floats]]:
        """`nbest_features` of this lattice, for a copy `with_weights`, a size and a beam.

        It keeps whatever does not depend on the weights.
        """
        return lambda decoder, size, beam: decoder.nbest_features(lattice, size, beam)

    def translation_lattice(self, lattice: Lattice, beam: int = DEFAULT_BEAM) -> Lattice:
        """All translations that the search completed. A path's cost is minus its score."""
        return self._in_words(Lattice(self._search(self._input(lattice), beam, 1).lattice()))

    def decode_with_lattice(
        self, lattice: Lattice, beam: int = DEFAULT_BEAM, prune: Pruning | None = None
    ) -> tuple[Translation, Lattice]:
        """`decode` and `translation_lattice`, from one search. It is quicker to `prune` here than
        afterwards, where words must be joined."""
        decoding = self._search(source := self._input(lattice), beam, 1)
        found = Lattice(decoding.lattice())
        return self._translations(decoding, source)[0], self._in_words(
            prune(found) if prune else found
        )

    def save(self, folder: Path) -> None:
        """Write all but the weights, which belong in a model's manifest."""
        self.table.save(folder / "units")
        for ngram in self.ngrams:
            ngram.save(folder / ngram.name)
        if self.joint:
            self.joint.save(folder / "joint")
        names = np.array([ngram.name for ngram in self.ngrams], str)
        save_arrays(folder, {**self._estimates.arrays("estimates"), "ngrams": names})

    @staticmethod
    def _load_tables(folder: Path) -> tuple[UnitTable, list[NgramFeature], ScoreTable]:
        arrays = load_arrays(folder)
        ngrams = [NgramFeature.load(folder / name) for name in arrays["ngrams"].tolist()]
        return UnitTable.load(folder / "units"), ngrams, ScoreTable.from_arrays(arrays, "estimates")

    @abstractmethod
    def _search(self, source: Input, beam: int, size: int) -> Search: ...

    @abstractmethod
    def _translations(self, decoding: Search, source: Input) -> list[Translation]: ...

    def _in_words(self, translations: Lattice) -> Lattice:
        return translations

    def _input(self, lattice: Lattice) -> Input:
        if not (terms := lattice.notes.terms):
            return Input(lattice)
        from fst_mt.decode.terms import native_terms, spelled_out

        terms = {word: self._as_written(term) for word, term in terms.items()}
        lattice, marks = spelled_out(lattice, terms)
        table = self.table
        return Input(lattice, *native_terms(terms, marks, table.target_words, table.lookup))

    def _as_written(self, term: Term) -> Term:
        """With the tokens that the search writes."""
        return term

    @staticmethod
    def _check_room(beam: int, size: int) -> None:
        if beam < 1 or size < 1:
            raise InputError("the beam or the n-best list has no room", "Give 1 or more.")

    def _estimate(self, ngram: NgramFeature) -> Floats:
        return ngram.estimates(self.table)

    def _set_weights(self, weights: Mapping[str, float]) -> None:
        self.weights = {name: float(weight) for name, weight in weights.items()}
        names = (*BUILT_IN, *self.table.columns, *(ngram.name for ngram in self.ngrams))
        for name, weight in self.weights.items():
            if name not in names:
                raise InputError(f"there is no feature {name!r}", f"Use {', '.join(names)}.")
            if not abs(weight) < 1e9:
                raise InputError(f"the weight of {name} is {weight}", "Give an ordinary number.")
        self._size = len(names)
        self._active = np.array([names.index(name) for name in self.weights], np.intp)
        self._native = core.LogLinearModel(
            self.table.native,
            [ngram.native for ngram in self.ngrams],
            self._estimates.native,
            [self.weights.get(name, 0.0) for name in names],
            (self.joint.model.native, self.joint.events) if self.joint else None,
            self._takes_parts,
        )

    def _features(self, decoding: Search) -> Floats:
        return decoding.features().reshape(-1, self._size).take(self._active, 1)

    def _results(self, decoding: Search) -> Iterator[tuple[str, float, Floats]]:
        return zip(decoding.texts(), decoding.scores(), self._features(decoding), strict=True)
