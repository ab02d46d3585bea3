"""Back-off n-gram models over any stream of symbols: words, tuples or classes."""

import logging
import math
from collections.abc import Iterable, Iterator
from functools import cached_property
from pathlib import Path
from typing import Self

import numpy as np

from fst_mt._native import core
from fst_mt.errors import InputError
from fst_mt.models import arpa
from fst_mt.storage import Floats, load_arrays, reading_model, save_arrays
from fst_mt.text import Ragged, Vocabulary, split_tokens
from fst_mt.text.files import PathArgument, read_lines

_logger = logging.getLogger(__name__)

_FORMAT_1 = ("unigrams", "slots", "contexts")
# The record of _native/ngrams/ngram_model.h.
_ARC = np.dtype([("key", "u4"), ("log_prob", "f4"), ("next", "u4")])


class NgramModel:
    """Made by `estimate`, `read_arpa` or `load`. Scores are natural log probabilities.

    Sentence start, sentence end and the unknown word are not in the vocabulary, so `<s>` and
    `<unk>` are words like any other. `counts` has the number of n-grams of each order, with those
    three among the unigrams.
    """

    def __init__(
        self, native: core.NgramModel, counts: Iterable[int], vocabulary: Vocabulary | None = None
    ) -> None:
        self.native, self.counts, self._words = native, tuple(counts), vocabulary

    @classmethod
    def estimate(
        cls,
        corpus: Ragged,
        vocabulary: Vocabulary | int,
        order: int,
        name: str = "n-gram model",
        *,
        over_classes: bool = False,
        whole_order: int | None = None,
        quiet: bool = False,
    ) -> Self:
        """Interpolated modified Kneser-Ney, as in Heafield, Pouzyrevsky, Clark and Koehn,
        "Scalable Modified Kneser-Ney Language Model Estimation".

        It is unpruned up to `whole_order`, by default throughout. A longer n-gram is left out if
        its context was seen only once; the others keep their probabilities.

        The corpus holds numbers in `vocabulary`, which for nameless symbols is just its size. An
        entry that never occurs scores as the unknown word. Messages call the model `name`.
        Induced classes are never rare, so `over_classes` keeps quiet about the unigrams' discounts,
        and `quiet` about all.
        """
        words = vocabulary if isinstance(vocabulary, Vocabulary) else None
        size = len(vocabulary) if isinstance(vocabulary, Vocabulary) else vocabulary
        if order < 1:
            raise InputError(f"the {name} cannot have order {order}", "Use 1 or more.")
        if ((corpus.values < 0) | (corpus.values >= size)).any():
            problem = f"the corpus of the {name} has a number outside its vocabulary of {size}"
            raise InputError(problem, "Encode the corpus with that vocabulary.")
        whole_order = order if whole_order is None else max(whole_order, 1)
        native, counts, fixed_orders = core.NgramModel.estimate(corpus, size, order, whole_order)
        fixed_orders = [fixed for fixed in fixed_orders if fixed > 1 or not over_classes]
        if fixed_orders and not quiet:
            _logger.warning(
                "%s: too few rare n-grams to estimate Kneser-Ney discounts for order %s; "
                "using 0.5, 1 and 1.5",
                name,
                ", ".join(map(str, fixed_orders)),
            )
        return cls(native, counts, words)

    @property
    def order(self) -> int:
        return len(self.counts)

    @cached_property
    def vocabulary(self) -> Vocabulary:
        """The model's words. Nameless symbols go by their numbers: `0`, `1` and so on."""
        if self._words is None:
            return Vocabulary(map(str, range(self.native.vocabulary_size())))
        return self._words

    def score(self, words: Iterable[str]) -> float:
        """The score of a whole sentence, with its end. A string is split into tokens."""
        rows = self._encode([words])
        return float(self.native.score_rows(rows, True)[0])

    def score_fragments(self, rows: Ragged) -> Floats:
        """The score of each row of word numbers, with no context before it and no end after it."""
        return self.native.score_rows(rows, False).astype(np.float32)

    def perplexity(self, sentences: Iterable[Iterable[str]] | Ragged) -> float:
        """Per word and sentence end, unknown words included."""
        rows = sentences if isinstance(sentences, Ragged) else self._encode(sentences)
        if not len(rows):
            raise InputError("there is no sentence to measure perplexity on", "Give at least one.")
        total = self.native.score_rows(rows, True).sum()
        return math.exp(-total / (len(rows.values) + len(rows)))

    def ngrams(self) -> Iterator[arpa.Ngrams]:
        """The n-grams of each order, sorted by their symbols."""
        records = self.native.arrays()[0].view(_ARC)
        inverse = np.uint32(pow(self.native.key_of(1), -1, 2**32))
        # The contexts of one length, and the symbols of each.
        states, prefixes = np.zeros(1, np.int64), np.empty((1, 0), np.int32)
        for order in range(1, self.order + 1):
            sizes = records["key"][states].astype(np.int64)
            owners = np.repeat(np.arange(len(states)), sizes)
            slots = np.arange(len(owners)) - (np.cumsum(sizes) - sizes)[owners]
            arcs = records[states[owners] + 1 + slots]
            last = (arcs["key"] * inverse).astype(np.int32)
            is_new = last == slots if order == 1 else (slots == 0) | (last != np.roll(last, 1))
            arcs, symbols = arcs[is_new], np.column_stack([prefixes[owners], last])[is_new]
            is_context = arcs["next"] > states.max(initial=0)
            states, prefixes = arcs["next"][is_context].astype(np.int64), symbols[is_context]
            weights = np.where(is_context, records["log_prob"][arcs["next"]], np.float32(0))
            ranking = np.lexsort(symbols.T[::-1])
            yield arpa.Ngrams(symbols[ranking], arcs["log_prob"][ranking], weights[ranking])

    @classmethod
    def read_arpa(cls, path: PathArgument, encoding: str | None = None) -> Self:
        """Read any tool's model. Prefixes that pruning has removed are put back, and counted."""
        return cls.parse_arpa(read_lines(path, encoding), path)

    @classmethod
    def parse_arpa(cls, lines: Iterable[str], path: PathArgument) -> Self:
        """`read_arpa` for the lines of a file that is already open."""
        vocabulary, orders = arpa.parse(lines, path)
        return cls(*core.NgramModel.from_lists(len(vocabulary), orders), vocabulary)

    def write_arpa(self, path: PathArgument, names: Iterable[str] | None = None) -> None:
        """Write the model, with `names` in the place of its vocabulary if they are given."""
        words, size = list(self.vocabulary if names is None else names), len(self.vocabulary)
        if len(words) != size:
            problem = f"there are {len(words)} names for the model's {size} symbols"
            raise InputError(problem, "Give one for each.")
        arpa.write(path, words, self.counts, self.ngrams())

    def save(self, folder: Path) -> None:
        (arcs,), named = self.native.arrays(), np.array(self._words is not None)
        save_arrays(folder, {"arcs": arcs, "counts": np.array(self.counts), "named": named})
        if self._words is not None:
            self._words.save(folder / "vocabulary")

    @classmethod
    def load(cls, folder: Path) -> Self:
        """Map a saved model into memory, in constant time. One of format 1 is converted."""
        arrays = load_arrays(folder)
        with reading_model(folder):
            if "arcs" in arrays:
                native = core.NgramModel(arrays["arcs"])
            else:
                native = core.NgramModel.from_format_1(*(arrays[name] for name in _FORMAT_1))
            words = Vocabulary.load(folder / "vocabulary") if arrays["named"].all() else None
            if words is not None and len(words) != native.vocabulary_size():
                raise ValueError("the vocabulary is another model's")
            return cls(native, arrays["counts"].tolist(), words)

    def _encode(self, sentences: Iterable[Iterable[str]]) -> Ragged:
        return Ragged.from_rows(
            self.vocabulary.find(split_tokens(words) if isinstance(words, str) else list(words))
            for words in sentences
        )

    def __repr__(self) -> str:
        return f"<NgramModel of order {self.order} with {sum(self.counts):,} n-grams>"
