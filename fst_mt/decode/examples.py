"""`ExampleDecoder`: the common search, over a table that is made for each input."""

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Self

from fst_mt.decode.base import DEFAULT_BEAM, Pruning
from fst_mt.decode.decoder import Decoder
from fst_mt.decode.features import NgramFeature
from fst_mt.decode.forced import Reach
from fst_mt.decode.translation import Translation
from fst_mt.lattice import Lattice
from fst_mt.models.boundaries import BoundaryModel
from fst_mt.storage import Floats
from fst_mt.text import Sentence
from fst_mt.units import Unit
from fst_mt.units.examples import Examples


class ExampleDecoder(Decoder):
    """`features` is a decoder over `examples.empty_table()`. It brings the language models, the
    weights and the reordering."""

    def __init__(self, examples: Examples, features: Decoder) -> None:
        super().__init__(
            features.table, features.ngrams, features.weights, reordering=features.reordering
        )
        self.examples, self._plain = examples, features

    @property
    def chunker(self) -> BoundaryModel | None:
        return self.examples.source.chunker

    @property
    def contents(self) -> tuple[int, str]:
        return len(self.examples), "examples"

    def lookup(self, words: str) -> list[Unit]:
        return self.examples.fragments(Sentence(words).acceptor()).lookup(words)

    def with_weights(self, weights: Mapping[str, float]) -> Self:
        return type(self)(self.examples, self._plain.with_weights(weights))

    def with_examples(self, examples: Examples) -> Self:
        """Precondition: the target words so far have the same numbers in these."""
        ngrams = [
            NgramFeature.over_words(one.name, one.model, examples.target.words)
            if len(one.numbers)
            else one
            for one in self.ngrams
        ]
        table = examples.empty_table()
        return type(self)(
            examples, Decoder(table, ngrams, self.weights, reordering=self.reordering)
        )

    def for_input(self, lattice: Lattice) -> Decoder:
        """An ordinary decoder, whose table has the fragments for this lattice."""
        table = self.examples.fragments(self._input(lattice).lattice)
        return Decoder(table, self.ngrams, self.weights, reordering=self.reordering)

    def nbest(self, lattice: Lattice, size: int, beam: int = DEFAULT_BEAM) -> list[Translation]:
        return self.for_input(lattice).nbest(lattice, size, beam)

    def nbest_features(
        self, lattice: Lattice, size: int, beam: int = DEFAULT_BEAM
    ) -> tuple[list[str], Floats]:
        return self.for_input(lattice).nbest_features(lattice, size, beam)

    def for_tuning(self, lattice: Lattice) -> Callable[[Self, int, int], tuple[list[str], Floats]]:
        search = (own := self.for_input(lattice)).for_tuning(lattice)
        return lambda decoder, size, beam: search(own.with_weights(decoder.weights), size, beam)

    def translation_lattice(self, lattice: Lattice, beam: int = DEFAULT_BEAM) -> Lattice:
        return self.for_input(lattice).translation_lattice(lattice, beam)

    def decode_with_lattice(
        self, lattice: Lattice, beam: int = DEFAULT_BEAM, prune: Pruning | None = None
    ) -> tuple[Translation, Lattice]:
        return self.for_input(lattice).decode_with_lattice(lattice, beam, prune)

    def force(self, lattice: Lattice, reference: Sequence[str]) -> Reach:
        return self.for_input(lattice).force(lattice, reference)

    def save(self, folder: Path) -> None:
        super().save(folder)
        self.examples.save(folder / "examples")

    @classmethod
    def load(cls, folder: Path, weights: Mapping[str, float]) -> Self:
        return cls(Examples.load(folder / "examples"), Decoder.load(folder, weights))
