"""`Decoder`: a table, n-gram models and weights, and the search over a lattice with them."""

import math
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Self

from fst_mt._native import core
from fst_mt.decode.base import COPY, BaseDecoder, Input, all_links
from fst_mt.decode.features import JointFeature, NgramFeature
from fst_mt.decode.forced import FORCED_BEAM, Reach
from fst_mt.decode.reordering import REORDERINGS, DynamicChunking, Reordering
from fst_mt.decode.translation import Step, Translation
from fst_mt.errors import RECOPY, ModelError
from fst_mt.lattice import Lattice
from fst_mt.models.boundaries import BoundaryModel
from fst_mt.storage import Floats, reading_model
from fst_mt.units import UnitTable
from fst_mt.units.score_table import ScoreTable

_DIRECTIONS = (None, "rightward", "leftward")  # by ChunkSpace::Move


class Decoder(BaseDecoder[core.Decoding]):
    """The stack search. `beam` is how many hypotheses it scores for each number of source words
    covered. With a `reordering`, it also covers each path out of order.
    """

    def __init__(
        self,
        table: UnitTable,
        ngrams: Sequence[NgramFeature],
        weights: Mapping[str, float],
        joint: JointFeature | None = None,
        estimates: ScoreTable | Floats | None = None,
        reordering: Reordering | None = None,
    ) -> None:
        super().__init__(table, ngrams, weights, joint, estimates)
        self.reordering = reordering

    @property
    def chunker(self) -> BoundaryModel | None:
        return self.reordering.scorer if isinstance(self.reordering, DynamicChunking) else None

    def force(self, lattice: Lattice, reference: Sequence[str]) -> Reach:
        """Search for a derivation of these very words."""
        source = self._input(lattice)
        decoding = self._search(source, FORCED_BEAM, 1, reference)
        found = self._translations(decoding, source)
        return Reach.of(reference, found, decoding, self.table.target_words)

    def for_tuning(self, lattice: Lattice) -> Callable[[Self, int, int], tuple[list[str], Floats]]:
        def search(decoder: Decoder, size: int, beam: int) -> tuple[list[str], Floats]:
            decoding = decoder._search(source, beam, size, options=options)
            return decoding.texts(), decoder._features(decoding)

        source, by_depth = self._input(lattice), self.reordering is not None
        options = core.Options(self._native, source.lattice.native, by_depth, source.terms)
        return search

    def save(self, folder: Path) -> None:
        super().save(folder)
        for name, kind in REORDERINGS.items():
            if isinstance(self.reordering, kind):
                self.reordering.save(folder / name)

    @classmethod
    def load(cls, folder: Path, weights: Mapping[str, float]) -> Self:
        with reading_model(folder):
            table, ngrams, estimates = cls._load_tables(folder)
            joint = JointFeature.load(path, table) if (path := folder / "joint").is_dir() else None
            stored = (
                kind.load(folder / name)
                for name, kind in REORDERINGS.items()
                if (folder / name).is_dir()
            )
            decoder = cls(table, ngrams, {}, joint, estimates, next(stored, None))
        return decoder.with_weights(weights)

    def _search(
        self,
        source: Input,
        beam: int,
        size: int,
        reference: Sequence[str] | None = None,
        options: core.Options | None = None,
    ) -> core.Decoding:
        self._check_room(beam, size)
        lattice, terms, _ = source
        reordering = self.reordering.native(lattice, beam) if self.reordering else None
        return core.Decoding(
            self._native, lattice.native, beam, size, reordering, reference, options, terms
        )

    def _translations(self, decoding: core.Decoding, source: Input) -> list[Translation]:
        lattice = source.lattice.in_source_positions()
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
            for rank, (text, score, values) in enumerate(self._results(decoding))
        ]

    def _steps(self, decoding: core.Decoding, lattice: Lattice, rank: int) -> tuple[Step, ...]:
        steps, is_chunked = [], isinstance(self.reordering, DynamicChunking)
        for numbers, words, unit, move, values in decoding.trace(rank):
            arcs = tuple(lattice.arcs[number] for number in numbers)
            features = {
                name: values[at] for name, at in zip(self.weights, self._active, strict=True)
            }
            score = math.fsum(self.weights[name] * value for name, value in features.items())
            links = self.table.links.pairs(unit) if unit >= 0 else all_links(len(arcs), len(words))
            if not all(0 <= s < len(arcs) and 0 <= t < len(words) for s, t in links):
                raise ModelError("the links of a unit are damaged", RECOPY)
            is_unknown = unit == COPY and arcs[0].token is not None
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
