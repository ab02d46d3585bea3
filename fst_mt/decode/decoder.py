"""`Decoder`: a table, n-gram models and weights, and the search over a lattice with them."""

import math
from collections.abc import Mapping, Sequence
from functools import partial
from itertools import count
from pathlib import Path
from typing import Self

import numpy as np

from fst_mt._native import core
from fst_mt.decode.features import BUILT_IN, JointFeature, NgramFeature
from fst_mt.decode.forced import Reach
from fst_mt.decode.reordering import REORDERINGS, DynamicChunking, Reordering
from fst_mt.decode.translation import Step, Translation
from fst_mt.errors import InputError, ModelError
from fst_mt.lattice import Arc, Lattice, Scores, Token
from fst_mt.models.boundaries import BoundaryModel
from fst_mt.storage import Floats, load_arrays, reading_model, save_arrays
from fst_mt.units import Unit, UnitTable

DEFAULT_BEAM = 100
_FORCED_BEAM = 20_000
_DIRECTIONS = (None, "rightward", "leftward")  # by ChunkSpace::Move


class Decoder:
    """The features are the keys of `weights`; any other that there could be counts for nothing.

    `beam` is how many hypotheses the search scores for each number of source words covered. With
    a `reordering`, it also covers each path out of order. Its methods may be called from several
    threads at once.
    """

    def __init__(
        self,
        table: UnitTable,
        ngrams: Sequence[NgramFeature],
        weights: Mapping[str, float],
        joint: JointFeature | None = None,
        estimates: Floats | None = None,
        reordering: Reordering | None = None,
    ) -> None:
        if len(ngrams) > core.MAX_NGRAM_FEATURES:
            problem = f"there are {len(ngrams)} n-gram models"
            raise InputError(problem, f"Use at most {core.MAX_NGRAM_FEATURES}.")
        self.table, self.ngrams, self.joint = table, tuple(ngrams), joint
        self.reordering = reordering
        self.weights = {name: float(weight) for name, weight in weights.items()}
        names = (*BUILT_IN, *table.columns, *(ngram.name for ngram in ngrams))
        for name, weight in self.weights.items():
            if name not in names:
                raise InputError(f"there is no feature {name!r}", f"Use {', '.join(names)}.")
            if not abs(weight) < 1e9:
                raise InputError(f"the weight of {name} is {weight}", "Give an ordinary number.")
        if estimates is None:
            estimates = np.empty((len(table), len(ngrams)), np.float32)
            for column, ngram in enumerate(ngrams):
                estimates[:, column] = ngram.estimates(table)
        self._estimates, self._size = estimates, len(names)
        self._active = np.array([names.index(name) for name in self.weights], np.intp)
        self._native = core.LogLinearModel(
            table.native,
            [ngram.native for ngram in ngrams],
            estimates,
            [self.weights.get(name, 0.0) for name in names],
            (joint.model.native, joint.events) if joint else None,
        )

    @property
    def chunker(self) -> BoundaryModel | None:
        return self.reordering.scorer if isinstance(self.reordering, DynamicChunking) else None

    @property
    def contents(self) -> tuple[int, str]:
        """How many of what it translates with."""
        return len(self.table), "units"

    def lookup(self, words: str) -> list[Unit]:
        return self.table.lookup(words)

    def with_weights(self, weights: Mapping[str, float]) -> Self:
        """A decoder with these weights changed or added. It shares the tables."""
        changed = {**self.weights, **weights}
        return type(self)(
            self.table, self.ngrams, changed, self.joint, self._estimates, self.reordering
        )

    def decode(self, lattice: Lattice, beam: int = DEFAULT_BEAM) -> Translation:
        return self.nbest(lattice, 1, beam)[0]

    def nbest(self, lattice: Lattice, size: int, beam: int = DEFAULT_BEAM) -> list[Translation]:
        """Up to `size` distinct translations, best first."""
        return self._translations(self._search(lattice, beam, size), lattice)

    def nbest_features(
        self, lattice: Lattice, size: int, beam: int = DEFAULT_BEAM
    ) -> tuple[list[str], Floats]:
        """`nbest` for tuning: the texts, and a row for each with the features in `weights`."""
        decoding = self._search(lattice, beam, size)
        return decoding.texts(), self._features(decoding)

    def translation_lattice(self, lattice: Lattice, beam: int = DEFAULT_BEAM) -> Lattice:
        """All translations that the search completed. A path's cost is minus its score."""
        graph = self._search(lattice, beam, 1).graph()
        new_states = count(max(source for source, *_ in graph) + 1)
        arcs = []
        for source, target, words, score in graph:
            scores = Scores(-score)
            for word in words[:-1]:
                arcs.append(Arc(source, source := next(new_states), Token(word), scores))
                scores = Scores()
            arcs.append(Arc(source, target, Token(words[-1]) if words else None, scores))
        return Lattice.from_arcs(arcs, [-1])

    def force(self, lattice: Lattice, reference: Sequence[str]) -> Reach:
        """Search for a derivation of these very words."""
        decoding = self._search(lattice, _FORCED_BEAM, 1, reference)
        offered = set(decoding.offered_words())
        missing = [word for word in dict.fromkeys(reference) if word not in offered]
        return Reach(
            tuple(reference),
            next(iter(self._translations(decoding, lattice)), None),
            decoding.longest_prefix(),
            tuple(word for word in missing if word not in self.table.target_words),
            tuple(word for word in missing if word in self.table.target_words),
        )

    def save(self, folder: Path) -> None:
        """Write all but the weights, which belong in a model's manifest."""
        self.table.save(folder / "units")
        for ngram in self.ngrams:
            ngram.save(folder / ngram.name)
        if self.joint:
            self.joint.save(folder / "joint")
        for name, kind in REORDERINGS.items():
            if isinstance(self.reordering, kind):
                self.reordering.save(folder / name)
        names = np.array([ngram.name for ngram in self.ngrams], str)
        save_arrays(folder, {"estimates": self._estimates, "ngrams": names})

    @classmethod
    def load(cls, folder: Path, weights: Mapping[str, float]) -> Self:
        arrays = load_arrays(folder)
        with reading_model(folder):
            ngrams = [NgramFeature.load(folder / name) for name in arrays["ngrams"].tolist()]
            joint = JointFeature.load(folder / "joint") if (folder / "joint").is_dir() else None
            stored = (
                kind.load(folder / name)
                for name, kind in REORDERINGS.items()
                if (folder / name).is_dir()
            )
            table = UnitTable.load(folder / "units")
            decoder = cls(table, ngrams, {}, joint, arrays["estimates"], next(stored, None))
        return decoder.with_weights(weights)

    def _search(
        self, lattice: Lattice, beam: int, size: int, reference: Sequence[str] | None = None
    ) -> core.Decoding:
        if beam < 1 or size < 1:
            raise InputError("the beam or the n-best list has no room", "Give 1 or more.")
        reordering = self.reordering.native(lattice, beam) if self.reordering else None
        return core.Decoding(self._native, lattice.native, beam, size, reordering, reference)

    def _features(self, decoding: core.Decoding) -> Floats:
        return decoding.features().reshape(-1, self._size)[:, self._active]

    def _translations(self, decoding: core.Decoding, lattice: Lattice) -> list[Translation]:
        results = zip(decoding.texts(), decoding.scores(), self._features(decoding), strict=True)
        return [
            Translation(
                text,
                tuple(text.split()),
                score,
                self.weights,
                lattice,
                values,
                partial(self._steps, decoding, lattice, rank),
            )
            for rank, (text, score, values) in enumerate(results)
        ]

    def _steps(self, decoding: core.Decoding, lattice: Lattice, rank: int) -> tuple[Step, ...]:
        steps, is_chunked = [], isinstance(self.reordering, DynamicChunking)
        for numbers, words, unit, move, values in decoding.trace(rank):
            arcs = tuple(lattice.arcs[number] for number in numbers)
            features = {
                name: values[at] for name, at in zip(self.weights, self._active, strict=True)
            }
            score = math.fsum(self.weights[name] * value for name, value in features.items())
            links = self.table.links_of(unit) if unit >= 0 else [(0, 0)] * len(words)
            if not all(0 <= s < len(arcs) and 0 <= t < len(words) for s, t in links):
                raise ModelError("the links of a unit are damaged", "Copy the model again.")
            is_unknown = unit < 0 and arcs[0].token is not None
            steps.append(
                Step(
                    arcs,
                    tuple(words),
                    links,
                    features,
                    score,
                    is_unknown,
                    _DIRECTIONS[move] if is_chunked else None,
                    self.table.origin_of(unit) if unit >= 0 else None,
                )
            )
        return tuple(steps)
