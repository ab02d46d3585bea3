"""An aligned corpus as the network sees it: cut into parts, numbered, and in batches."""

import hashlib
import math
from collections.abc import Iterator
from itertools import chain, count
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from fst_mt.align import Bitext
from fst_mt.neural.network import BOUNDARY, Lexicon
from fst_mt.parts.learning import learn_parts
from fst_mt.parts.segmenter import Segmenter
from fst_mt.storage import Indices
from fst_mt.text import Ragged, Vocabulary
from fst_mt.training.parts.choice import usual_size


class Batch(NamedTuple):
    """A row for each pair. Sources are equally long, and end in `BOUNDARY`."""

    sources: NDArray[Any]
    targets: NDArray[Any]
    """They end in `BOUNDARY`, and are filled up with -1."""
    begins: NDArray[Any]
    ends: NDArray[Any]
    """For each target token, the stretch of the source that its word is linked to, if any."""


class Examples:
    def __init__(self, bitext: Bitext, parts: int) -> None:
        self.source, self._sources, source_firsts = _cut(bitext.source_words, bitext.source, parts)
        self.target, self._targets, target_firsts = _cut(bitext.target_words, bitext.target, parts)
        begins, ends = (
            np.full(len(target_firsts) - 1, source_firsts[-1]),
            np.zeros(len(target_firsts) - 1, int),
        )
        np.minimum.at(begins, bitext.link_targets, source_firsts[bitext.link_sources])
        np.maximum.at(ends, bitext.link_targets, source_firsts[bitext.link_sources + 1])
        starts = np.repeat(self._sources.offsets[:-1], self._targets.lengths)
        self._spans = [np.repeat(one, np.diff(target_firsts)) - starts for one in (begins, ends)]

    @property
    def digest(self) -> str:
        rows = self._sources, self._targets
        arrays = *self._spans, *(one.values for one in rows), *(one.offsets for one in rows)
        return hashlib.sha256(b"".join(array.tobytes() for array in arrays)).hexdigest()

    @property
    def target_counts(self) -> Indices:
        """How often each row of the embeddings is to be written."""
        counts = np.bincount(self._targets.values, minlength=self.target.size)
        counts[BOUNDARY] = len(self._targets.lengths)
        return counts

    def batches(self, size: int, seed: int) -> Iterator[Indices]:
        """The pairs of each, in one pass after another."""
        return chain.from_iterable(self.one_pass(size, seed, number) for number in count())

    def one_pass(self, size: int, seed: int, number: int) -> list[Indices]:
        random, sources, targets = (
            np.random.default_rng([seed, number]),
            self._sources.lengths,
            self._targets.lengths + 1,
        )
        order = np.lexsort([targets * random.uniform(0.85, 1.15, len(targets)), sources])
        batches: list[Indices] = []
        for alike in np.split(order, np.flatnonzero(np.diff(sources[order])) + 1):
            batches += np.array_split(
                alike, min(len(alike), math.ceil(targets[alike].sum() / size))
            )
        return [batches[at] for at in random.permutation(len(batches))]

    def batch(self, pairs: Indices) -> Batch:
        sources = self._sources.take(pairs).values.reshape(len(pairs), -1)
        lengths = self._targets.lengths[pairs]
        places = np.arange(lengths.max() + 1)
        is_token, is_end = places < lengths[:, None], places == lengths[:, None]
        tokens = np.where(is_token, self._targets.offsets[pairs, None] + places, 0)
        begins, ends = (np.where(is_token, one[tokens], 0) for one in self._spans)
        begins[is_end], ends[is_end] = sources.shape[1], sources.shape[1] + 1
        targets = np.where(is_token, self._targets.values[tokens], np.where(is_end, BOUNDARY, -1))
        return Batch(
            np.pad(sources, ((0, 0), (0, 1)), constant_values=BOUNDARY), targets, begins, ends
        )


def _cut(words: Vocabulary, rows: Ragged, most: int) -> tuple[Lexicon, Ragged, Indices]:
    """Also the rows of the embeddings, and each word's first part in those."""
    counts = dict(zip(words, np.bincount(rows.values, minlength=len(words)).tolist(), strict=True))
    segmenter = Segmenter.of(learn_parts(counts, min(most, usual_size(counts))))
    parts, cuts = Vocabulary.encode(map(segmenter.cut, counts))
    cut = cuts.take(rows.values)
    seen = np.bincount(cut.values, minlength=len(parts))
    common = np.argsort(-seen, kind="stable")[: np.count_nonzero(seen > 1)]
    lexicon = Lexicon(segmenter, Vocabulary(map(parts.__getitem__, common.tolist())))
    numbered = Ragged(cut.values, cut.offsets[rows.offsets]).map(
        np.array(lexicon.rows(list(parts)))
    )
    return lexicon, numbered, cut.offsets
