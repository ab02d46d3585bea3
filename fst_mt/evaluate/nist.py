"""NIST: Doddington, "Automatic Evaluation of Machine Translation Quality Using N-gram
Co-Occurrence Statistics".

With one reference this equals NLTK's `corpus_nist`. With several it follows Doddington: an n-gram
may match in any of them, and the reference length is their mean. NLTK instead takes the one best
reference for each sentence and order.
"""

import math
from collections import Counter
from collections.abc import Callable, Sequence
from functools import reduce
from operator import or_

_ORDER = 5
_BETA = math.log(0.5) / math.log(2 / 3) ** 2  # two thirds of the length halve the score

_Ngrams = Counter[tuple[str, ...]]


class Nist:
    """Matched n-grams, weighted by how surprising their last word is in all the references.

    Statistics are the reference length, then for each order the information matched, then for
    each order the number of n-grams. Case matters, as it does for BLEU.
    """

    name = "NIST"
    decimals = 4

    def __init__(
        self,
        references: Sequence[Sequence[str]],
        tokenize: Callable[[str], list[str]],
        signature: str,
    ) -> None:
        self.signature, self._tokenize = signature, tokenize
        self._counts: _Ngrams = Counter()
        self._references: list[tuple[_Ngrams, float]] = []
        for texts in references:
            sentences = [tokenize(text) for text in texts]
            ngrams = [_count_ngrams(words) for words in sentences]
            for counts in ngrams:
                self._counts.update(counts)
            words = sum(map(len, sentences))
            self._counts[()] += words
            self._references.append((reduce(or_, ngrams), words / len(sentences)))

    def statistics(self, hypotheses: Sequence[str]) -> list[list[float]]:
        rows = []
        for text, (limits, reference_length) in zip(hypotheses, self._references, strict=True):
            words, matched = self._tokenize(text), [0.0] * _ORDER
            for ngram, count in (_count_ngrams(words) & limits).items():
                information = math.log2(self._counts[ngram[:-1]] / self._counts[ngram])
                matched[len(ngram) - 1] += count * information
            totals = [max(0, len(words) - shorter) for shorter in range(_ORDER)]
            rows.append([reference_length, *matched, *totals])
        return rows

    def value(self, sums: list[float]) -> float:
        return sum(_precisions(sums)) * _brevity_penalty(sums)

    def details(self, sums: list[float]) -> str:
        precisions = "/".join(f"{precision:.2f}" for precision in _precisions(sums))
        return f"{precisions} (BP = {_brevity_penalty(sums):.3f})"


def _count_ngrams(words: list[str]) -> _Ngrams:
    return Counter(
        tuple(words[begin : begin + order])
        for order in range(1, _ORDER + 1)
        for begin in range(len(words) - order + 1)
    )


def _precisions(sums: list[float]) -> list[float]:
    orders = zip(sums[1:-_ORDER], sums[-_ORDER:], strict=True)
    return [matched / max(1, total) for matched, total in orders]


def _brevity_penalty(sums: list[float]) -> float:
    reference_length, length = sums[0], sums[-_ORDER]
    if length >= reference_length:
        return 1.0
    return math.exp(_BETA * math.log(length / reference_length) ** 2) if length else 0.0
