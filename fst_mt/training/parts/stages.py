"""`PartStages`: training on words both in parts and whole.

The corpus is there twice. The first copy has the source in parts, and is aligned part by part. The
second has it whole, and is aligned word by word. So both have units, and where the two alignments
agree a unit counts double. The target is the same in both, in parts or whole.
"""

import hashlib
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import chain, pairwise
from typing import Any

import numpy as np

from fst_mt.align import Alignments, Bitext, align_words
from fst_mt.decode import Decoder, NgramFeature
from fst_mt.decode.parts import PartsDecoder
from fst_mt.decode.reordering import Reordering
from fst_mt.models import NgramModel
from fst_mt.models.joint import JointModel
from fst_mt.models.names import ALL_NOUNS
from fst_mt.parts.step import WordParts, has_capital, moved_jumps
from fst_mt.text import Ragged, Vocabulary
from fst_mt.text.sentences import Sentences
from fst_mt.training.corpus import Corpus
from fst_mt.training.parts import links
from fst_mt.training.parts.choice import Morphologies, word_counts
from fst_mt.training.parts.cutting import Side
from fst_mt.training.pipeline import stage
from fst_mt.training.settings import Settings
from fst_mt.training.stages import Stages
from fst_mt.units import UnitTable

_UNKNOWN = -4.0  # the weight at first; any word can be cut, so copying must be able to compete
_WHOLE_WORDS_SHARE = 1 / 3  # of the target language model's weight, at first


class PartStages(Stages):
    """Precondition: `settings.parts` are those of `choose_parts`."""

    def __init__(
        self,
        corpus: Corpus,
        settings: Settings,
        given: Morphologies,
        jumps: Ragged | None,
        **options: Any,
    ) -> None:
        self._given_links = corpus.alignments
        source = self._source = Side.cut(corpus.source, settings.parts.source, given[0], False)
        target = self._target = Side.cut(corpus.target, settings.parts.target, given[1], True)
        twice = replace(
            corpus.take([*range(len(corpus))] * 2),
            source=Sentences(chain(source.used, source.whole)),
            target=target.used.take([*range(len(corpus))] * 2),
            alignments=None,
        )
        if jumps is not None and source.segmenter:
            jumps = _between_parts(jumps, source)
        super().__init__(twice, settings, jumps=jumps, **options)
        self.once, self.is_repeated = slice(len(corpus)), True

    def word_parts(self, table: UnitTable) -> WordParts | None:
        """It has only the parts that the `table` translates, lest a part be copied."""
        if not (segmenter := self._source.segmenter):
            return None
        counts = word_counts(self._source.whole)
        capitals = sum(count for word, count in counts.items() if has_capital(word))
        keeps_names = not segmenter.morphology and capitals < ALL_NOUNS * sum(counts.values())
        return WordParts(
            segmenter.trimmed(table.translated_words()), self.settings.parts.margin, keeps_names
        )

    @stage("Word alignment", Alignments)
    def _of_words(self) -> Alignments:
        return self._given_links or self._align(self._source.whole, self._target.whole)

    @stage("Alignment of parts", Alignments)
    def _of_parts(self) -> Alignments:
        return self._align(self._source.parts, self._target.parts)

    @stage("Links")
    def alignments(self) -> Alignments:
        source, target = self._source, self._target
        first = links.through_corpus(self._of_parts, source.parts, target.parts)
        second = links.through_corpus(self._of_words, source.whole, target.whole)
        if self._given_links:
            first = links.within(first, second, source, target)
        if target.segmenter:
            first, second = (
                links.with_loose_parts(first, target),
                links.to_all_parts(second, target),
            )
        first = np.column_stack([source.in_use(first[:, 0]), target.in_use(first[:, 1])])
        copies = (first, source.used), (second, source.whole)
        return Alignments(
            Ragged.concatenate(links.by_sentence(*one, target.used) for one in copies)
        )

    @property
    def whole_source(self) -> tuple[Vocabulary, Ragged]:
        return self._source.whole.encode()

    @property
    def word_bitext(self) -> Bitext:
        return Bitext.build(self.whole_source, self._target.whole.encode(), self._of_words)

    @stage("Language model of whole words", NgramFeature)
    def _word_lm(self) -> NgramFeature:
        settings, (words, rows) = self.settings, self._target.whole.encode()
        model = NgramModel.estimate(
            rows, words, settings.target_order, "target model", whole_order=settings.whole_order
        )
        return self.over_words("target_lm", model, self.target_words)

    def over_words(self, name: str, model: NgramModel, words: Vocabulary) -> NgramFeature:
        if not self._target.segmenter:
            return super().over_words(name, model, words)
        return NgramFeature.over_whole_words(name, model, words)

    def decoder(
        self,
        table: UnitTable,
        ngrams: Sequence[NgramFeature],
        weights: Mapping[str, float],
        joint: JointModel | None = None,
        reordering: Reordering | None = None,
    ) -> Decoder:
        """For a target in parts, their model is `part_lm`, and `target_lm` is of whole words."""
        if self._target.segmenter:
            ngrams = [
                replace(one, name="part_lm") if one is self.target_lm else one for one in ngrams
            ]
            ngrams.append(self._word_lm)
            share = _WHOLE_WORDS_SHARE * weights["target_lm"]
            weights = {**weights, "target_lm": share, "part_lm": weights["target_lm"] - share}
        if self._source.segmenter:
            weights = {**weights, "unknown": _UNKNOWN}
        decoder = super().decoder(table, ngrams, weights, joint, reordering)
        return (
            PartsDecoder.of(decoder, self._target.segmenter) if self._target.segmenter else decoder
        )

    def _align(self, *sides: Sentences) -> Alignments:
        (source_words, source), (target_words, target) = (side.encode() for side in sides)
        return align_words(
            source,
            target,
            self.settings.alignment,
            jobs=self.jobs,
            words=(source_words, target_words),
        )

    def _fingerprint(self) -> str:
        digest = hashlib.sha256(super()._fingerprint().encode())
        for side in self._source, self._target:
            digest.update(side.firsts.tobytes() + "\n".join(side.parts.encode()[0]).encode())
        if rows := self._given_links and self._given_links.rows:
            digest.update(rows.values.tobytes() + rows.offsets.tobytes())
        return digest.hexdigest()[:16]


def _between_parts(jumps: Ragged, source: Side) -> Ragged:
    bounds = pairwise(np.cumsum([0, *source.whole.lengths]).tolist())
    return Ragged.from_rows(
        [
            *chain(
                *moved_jumps(
                    jumps.pairs(row),
                    (source.firsts[begin : end + 1] - source.firsts[begin]).tolist(),
                )
            )
        ]
        for row, (begin, end) in enumerate(bounds)
    )
