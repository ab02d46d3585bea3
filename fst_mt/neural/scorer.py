"""`Scoring`: a second pass that asks a function of the user's."""

from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any, Self

import numpy as np

from fst_mt.decode import Translation
from fst_mt.decode.base import BaseDecoder
from fst_mt.errors import InputError
from fst_mt.lattice import Lattice
from fst_mt.neural.passes import Prepared, SecondPass
from fst_mt.neural.revision import Revision, source_words
from fst_mt.text.codec import TextCodec

Scorer = Callable[[str, list[str]], Iterable[float]]
"""From a sentence and some translations, as ordinary text, to a score for each. More is better."""


class Scoring(SecondPass):
    """It chooses among the decoder's best `size`, so whatever steered those holds."""

    length_feature = "words"

    def __init__(
        self, scorer: Scorer, weight: float, size: int, codecs: tuple[TextCodec, TextCodec]
    ) -> None:
        if not callable(scorer) or size < 1:
            remedy = "Give a function of a sentence and a list of translations, and a size from 1."
            raise InputError("this cannot score translations", remedy)
        self.scorer, self.list_size, self._codecs = scorer, size, codecs
        self.weights = {"first_pass": 1.0, "scorer": 0.0, "words": 0.0}
        self.weights = self.with_weights({"scorer": float(weight)}).weights

    def prepare(self, decoder: BaseDecoder[Any], lattice: Lattice, beam: int) -> Prepared:
        found = decoder.nbest(lattice, self.list_size, beam)
        source = self._codecs[0].decode(" ".join(source_words(found[0]).values()).split())
        texts = [self._codecs[1].decode(one.words) for one in found]
        scores = self._scores(source, texts) if source else [0.0] * len(texts)
        features = np.column_stack(
            [[one.score for one in found], scores, [len(one.words) for one in found]]
        )

        def best(tuned: Self, size: int) -> list[Translation]:
            ranking = np.argsort(-features @ list(tuned.weights.values()), kind="stable")[:size]
            return [
                Revision.of(
                    found[0], found[at].words, found[at].alignment, tuned.weights, features[at]
                )
                for at in ranking
            ]

        return Prepared(found[0], best)

    def save(self, folder: Path) -> None:
        remedy = "Save model.first_pass(), and give it the scorer again after loading."
        raise InputError("a model's folder cannot hold your scorer", remedy)

    def __str__(self) -> str:
        return f"your scorer, on the best {self.list_size}"

    def _scores(self, source: str, texts: list[str]) -> list[float]:
        given = self.scorer(source, texts)
        try:
            scores = list(map(float, given))
        except (TypeError, ValueError):
            scores = []
        if len(scores) != len(texts) or not np.isfinite(scores).all():
            problem = f"the scorer gave {str(given)[:60]} for {len(texts)} translations"
            raise InputError(problem, "Return an ordinary number for each.")
        return scores
