"""The joint model, after Devlin et al., "Fast and Robust Neural Network Joint Models for
Statistical Machine Translation", but small enough to train in seconds on one core.

It scores each target word, and each source word that is dropped, by one hidden layer over the
encoder's vector for the source word and the three target words before. The source is seen in its
original order and on both sides, which no n-gram model of tuples can do. A score is the log ratio
to how often that source word gets that translation anywhere, so it needs no normalising.
"""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

import numpy as np
from numpy.typing import NDArray

from fst_mt._native import core
from fst_mt.models.network import Network, NetworkSettings, WordFeatures
from fst_mt.models.word_classes import WordClasses
from fst_mt.storage import Ints, reading_model
from fst_mt.text import Ragged

if TYPE_CHECKING:
    from fst_mt.align import Bitext

_SYMBOLS = 3  # the first target rows: sentence start, unknown word, no word
_NOTHING = 2
_LEAST_COUNT = 3  # of a target word with vectors of its own, which are most of the model's size


class JointModel:
    def __init__(self, network: Network) -> None:
        self.network = network
        arrays = (network.arrays[name] for name in ("target_rows", "histories", "outputs"))
        self.native = core.JointModel(network.features.native, network.encoder, *arrays)

    @classmethod
    def train(
        cls,
        source: Ragged,
        unfolded: Bitext,
        positions: Ints,
        features: WordFeatures,
        target_classes: WordClasses,
        settings: NetworkSettings,
        seed: int = 0,
    ) -> Self:
        """`positions` says where each word of `unfolded.source` stood in its row of `source`."""
        target, classes = unfolded.target, target_classes.of(unfolded.target_words)
        # Rows: the symbols, the classes, one for each class's rare words, the frequent words.
        frequent = np.bincount(target.values, minlength=len(classes)) >= _LEAST_COUNT
        count = target_classes.count
        own = _SYMBOLS + 2 * count + np.cumsum(frequent) - 1
        target_rows = np.where(frequent, own, _SYMBOLS + count + classes).astype(np.int32)
        shared: list[NDArray[Any]] = [
            np.arange(_SYMBOLS + count),
            _SYMBOLS + np.arange(count),
            _SYMBOLS + classes[frequent],
        ]

        offsets = unfolded.source.offsets
        links = unfolded.links_within(
            (offsets[:-1], offsets[1:]), (target.offsets[:-1], target.offsets[1:])
        )
        events = list_events(unfolded.source.lengths, target, links)
        pairs = events.values.reshape(-1, 2).copy()
        pairs[:, 0] = positions[pairs[:, 0] + np.repeat(offsets[:-1], events.lengths // 2)]
        pairs[:, 1] = np.append(target_rows, _NOTHING)[pairs[:, 1]]

        sizes = settings.sizes(settings.hidden)
        with settings.schedule(source, seed, "Learning the joint model") as schedule:
            *weights, histories, outputs = core.JointModel.train(
                features.native,
                features.size,
                sizes,
                source,
                Ragged(pairs.ravel(), events.offsets),
                np.concatenate(shared).astype(np.int32),
                schedule,
            )
        arrays = {"target_rows": target_rows, "histories": histories, "outputs": outputs}
        return cls(Network(features, sizes, weights, arrays))

    def save(self, folder: Path) -> None:
        self.network.save(folder)

    @classmethod
    def load(cls, folder: Path) -> Self:
        with reading_model(folder):
            return cls(Network.load(folder))


def list_events(source_lengths: NDArray[Any], targets: Ragged, links: Ragged) -> Ragged:
    """What the model scores in each sentence or unit: source position, target word or -1, ..."""
    return Ragged(*core.list_events(source_lengths.astype(np.int32), targets, links))
