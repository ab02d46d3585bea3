"""Carrying links between words and their parts.

Links here are rows of a source and a target place, counted through the whole corpus.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from fst_mt.align import Alignments
from fst_mt.text import Ragged
from fst_mt.text.sentences import Sentences
from fst_mt.training.parts.cutting import Side

Links = NDArray[Any]


def through_corpus(alignments: Alignments, source: Sentences, target: Sentences) -> Links:
    pairs = np.repeat(np.arange(len(alignments)), alignments.rows.lengths // 2)
    links: Links = alignments.rows.values.reshape(-1, 2) + _starts(source, target)[pairs]
    return links


def by_sentence(links: Links, source: Sentences, target: Sentences) -> Ragged:
    """The rows of `Alignments`."""
    keys, starts = np.unique(_keys(links)), _starts(source, target)
    links = np.column_stack([keys >> 32, keys & 0xFFFFFFFF])
    pairs = np.searchsorted(starts[:, 0], links[:, 0], "right") - 1
    return Ragged.from_lengths(
        (links - starts[pairs]).ravel(), 2 * np.bincount(pairs, minlength=len(starts))
    )


def to_all_parts(links: Links, target: Side) -> Links:
    """A link to a target word goes to each of its parts."""
    begins, ends = target.firsts[links[:, 1]], target.firsts[links[:, 1] + 1]
    parts = Ragged.from_slices(np.arange(target.firsts[-1], dtype=np.int32), begins, ends)
    return np.column_stack([np.repeat(links[:, 0], parts.lengths), parts.values])


def with_loose_parts(links: Links, target: Side) -> Links:
    """A target part without a link takes one of the part before it in its word.

    Left alone, it would go into the next tuple, and so be written before another word.
    """
    places = np.arange(target.firsts[-1])
    sources = np.full(len(places), -1)
    np.maximum.at(sources, links[:, 1], links[:, 0])
    gives = sources >= 0
    gives[target.firsts[:-1]] = True
    taken = sources[np.maximum.accumulate(np.where(gives, places, 0))]
    loose = np.flatnonzero(~gives & (taken >= 0))
    return np.vstack([links, np.column_stack([taken[loose], loose])])


def within(links: Links, of_words: Links, source: Side, target: Side) -> Links:
    """Those links of parts that agree with the words' links. One that none has goes to the first
    parts."""
    own = _keys(np.column_stack([source.words_of(links[:, 0]), target.words_of(links[:, 1])]))
    rest = of_words[~np.isin(_keys(of_words), own)]
    firsts = np.column_stack([source.firsts[rest[:, 0]], target.firsts[rest[:, 1]]])
    return np.vstack([links[np.isin(own, _keys(of_words))], firsts])


def _keys(links: Links) -> NDArray[np.int64]:
    return np.asarray(links[:, 0].astype(np.int64) << 32 | links[:, 1])


def _starts(*sides: Sentences) -> NDArray[Any]:
    return np.column_stack([np.cumsum(side.lengths) - side.lengths for side in sides])
