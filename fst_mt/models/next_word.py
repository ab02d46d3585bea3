"""The next-word model: a learned, weighted automaton over the orders of a sentence.

A state is the set of words covered and the last of them. Its arcs go to the uncovered words, with
a softmax over one hidden layer. That layer adds up the encoder's vectors for the last word, the
candidate, the first uncovered word and the uncovered words on either side, and vectors for the
jump's length and for which neighbours are covered. A step looks at no more than 32 words, so the
cost is linear in the sentence's length.
"""

from collections.abc import Sequence
from pathlib import Path
from typing import Self

import numpy as np

from fst_mt._native import core
from fst_mt.errors import InputError
from fst_mt.lattice import Lattice
from fst_mt.models.network import Network, NetworkSettings, WordFeatures
from fst_mt.storage import reading_model
from fst_mt.text import Ragged, Sentence, Vocabulary


class NextWordModel:
    def __init__(self, network: Network, tags: Vocabulary) -> None:
        self.network, self.tags = network, tags
        """`tags` are the parts of speech that it was trained with, if any."""
        self._first_tag_row = int(network.arrays["first_tag_row"])
        shapes = network.arrays["shapes"]
        self._native = core.NextWordModel(network.features.native, network.encoder, shapes)

    @classmethod
    def train(
        cls,
        sentences: Sequence[Sentence],
        orders: Ragged,
        features: WordFeatures,
        settings: NetworkSettings,
        seed: int = 0,
    ) -> Self:
        """`orders` has each sentence's positions in the order of their translations."""
        corpus = Ragged.from_rows(features.words.find(sentence.words) for sentence in sentences)
        tags, numbers = Vocabulary.encode(sentence.tags or () for sentence in sentences)
        sizes = settings.sizes(settings.hidden * core.NextWordModel.ROLES)
        *weights, shapes = core.NextWordModel.train(
            features.native,
            features.size + len(tags),
            sizes,
            corpus,
            Ragged(numbers.values + features.size, numbers.offsets),
            orders,
            settings.schedule(corpus, seed, "Learning word order"),
        )
        arrays = {"shapes": shapes, "first_tag_row": np.array(features.size)}
        return cls(Network(features, sizes, weights, arrays), tags)

    def lattice(self, source: Sentence | Lattice, width: int = 20, margin: float = 6.0) -> Lattice:
        """The likely orders: those within `margin` nats of the best, in a beam of `width` states.

        `source` is a sentence, or `sentence @ grammar`. Then each path that a rule added is a
        shortcut through the automaton, which costs what the rule says and not what the model does.
        """
        rules = Lattice.of(source)
        sentence = rules.reordered_sentence
        if sentence is None:
            problem = "the next-word model needs a sentence, or a sentence composed with rules"
            raise InputError(problem, "Compose other transducers with its result instead.")
        if width < 1 or not margin >= 0:
            raise InputError("the beam has no room", "Give a width from 1 and a margin from 0.")
        tags = self.tags.find(sentence.tags) if sentence.tags else []
        rows = [tag + self._first_tag_row if tag >= 0 else -1 for tag in tags]
        native = self._native.lattice(rules.native, sentence.words, rows, width, margin)
        return Lattice(native, sentence, rules.grammars)

    def save(self, folder: Path) -> None:
        self.network.save(folder)
        self.tags.save(folder / "tags")

    @classmethod
    def load(cls, folder: Path) -> Self:
        with reading_model(folder):
            return cls(Network.load(folder), Vocabulary.load(folder / "tags"))
