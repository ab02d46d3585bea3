"""`Dictionary`: what a decoder's table says of single source words."""

import math
from collections import defaultdict
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from fst_mt.decode.base import BaseDecoder
from fst_mt.storage import Doubles

_COUNTS_OF_EMPTY_UNITS = {"empty_tuples", "deletions"}
_SAMPLE = 500_000  # units


class Entry(NamedTuple):
    forward: dict[str, float]
    """For each target word, the probability that the source word's translation has it."""
    backward: dict[str, float]
    """For each target word that translates it alone, the probability of the source word."""
    nothing: float = 0.0
    """The probability of the empty translation."""


class Dictionary:
    """It keeps the entries that it has looked up."""

    def __init__(self, decoder: BaseDecoder[Any]) -> None:
        self._decoder = decoder
        self._entries: dict[str, Entry] = {}

    def entry(self, label: str) -> Entry:
        if label in self._entries:
            return self._entries[label]
        units = self._decoder.lookup(label)
        if not units:
            return Entry({}, {})
        forward: dict[str, float] = defaultdict(float)
        backward: dict[str, float] = {}
        nothing = 0.0
        for _, target, _, scores, _ in units:
            probability = _probability(scores.get("forward", -math.log(len(units))))
            for word in set(target):
                forward[word] = min(1.0, forward[word] + probability)
            if len(target) == 1:
                backward[target[0]] = _probability(scores.get("lexical_backward", -math.inf))
            elif not target:
                nothing = probability
        return self._entries.setdefault(label, Entry(dict(forward), backward, nothing))

    def share_translated(self, label: str) -> float | None:
        """An estimate of how often the word had a translation in training, if it was there."""
        table = self._decoder.table
        if _COUNTS_OF_EMPTY_UNITS.isdisjoint(table.columns):
            (number,) = table.source_words.find([label])
            share = float(self._shares_linked[number]) if number >= 0 else math.nan
            return None if math.isnan(share) else share
        entry = self.entry(label)
        return 1 - entry.nothing if entry.forward or entry.nothing else None

    @cached_property
    def _shares_linked(self) -> Doubles:
        """For each word, the share of its places in units that have a link.

        No phrase has an empty target: a word is only ever dropped beside others.
        """
        table = self._decoder.table
        table = table.take(np.arange(0, len(table), len(table) // _SAMPLE + 1))
        sources, is_linked = table.linked_sources()
        size = len(table.source_words)
        linked = np.bincount(sources.values, is_linked, size)
        places = np.bincount(sources.values, minlength=size)
        return np.asarray(linked / np.where(places, places, np.nan), np.float64)


def _probability(score: float) -> float:
    return math.exp(min(score, 0.0))
