"""Pairs with several sentences on both sides, which are better aligned and learned one by one."""

import math
from itertools import pairwise

import numpy as np

from fst_mt.text import Sentence
from fst_mt.text.characters import ends_sentence
from fst_mt.text.pairs import Languages
from fst_mt.text.sentences import Sentences
from fst_mt.text.splitting import later_starts

_MOST_RATIO, _SLACK = 1.6, 4  # words added to both sides, since short sentences vary most


def matching_sentences(
    source: Sentences, target: Sentences, languages: Languages
) -> dict[int, tuple[list[Sentence], list[Sentence]]]:
    """By a pair's number: the sentences of both sides, if they are as many, and each is about as
    long as its partner leads one to expect."""
    found = {}
    for number in np.intersect1d(_with_inner_end(source), _with_inner_end(target)).tolist():
        one, other = _split(source[number], languages[0]), _split(target[number], languages[1])
        if len(one) == len(other) > 1:
            scale = len(target[number]) / len(source[number])
            pairs = zip(one, other, strict=True)
            ratios = ((scale * len(a) + _SLACK) / (len(b) + _SLACK) for a, b in pairs)
            if max(abs(math.log(ratio)) for ratio in ratios) < math.log(_MOST_RATIO):
                found[number] = one, other
    return found


def _with_inner_end(side: Sentences) -> list[int]:
    words, rows = side.encode()
    (places,) = np.nonzero(np.fromiter(map(ends_sentence, words), bool, len(words))[rows.values])
    numbers = np.searchsorted(rows.offsets, places, "right") - 1
    inner: list[int] = numbers[places + 1 < rows.offsets[numbers + 1]].tolist()
    return inner


def _split(line: Sentence, language: str | None) -> list[Sentence]:
    # The capitals that begin sentences are gone by now.
    starts = later_starts([word.lower() for word in line], language)
    spans = pairwise((0, *starts, len(line)))
    if line.is_plain:
        return [Sentence.of_tokens(line.words[begin:end]) for begin, end in spans]
    return [line.part(begin, end) for begin, end in spans]
