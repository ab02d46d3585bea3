"""`PartsDecoder`: a decoder whose units write parts of words, and whose results have whole ones."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import replace
from itertools import accumulate, chain
from pathlib import Path
from typing import Self

import numpy as np

from fst_mt._native import core
from fst_mt.decode.base import DEFAULT_BEAM, Input, Pruning
from fst_mt.decode.decoder import Decoder
from fst_mt.decode.forced import Reach
from fst_mt.decode.joining import joined_lattice, joined_steps, joined_text
from fst_mt.decode.translation import Step, Translation
from fst_mt.lattice import Lattice
from fst_mt.lattice.terms import Phrase, Term
from fst_mt.parts.segmenter import Segmenter, can_cut
from fst_mt.storage import Floats
from fst_mt.text.parts import SPELLED_AS, is_tied, joined
from fst_mt.units import Unit

FOLDER = "parts"
_SPARE = 50  # translations, in case the best ones put a forbidden word together


class PartsDecoder(Decoder):
    segmenter: Segmenter

    @classmethod
    def of(cls, decoder: Decoder, segmenter: Segmenter) -> Self:
        other = cls.__new__(cls)
        is_open = [is_tied(part) or can_cut(part) for part in decoder.table.target_words]
        vars(other).update(
            vars(decoder), segmenter=segmenter, _takes_parts=np.array(is_open, np.uint8)
        )
        return other.with_weights({})

    def lookup(self, words: str) -> list[Unit]:
        return list(map(_joined_unit, super().lookup(words)))

    def nbest(self, lattice: Lattice, size: int, beam: int = DEFAULT_BEAM) -> list[Translation]:
        found, terms = super().nbest(lattice, size, beam), lattice.notes.terms
        if not any(_has_forbidden(one, terms) for one in found):
            return found
        more = super().nbest(lattice, size + _SPARE, beam)
        return [one for one in more if not _has_forbidden(one, terms)][:size] or found

    def decode_with_lattice(
        self, lattice: Lattice, beam: int = DEFAULT_BEAM, prune: Pruning | None = None
    ) -> tuple[Translation, Lattice]:
        best, translations = super().decode_with_lattice(lattice, beam, prune)
        is_barred = _has_forbidden(best, lattice.notes.terms)
        return self.decode(lattice, beam) if is_barred else best, translations

    def nbest_features(
        self, lattice: Lattice, size: int, beam: int = DEFAULT_BEAM
    ) -> tuple[list[str], Floats]:
        return self.for_tuning(lattice)(self, size, beam)

    def for_tuning(self, lattice: Lattice) -> Callable[[Self, int, int], tuple[list[str], Floats]]:
        def search(decoder: Self, size: int, beam: int) -> tuple[list[str], Floats]:
            texts, features = in_parts(decoder, size, beam)
            return list(map(joined_text, texts)), features

        in_parts = super().for_tuning(lattice)
        return search

    def force(self, lattice: Lattice, reference: Sequence[str]) -> Reach:
        """It looks for each word in its main cut, or else as a copy."""
        words, known = lattice.native.words(), self.table.source_words
        copies = {word.rpartition(SPELLED_AS)[2] for word in words if word not in known}
        cuts = [(word,) if word in copies else self.segmenter.cut(word) for word in reference]
        reach = super().force(lattice, list(chain(*cuts)))

        def having(parts: Collection[str]) -> dict[str, None]:
            return {
                word: None for word, cut in zip(reference, cuts, strict=True) if {*cut} & {*parts}
            }

        unknown = having(reach.unknown_words)
        return Reach(
            tuple(reference),
            reach.translation,
            sum(end <= reach.prefix for end in accumulate(map(len, cuts))),
            tuple(unknown),
            tuple(word for word in having(reach.unoffered_words) if word not in unknown),
        )

    def save(self, folder: Path) -> None:
        super().save(folder)
        self.segmenter.save(folder / FOLDER)

    @classmethod
    def load(cls, folder: Path, weights: Mapping[str, float]) -> Self:
        return cls.of(Decoder.load(folder, weights), Segmenter.load(folder / FOLDER))

    def _in_words(self, translations: Lattice) -> Lattice:
        return joined_lattice(translations)

    def _as_written(self, term: Term) -> Term:
        def cut(phrases: Sequence[Phrase]) -> tuple[Phrase, ...]:
            return tuple(tuple(chain(*map(self.segmenter.cut, one))) for one in phrases)

        return term._replace(targets=cut(term.targets), forbidden=cut(term.forbidden))

    def _translations(self, decoding: core.Decoding, source: Input) -> list[Translation]:
        return list(map(_joined_translation, super()._translations(decoding, source)))


def _joined_translation(in_parts: Translation) -> Translation:
    def find_steps() -> tuple[Step, ...]:
        return joined_steps(in_parts.steps)

    text = joined_text(in_parts.text)
    return replace(in_parts, text=text, words=tuple(text.split()), _find_steps=find_steps)


def _joined_unit(unit: Unit) -> Unit:
    places = [len(joined(unit.target[: at + 1])) - 1 for at in range(len(unit.target))]
    links = list(dict.fromkeys((source, places[target]) for source, target in unit.links))
    return unit._replace(target=tuple(joined(unit.target)), links=links)


def _has_forbidden(translation: Translation, terms: Mapping[str, Term]) -> bool:
    return any(term.forbidden for term in terms.values()) and any(
        f" {' '.join(phrase)} " in f" {' '.join(step.target)} "
        for step in translation.steps
        for token in step.source
        if token.word in terms
        for phrase in terms[token.word].forbidden
    )
