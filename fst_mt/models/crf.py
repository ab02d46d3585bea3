"""A chunker: a linear-chain conditional random field over tags such as `B-NP`, with the features of
Sha and Pereira, "Shallow Parsing with Conditional Random Fields", and those of spelling."""

from collections.abc import Iterable
from typing import Self

import numpy as np

from fst_mt.errors import InputError
from fst_mt.models.boundaries import BoundaryModel
from fst_mt.models.chain import Crf, Templates, around, fit
from fst_mt.storage import Arrays, Doubles
from fst_mt.text import Sentence, Span, Vocabulary
from fst_mt.text.spans import bio_spans, bio_tags

_PENALTY = 0.3  # on the squares of the weights
_SUREST = 1 - 1e-6


class CrfChunker(Crf, BoundaryModel):
    _kind = "chunker"

    def __init__(self, features: Vocabulary, arrays: Arrays) -> None:
        super().__init__(features, arrays)
        self.layer = str(arrays["layer"])
        """The tags that it reads beside the words, or the empty string for none."""
        # Whether the second of two labels goes on with the chunk of the first.
        self._goes_on = np.array(
            [[after == f"I{before[1:]}" for after in self.labels] for before in self.labels]
        )

    @classmethod
    def train(cls, sentences: Iterable[Sentence], tags: bool = True, iterations: int = 60) -> Self:
        """From the sentences that have chunks, given or from a tree.

        With `tags` it reads parts of speech if they all have some, and its input must too.
        """
        chunked = [sentence for sentence in sentences if sentence.chunks]
        if not chunked:
            remedy = "Give a CoNLL-2000 file, or CoNLL-U with trees or with Chunk=B-NP under MISC."
            raise InputError("no sentence has chunks to learn from", remedy)
        layers = (name for name in ("pos", "xpos") if all(name in one.layers for one in chunked))
        layer = next(layers, "") if tags else ""
        examples = ((_features(one, layer), bio_tags(one.chunks, len(one))) for one in chunked)
        features, arrays = fit(examples, "lbfgs", c2=_PENALTY, max_iterations=iterations)
        return cls(features, {**arrays, "layer": np.array(layer)})

    def tag(self, sentence: Sentence) -> list[str]:
        """The likeliest tags, by the Viterbi algorithm."""
        return self.best_labels(self._templates(sentence))

    def chunks(self, sentence: Sentence, margin: float = 0.0) -> list[Span]:
        """The likeliest chunks, by name. A `margin` adds the nameless ones of `BoundaryModel`."""
        named = bio_spans(self.tag(sentence))
        return [*named, *(super().chunks(sentence, margin) if margin else ())]

    def probabilities(self, sentence: Sentence) -> Doubles:
        """By forward-backward. A word outside all chunks has a boundary on each side."""
        scores = self._emissions(self._templates(sentence))
        emissions = np.exp(scores - scores.max(axis=1, keepdims=True))
        steps = np.exp(self.arrays["transitions"].astype(np.float64))
        # Both have the emission of their own word.
        forward, backward = emissions.copy(), emissions.copy()
        for at in range(1, len(scores)):
            forward[at] *= forward[at - 1] @ steps / forward[at - 1].sum()
            backward[-at - 1] *= steps @ backward[-at] / backward[-at].sum()
        cut, total = (
            (forward[:-1] @ one * backward[1:]).sum(axis=1)
            for one in (steps * ~self._goes_on, steps)
        )
        probabilities: Doubles = np.clip(cut / total, 1 - _SUREST, _SUREST)
        return probabilities

    def _templates(self, sentence: Sentence) -> Templates:
        if self.layer and len(sentence) and self.layer not in sentence.layers:
            remedy = "Give tagged input, or train the chunker with --no-tags."
            raise InputError(f"the chunker reads {self.layer} tags, which the input lacks", remedy)
        return _features(sentence, self.layer)


def _features(sentence: Sentence, layer: str) -> Templates:
    words = [word.lower() for word in sentence.words]
    endings = [word[-3:] for word in words]
    shapes = [f"{word[0].isupper():d}{word[0].isdigit():d}{'-' in word:d}" for word in sentence]
    templates = [
        [""] * len(words),
        *(around(words, *at) for at in ([-2], [-1], [0], [1], [2], [-1, 0], [0, 1])),
        *(around(endings, at) for at in (-1, 0, 1)),
        [word[-2:] for word in words],
        [word[-1:] for word in words],
        around(shapes, -1, 0),
    ]
    if layer:
        tags = sentence.layers.get(layer, ())
        templates += [
            around(tags, *range(first, first + size))
            for size in (1, 2, 3)
            for first in range(-2, 4 - size)
        ]
    return templates
