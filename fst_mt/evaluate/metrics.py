"""Metrics bound to their references. BLEU, chrF and TER are sacrebleu's, with its defaults."""

import logging
from collections.abc import Iterable, Mapping, Sequence
from itertools import zip_longest
from typing import Any, Protocol, TypeAlias

import numpy as np

from fst_mt.errors import InputError
from fst_mt.evaluate.nist import Nist
from fst_mt.storage import Doubles
from fst_mt.text import check_same_length, split_tokens
from fst_mt.text.characters import ZERO_WIDTH_SPACE, graphemes, mostly_lack_spaces, shape

METRICS = ("bleu", "chrf", "ter", "nist")
"""Those that are given unless others are asked for."""
_ALL_METRICS = (*METRICS, "chrf++")

References: TypeAlias = Sequence[str | Sequence[str]]
"""For each sentence, its reference or a list of its references."""

# Those of sacrebleu's tokenisers that need no other package and no download, and one of ours.
_TOKENIZERS = ("auto", "13a", "none", "intl", "zh", "char", "grapheme")

_logger = logging.getLogger(__name__)


class Metric(Protocol):
    """A function of statistics that add up over sentences, so resampling needs no text."""

    name: str
    signature: str
    decimals: int

    def statistics(self, hypotheses: Sequence[str]) -> list[list[float]]:
        """A row for each sentence."""

    def value(self, sums: list[float]) -> float:
        """The score for a sum of rows."""

    def details(self, sums: list[float]) -> str:
        """What is worth printing beside that score."""


def measure(
    systems: Mapping[str, Sequence[str]],
    references: References,
    metrics: str | Iterable[str],
    tokenize: str,
) -> dict[str, tuple[Metric, Doubles]]:
    """By name, each metric with its statistics: [systems x sentences x statistics]."""
    names = _checked_names(metrics)
    if tokenize not in _TOKENIZERS:
        raise InputError(f"there is no tokeniser {tokenize!r}", f"Use {', '.join(_TOKENIZERS)}.")
    check_same_length(("the list of references", references), *systems.items())
    if not references:
        raise InputError("there are no sentences to score", "Give at least one.")
    cleaned = [_clean([texts] if isinstance(texts, str) else texts) for texts in references]
    if not all(cleaned):
        raise InputError("a sentence has no reference", "Give each at least one.")
    tokenize = _choose_tokenizer(cleaned) if tokenize == "auto" else tokenize
    outputs = [_clean(hypotheses) for hypotheses in systems.values()]
    for system, hypotheses in zip(systems, outputs, strict=True):
        if tokenize == "13a" and 2 * sum(text.endswith(" .") for text in hypotheses) > len(cleaned):
            _logger.warning(
                '%s looks tokenised. To score it as it is, use --tokenized (tokenize="none").',
                system,
            )
    if tokenize == "grapheme":
        cleaned, outputs = ([list(map(_apart, row)) for row in rows] for rows in (cleaned, outputs))
    bound = {name: _bind(name, cleaned, tokenize) for name in names}
    return {
        name: (metric, np.array([metric.statistics(texts) for texts in outputs], np.float64))
        for name, metric in bound.items()
    }


def _choose_tokenizer(references: list[list[str]]) -> str:
    firsts = [texts[0].replace(ZERO_WIDTH_SPACE, "") for texts in references]
    if not mostly_lack_spaces(firsts):
        return "13a"
    _logger.info("The references have no spaces, so they are scored by characters")
    return "grapheme" if 2 * sum("ก" in shape(text) for text in firsts) > len(firsts) else "char"


def _apart(text: str) -> str:
    return " ".join(graphemes(text.replace(ZERO_WIDTH_SPACE, "")))


def _checked_names(metrics: str | Iterable[str]) -> list[str]:
    names = [name.lower() for name in ([metrics] if isinstance(metrics, str) else metrics)]
    for name in names or [""]:
        if name not in _ALL_METRICS:
            raise InputError(f"there is no metric {name!r}", f"Use {', '.join(_ALL_METRICS)}.")
    return list(dict.fromkeys(names))


def _clean(texts: Iterable[str]) -> list[str]:
    return [" ".join(split_tokens(text)) for text in texts]


def _bind(name: str, references: list[list[str]], tokenize: str) -> Metric:
    from sacrebleu import BLEU, CHRF, TER

    streams = list(zip_longest(*references))
    if name == "chrf":
        return _Sacrebleu("chrF2", CHRF(references=streams), tokenize)
    if name == "chrf++":
        return _Sacrebleu("chrF2++", CHRF(word_order=2, references=streams), tokenize)
    if name == "ter":
        is_asian = tokenize in ("zh", "char")
        ter = TER(normalized=is_asian, asian_support=is_asian, references=streams)
        return _Sacrebleu("TER", ter, tokenize)
    theirs = "none" if tokenize == "grapheme" else tokenize
    bleu = BLEU(tokenize=theirs, force=True, references=streams)
    if name == "bleu":
        return _Sacrebleu("BLEU", bleu, tokenize)
    count = len(streams) if all(len(texts) == len(streams) for texts in references) else "var"
    signature = f"nrefs:{count}|case:mixed|tok:{tokenize}|order:5"
    return Nist(references, lambda text: bleu.tokenizer(text).split(), signature)


class _Sacrebleu:
    """sacrebleu has no public way to sentence statistics: its own paired tests use these."""

    decimals = 2

    def __init__(self, name: str, metric: Any, tokenize: str) -> None:
        signature = metric.get_signature()
        if tokenize == "grapheme" and "tok" in signature.info:
            signature.update("tok", tokenize)
        self.name, self.signature, self._metric = name, str(signature), metric

    def statistics(self, hypotheses: Sequence[str]) -> list[list[float]]:
        return list(self._metric._extract_corpus_statistics(hypotheses, None))

    def value(self, sums: list[float]) -> float:
        return float(self._metric._compute_score_from_stats(sums).score)

    def details(self, sums: list[float]) -> str:
        return str(self._metric._compute_score_from_stats(sums)._verbose)
