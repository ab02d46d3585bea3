"""`WholeWords`: the tables of _native/search/whole_words.h, which says how they are used."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from fst_mt._native import core
from fst_mt.models import NgramModel
from fst_mt.storage import Floats, Ints
from fst_mt.text import Ragged
from fst_mt.units.layout import trie_edges


@dataclass(frozen=True, eq=False)
class WholeWords:
    trie: Ints
    words: Ints
    outlooks: Floats
    """For each node, the log probability that a word begins so, or is unknown."""

    @classmethod
    def build(cls, model: NgramModel) -> Self:
        text, offsets, _ = model.vocabulary.native.arrays()
        trie, nodes = core.build_trie(Ragged(text.astype(np.int32), offsets))
        parents, _ = trie_edges(trie)
        words, numbers = np.full(len(parents), -1, np.int32), np.arange(len(nodes))
        words[nodes] = numbers
        alone = Ragged.from_lengths(np.append(numbers, -1), np.ones(len(nodes) + 1, int))
        *_, unknown = shares = np.exp(model.score_fragments(alone), dtype=np.float64)
        sums, shares = np.full(len(parents) + 1, unknown + 1e-30), shares[:-1]
        while len(nodes):
            np.add.at(sums, nodes, shares)
            nodes, shares = parents[nodes[nodes > 0]], shares[nodes > 0]
        return cls(trie, words, np.log(sums).astype(np.float32))

    @property
    def native(self) -> core.WholeWords:
        return core.WholeWords(self.trie, self.words, self.outlooks)
