"""Whether to cut each side of a corpus, and into how many parts.

The share of a corpus that is words seen once estimates how much of new text will be unknown (Good,
"The Population Frequencies of Species and the Estimation of Population Parameters").
"""

import logging
import math
from collections.abc import Container, Mapping, Sequence
from dataclasses import replace

import numpy as np

from fst_mt.errors import InputError
from fst_mt.parts.morphology import Morphology
from fst_mt.parts.segmenter import can_cut
from fst_mt.text import Sentence
from fst_mt.text.sentences import Sentences
from fst_mt.training.corpus import Corpus
from fst_mt.training.parts.settings import (
    ALIGN,
    AUTO,
    FEWEST_WORDS,
    NONE,
    OWN,
    SOME_UNKNOWN,
    PartSettings,
)

Morphologies = tuple[Morphology | None, Morphology | None]
"""The source's and the target's."""

_SIDES = "source", "target"
_FLAGS = {"source": "--src-parts", "target": "--tgt-parts"}
_MANY_WORDS = 250_000
_MANY_NAMES = 0.1  # of the words seen once, that the other side has too
_MANY_UNKNOWN, _VERY_MANY_UNKNOWN = 0.1, 0.13
_PARTS_BY_ROOT = 8  # times the square root of the number of words

_logger = logging.getLogger(__name__)


def choose_parts(corpus: Corpus, settings: PartSettings, given: Morphologies) -> PartSettings:
    """The settings without `auto`."""
    chosen, counts = {}, {side: word_counts(getattr(corpus, side)) for side in _SIDES}
    for side, morphology in zip(_SIDES, given, strict=True):
        kind = getattr(settings, side)
        if kind == OWN and not morphology:
            raise InputError(
                f"parts.{side}=own needs your morphology", f"Give it with {_FLAGS[side]}."
            )
        if morphology and kind not in (AUTO, OWN, ALIGN):
            problem = f"parts.{side}={kind} would leave {morphology.name} unused"
            raise InputError(problem, "Leave one of them out.")
        if kind == AUTO:
            kind = OWN if morphology else _choose(counts[side], counts["target"], side)
        chosen[side] = kind
    return replace(settings, source=chosen["source"], target=chosen["target"])


def refuse_parts(system: str, settings: PartSettings, given: Morphologies) -> None:
    if any(given) or {settings.source, settings.target} - {AUTO, NONE}:
        raise InputError(
            f"the {system} system cannot cut words into parts", "Use --system default."
        )


def word_counts(sentences: Sequence[Sentence]) -> dict[str, int]:
    words, rows = Sentences.of(sentences).encode()
    return dict(zip(words, np.bincount(rows.values).tolist(), strict=True))


def usual_size(counts: Mapping[str, int]) -> int:
    return max(100, round(_PARTS_BY_ROOT * math.sqrt(sum(counts.values())) / 100) * 100)


def _choose(counts: Mapping[str, int], targets: Container[str], side: str) -> str:
    total = sum(counts.values())
    once = [word for word, count in counts.items() if count == 1 and can_cut(word)]
    unknown = len(once) / total
    is_cut = unknown >= _MANY_UNKNOWN
    if side == "source" and unknown >= SOME_UNKNOWN and total >= _MANY_WORDS:
        # Cutting helps inflected words, and harms names.
        is_cut |= sum(word in targets for word in once) < _MANY_NAMES * len(once)
    if not is_cut:
        kind, verdict = NONE, "they stay whole"
    elif total < FEWEST_WORDS:
        kind, verdict = NONE, "the corpus is too small to learn their parts from"
    elif side == "target" and unknown < _VERY_MANY_UNKNOWN:
        kind, verdict = ALIGN, "aligning their parts, and writing them whole"
    else:
        kind = str(usual_size(counts))
        verdict = f"cutting them into {kind} parts"
    message = "About %.1f%% of new %s words will be unknown: %s (parts.%s=%s)"
    _logger.info(message, 100 * unknown, side, verdict, side, kind)
    return kind
