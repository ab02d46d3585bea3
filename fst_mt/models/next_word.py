"""The next-word model: a learned, weighted automaton over the orders of a sentence.

A state is the set of words covered and the last of them. Its arcs go to the uncovered words, with
a softmax over one hidden layer. That layer adds up the encoder's vectors for the last word, the
candidate, the first uncovered word and the uncovered words on either side, and vectors for the
jump's length, for which neighbours are covered, and for whether a rule of the user's makes that
jump. A step looks at no more than 32 words, so the cost is linear in the sentence's length.
"""

import logging
import math
from collections.abc import Sequence
from copy import copy
from pathlib import Path
from typing import TYPE_CHECKING, Self

import numpy as np

from fst_mt._native import core
from fst_mt.cascade import Step
from fst_mt.errors import InputError
from fst_mt.lattice import Lattice
from fst_mt.models.network import Network, NetworkSettings, WordFeatures
from fst_mt.storage import reading_model
from fst_mt.text import Ragged, Sentence, Vocabulary

if TYPE_CHECKING:
    import pynini


_logger = logging.getLogger(__name__)


class NextWordModel(Step):
    """As a step it keeps the orders that suit a search; see `with_beam`."""

    width, margin = 20, 6.0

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
        jumps: Ragged | None = None,
    ) -> Self:
        """`orders` has each sentence's positions in the order of their translations, and `jumps`
        its `Notes.jumps`, one after another."""
        if jumps is None:
            jumps = Ragged.from_rows(() for _ in sentences)
        corpus = Ragged.from_rows(features.words.find(sentence.words) for sentence in sentences)
        tags, numbers = Vocabulary.encode(sentence.tags or () for sentence in sentences)
        sizes = settings.sizes(settings.hidden * core.NextWordModel.ROLES)
        rows = features.size + len(tags)
        tag_rows = Ragged(numbers.values + features.size, numbers.offsets)
        with settings.schedule(corpus, seed, "Learning word order") as schedule:
            *weights, shapes = core.NextWordModel.train(
                features.native, rows, sizes, corpus, tag_rows, orders, jumps, schedule
            )
        arrays = {"shapes": shapes, "first_tag_row": np.array(features.size)}
        return cls(Network(features, sizes, weights, arrays), tags)

    @property
    def name(self) -> str:
        return "the next-word model"

    def with_beam(self, beam: int) -> Self:
        """The step whose lattices suit a search with this beam."""
        other = copy(self)
        other.width, other.margin = round(2 * math.sqrt(beam)), 2.3 + 0.8 * math.log(beam)
        return other

    def apply(self, lattice: Lattice) -> Lattice:
        return self.lattice(lattice, self.width, self.margin)

    def lattice(self, source: Sentence | Lattice, width: int = 20, margin: float = 6.0) -> Lattice:
        """The likely orders: those within `margin` nats of the best, in a beam of `width` states.

        It orders source positions, and each brings along what the lattice has for it. A path that
        a rule made is a shortcut, which costs what the rule says and not what the model does. Where
        the model gives that order too, the rule has the credit for it, at the model's cost.
        """
        if width < 1 or not margin >= 0:
            raise InputError("the beam has no room", "Give a width from 1 and a margin from 0.")
        lattice = Lattice.of(source)
        if lattice.has_score("next_word"):
            self._pass_over("that a next-word model has ordered already")
            return lattice
        sentence = lattice.sentence
        tags = self.tags.find(sentence.tags) if sentence and sentence.tags else []
        rows = [tag + self._first_tag_row if tag >= 0 else -1 for tag in tags]
        words = sentence.words if sentence else ()
        jumps = [position for jump in lattice.notes.jumps for position in jump]
        native, is_cut = self._native.lattice(lattice.native, words, rows, jumps, width, margin)
        if not (is_cut or lattice.notes.bonds):
            self._pass_over("whose paths cannot be cut at the same source positions")
        return lattice.derived(native)

    def transducer(self, source: Sentence | Lattice) -> "pynini.Fst":
        """It reads a path, and then writes the orders of its words that the beam keeps."""
        from fst_mt.cascade.binding import rearranging

        lattice = Lattice.of(source)
        return rearranging(lattice, self.apply(lattice))

    def save(self, folder: Path) -> None:
        self.network.save(folder)
        self.tags.save(folder / "tags")

    @classmethod
    def load(cls, folder: Path) -> Self:
        with reading_model(folder):
            return cls(Network.load(folder), Vocabulary.load(folder / "tags"))

    def __repr__(self) -> str:
        return f"<NextWordModel of width {self.width}>"

    def _pass_over(self, cause: str) -> None:
        if self._is_first(cause):
            _logger.warning("%s moves no word in a lattice %s", self.name, cause)
