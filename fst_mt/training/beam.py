"""Choosing a model's beam. What is ample for one language pair loses two BLEU on another."""

import logging
from bisect import bisect_left
from collections.abc import Sequence
from itertools import accumulate

from fst_mt.translating.model import Model, Source

_SAMPLE, _SAMPLE_WORDS = 200, 1800  # sentences, and about the most words in them
_ERRORS_A_WORD = 0.012

_logger = logging.getLogger(__name__)


def widen_beam(model: Model, sources: Sequence[Source], most: int) -> Model:
    """Double the beam, up to `most`, while that finds better scores for many of `sources`."""
    if 2 * model.beam > most:
        return model
    sample = list(model.prepare(sources[:_SAMPLE]))
    words = list(accumulate(lattice.native.length() for lattice in sample))
    sample = sample[: bisect_left(words, _SAMPLE_WORDS) + 1]
    allowed = _ERRORS_A_WORD * sum(lattice.native.length() for lattice in sample)
    scores = _scores(model, sample)
    while 2 * model.beam <= most:
        wider = model.with_beam(2 * model.beam)
        narrow, scores = scores, _scores(wider, sample)
        improved = sum(new > old + 0.01 for old, new in zip(narrow, scores, strict=True))
        is_worth_it = improved > allowed
        verdict = "taking it" if is_worth_it else f"keeping {model.beam}"
        report = "A beam of %d finds better scores for %d of %d dev sentences: %s"
        _logger.info(report, wider.beam, improved, len(scores), verdict)
        if not is_worth_it:
            break
        model = wider
    return model


def _scores(model: Model, sources: Sequence[Source]) -> list[float]:
    parts = (part for one in sources for part in model.parts(model.lattice(one)))
    return [model.decoder.decode(part, model.beam).score for part in parts]
