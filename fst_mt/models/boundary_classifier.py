"""The phrase boundary classifier of He, Meng and Yu, "Learning Phrase Boundaries for Hierarchical
Phrase-based Translation", section 3: maximum entropy over a window of words and their tags.

It gives each word's b, m, e and s a probability of its own. As a `BoundaryModel` it knows only the
valid sequences of them, each as likely as the product of its tags.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

import numpy as np
from numpy.typing import NDArray

from fst_mt.align import Alignments
from fst_mt.align.spans import TAG_BETWEEN, TAGS, corpus_tags
from fst_mt.models.boundaries import BOUNDARY, CHUNK, BoundaryModel
from fst_mt.models.word_classes import WordClasses
from fst_mt.settings import require, require_ranges
from fst_mt.storage import Arrays, Doubles, Floats, Ints, load_arrays, reading_model, save_arrays
from fst_mt.text import Ragged, Sentence, Span, Vocabulary

if TYPE_CHECKING:
    import pynini

_SUREST = 1e-9


@dataclass(frozen=True)
class ClassifierSettings:
    window: int = 3
    """How many words it sees on either side."""
    variance: float = 0.1
    """Of the Gaussian prior on its weights. Less smooths more."""
    iterations: int = 30
    """Of L-BFGS."""

    def __post_init__(self) -> None:
        require_ranges(self, window=(0, 10), iterations=(1, None))
        require(self.variance > 0, "variance", self.variance, "a number above 0")


class BoundaryClassifier(BoundaryModel):
    """`arrays` has the weights `with_classes`, and after a tagged corpus also `with_tags`.

    Each is indexed by place in the window, symbol and tag. The symbols are: beyond the sentence,
    unknown, the words, and then the classes or the parts of speech.
    """

    def __init__(
        self, words: Vocabulary, classes: WordClasses, tags: Vocabulary, arrays: Arrays
    ) -> None:
        self.words, self.classes, self.tags, self.arrays = words, classes, tags, arrays

    @classmethod
    def train(
        cls,
        sentences: Sequence[Sentence],
        alignments: Alignments,
        classes: WordClasses,
        settings: ClassifierSettings | None = None,
    ) -> Self:
        settings = settings or ClassifierSettings()
        words, corpus = Vocabulary.encode(one.words for one in sentences)
        tags = Vocabulary(tag for one in sentences for tag in one.tags or ())
        layers = {"with_classes": (classes.of(words)[corpus.values], classes.count)}
        if len(tags):
            found = (tags.find(one.tags) if one.tags else [-1] * len(one) for one in sentences)
            layers["with_tags"] = Ragged.from_rows(found).values, len(tags)
        classifier, labels = cls(words, classes, tags, {}), corpus_tags(alignments, corpus.lengths)
        for name, (layer, size) in layers.items():
            symbols = classifier._symbols(corpus.values, layer)
            windows = _windows(symbols, corpus.lengths, settings.window)
            classifier.arrays[name] = _fit(windows, labels, 2 + len(words) + size, settings)
        return classifier

    def log_probabilities(self, sentence: Sentence) -> Doubles:
        """The log of the tag probability matrix: for each word, a row of b, m, e and s."""
        tags = self.tags.find(sentence.tags or ())
        if max(tags, default=-1) >= 0:
            weights, layer = self.arrays["with_tags"], np.array(tags)
        else:
            weights, layer = self.arrays["with_classes"], self.classes.of(sentence.words)
        symbols = self._symbols(np.array(self.words.find(sentence.words), np.intp), layer)
        windows = _windows(symbols, np.array([len(sentence)]), len(weights) // 2)
        return _log_softmax(weights[np.arange(len(weights)), windows].sum((0, 2), np.float64))

    def probabilities(self, sentence: Sentence) -> Doubles:
        before, _, after = self._sweeps(sentence, np.logaddexp)
        shares = np.exp(_log_softmax((before + after)[1:-1]))
        clipped: Doubles = np.clip(shares[:, 1], _SUREST, 1 - _SUREST)
        return clipped

    def chunks(self, sentence: Sentence, margin: float = 0.0) -> list[Span]:
        before, scores, after = self._sweeps(sentence, np.maximum)
        if not margin:
            places = np.flatnonzero((before + after).argmax(axis=1)).tolist()
            return [Span(begin, end, CHUNK) for begin, end in pairwise(places)]
        spans, least = [], after[0, 1] - margin - _SUREST
        for begin in range(len(sentence)):
            score = before[begin, 1]
            for last in range(begin, len(sentence)):
                goes_on, ends = score + scores[last, int(last == begin)]
                if ends + after[last + 1, 1] >= least:
                    spans.append(Span(begin, last + 1, CHUNK))
                if (score := goes_on) + after[last + 1, 0] < least:
                    break
        return spans

    def transducer(self, sentence: Sentence, tags: bool = False) -> pynini.Fst:
        """One path for each valid sequence of tags, which costs minus its log probabilities.

        It copies the words, with `BOUNDARY` between two spans; or with `tags` it writes those.
        """
        from fst_mt.lattice.fst import FstBuilder

        builder, length = FstBuilder(), len(sentence)
        # State 2n is at a boundary before word n, and state 2n - 1 is there inside a span.
        builder.fst.add_states(2 * length)
        costs = np.abs(self.log_probabilities(sentence)).tolist()
        for at, word in enumerate(sentence.words):
            for (begins, ends), tag in np.ndenumerate(TAG_BETWEEN):
                if (at == 0 and not begins) or (at == length - 1 and not ends):
                    continue
                written = [TAGS[tag]] if tags else [word, BOUNDARY][: 1 + ends * (at < length - 1)]
                source, target = 2 * at - 1 + begins, 2 * at + 1 + ends
                builder.add_path(source, target, [word], written, costs[at][tag])
        return builder.finish(2 * length).connect()

    def save(self, folder: Path) -> None:
        for name in ("words", "classes", "tags"):
            getattr(self, name).save(folder / name)
        save_arrays(folder, self.arrays)

    @classmethod
    def load(cls, folder: Path) -> Self:
        with reading_model(folder):
            words, tags = Vocabulary.load(folder / "words"), Vocabulary.load(folder / "tags")
            return cls(words, WordClasses.load(folder / "classes"), tags, load_arrays(folder))

    def _symbols(self, words: NDArray[Any], layer: NDArray[Any]) -> NDArray[Any]:
        return np.array([2 + words, np.where(layer < 0, 1, 2 + len(self.words) + layer)], np.int32)

    def _sweeps(self, sentence: Sentence, plus: np.ufunc) -> tuple[Doubles, Doubles, Doubles]:
        """Forward scores, each word's scores, and backward scores. All are indexed by position,
        and then by whether there is a boundary there."""
        scores = self.log_probabilities(sentence)[:, TAG_BETWEEN]
        before, after = np.full((2, len(sentence) + 1, 2), -np.inf)
        before[0, 1] = after[-1, 1] = 0
        for at in range(len(sentence)):
            before[at + 1] = plus(*(scores[at] + before[at, :, None]))
            after[-at - 2] = plus(*(scores[-at - 1] + after[-at - 1]).T)
        return before, scores, after


def _windows(symbols: NDArray[Any], lengths: NDArray[Any], window: int) -> Ints:
    """By layer, word of the corpus and place in its window, the symbol there."""
    places = np.arange(symbols.shape[1]) + window * np.repeat(np.arange(len(lengths)), lengths)
    padded = np.zeros((len(symbols), symbols.shape[1] + window * (len(lengths) + 1)), np.int32)
    padded[:, places + window] = symbols
    windows: Ints = padded[:, places[:, None] + np.arange(2 * window + 1)]
    return windows


def _log_softmax(scores: NDArray[Any]) -> Doubles:
    shifted = scores - scores.max(axis=1, keepdims=True)
    result: Doubles = shifted - np.log(np.exp(shifted).sum(axis=1, keepdims=True))
    return result


def _fit(
    windows: NDArray[Any], labels: NDArray[Any], symbols: int, settings: ClassifierSettings
) -> Floats:
    """The weights of equation 4 with the highest posterior probability."""
    from scipy.optimize import minimize
    from scipy.sparse import csr_array

    layers, examples, width = windows.shape
    columns = (windows + symbols * np.arange(width, dtype=np.int32)).transpose(1, 0, 2).ravel()
    # Scaled by how often they occur, all weights converge about equally fast.
    counts = np.bincount(columns, minlength=width * symbols)
    scales = (counts / 8 + 1 / settings.variance) ** -0.5
    rows = np.arange(0, len(columns) + 1, layers * width)
    features = csr_array((scales[columns], columns, rows), (examples, width * symbols))
    precisions, right = scales[:, None] ** 2 / settings.variance, (np.arange(examples), labels)

    def loss(flat: Doubles) -> tuple[float, Doubles]:
        weights = flat.reshape(-1, len(TAGS))
        logs = _log_softmax(np.asfortranarray(features @ weights))
        errors, pull = np.exp(logs), precisions * weights
        errors[right] -= 1
        return (pull * weights).sum() / 2 - logs[right].sum(), (features.T @ errors + pull).ravel()

    start, options = np.zeros(len(scales) * len(TAGS)), {"maxiter": settings.iterations}
    found = minimize(loss, start, method="L-BFGS-B", jac=True, options=options).x
    weights: Floats = (found.reshape(-1, len(TAGS)) * scales[:, None]).astype("f4")
    return weights.reshape(width, symbols, len(TAGS))
