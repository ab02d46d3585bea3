"""One side of a corpus with its words in parts."""

import logging
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import chain
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from fst_mt.errors import InputError
from fst_mt.parts.learning import learn_parts
from fst_mt.parts.morphology import Morphology
from fst_mt.parts.segmenter import Segmenter, can_cut, given_cuts
from fst_mt.parts.step import in_parts
from fst_mt.progress import track
from fst_mt.storage import Indices
from fst_mt.text import Sentence
from fst_mt.text.sentences import Sentences
from fst_mt.training.parts.choice import usual_size, word_counts
from fst_mt.training.parts.settings import ALIGN, NONE

_logger = logging.getLogger(__name__)


@dataclass(frozen=True, eq=False)
class Side:
    """Words and parts are counted through the whole corpus."""

    whole: Sentences
    parts: Sentences
    firsts: Indices
    """Each word's first part, and then the number of parts."""
    segmenter: Segmenter | None = None
    """None if the model has this side's words whole, and their parts only serve alignment."""

    @classmethod
    def cut(
        cls,
        sentences: Sequence[Sentence],
        kind: str,
        morphology: Morphology | None,
        is_target: bool,
    ) -> Self:
        """`kind` is a value of `PartSettings`, but not `auto`."""
        whole = Sentences.of(sentences)
        if kind == NONE:
            return cls(whole, whole, np.arange(whole.lengths.sum() + 1))
        counts = word_counts(whole)
        if morphology:
            must_spell = is_target and kind != ALIGN
            segmenter = Segmenter.of(
                _given_parts(morphology, counts, must_spell), morphology, must_spell
            )
        else:
            segmenter = Segmenter.of(
                learn_parts(counts, usual_size(counts) if kind == ALIGN else int(kind))
            )
        cuts = {word: segmenter.cut(word) for word in counts}
        parts = Sentences(in_parts(one, [cuts[word] for word in one]) for one in whole)
        sizes = np.array(list(map(len, cuts.values())))[whole.encode()[1].values]
        segmenter = segmenter.trimmed(set(chain(*cuts.values())))
        return cls(
            whole, parts, np.append(0, np.cumsum(sizes)), None if kind == ALIGN else segmenter
        )

    @property
    def used(self) -> Sentences:
        """As the model has it."""
        return self.parts if self.segmenter else self.whole

    def words_of(self, parts: NDArray[Any]) -> Indices:
        return np.searchsorted(self.firsts, parts, "right") - 1

    def in_use(self, parts: NDArray[Any]) -> NDArray[Any]:
        """Their places in `used`."""
        return parts if self.segmenter else self.words_of(parts)


def _given_parts(
    morphology: Morphology, counts: Mapping[str, int], must_spell: bool
) -> dict[str, float]:
    """How often each part occurs, if a word's cuts share its count. Any other word is one part."""
    seen: dict[str, float] = {}
    words = list(filter(can_cut, counts))
    cuts = {
        word: given_cuts(morphology, word, must_spell) for word in track(words, "Cutting words")
    }
    for word, some in cuts.items():
        for part in chain(*some) if some else [word]:
            seen[part] = seen.get(part, 0) + counts[word] / (len(some) or 1)
    changed = sum(bool(some.keys() - {(word,)}) for word, some in cuts.items())
    refused = [word for word in words if must_spell and not cuts[word] and morphology.cuts(word)]
    if refused:
        example = " ".join(next(iter(morphology.cuts(refused[0]))))
        message = "%s: %d words stay whole, as a target's parts must spell their word. %r is %r."
        _logger.warning(message, morphology.name, len(refused), refused[0], example)
    if not changed:
        problem = (
            f"{morphology.name} cuts none of the {'target' if must_spell else 'corpus'}'s words"
        )
        raise InputError(problem, "Check its language, and that it sets parts off, as in walk+ing.")
    _logger.info("%s cuts %d of %d different words", morphology.name, changed, len(words))
    return seen
