"""A tagger that is trained on a treebank.

A conditional random field gives each word one label, its UPOS and XPOS together. Its weights are
learned as in Crammer et al., "Online Passive-Aggressive Algorithms". The `lexicon` adds the rest,
and a second CRF corrects the features that `agreement` decides.
"""

import json
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cached_property, lru_cache
from itertools import chain, groupby
from sys import intern
from typing import Self

import numpy as np

from fst_mt.errors import InputError
from fst_mt.models.chain import Crf, Templates, around, fit
from fst_mt.storage import Arrays
from fst_mt.tagging.agreement import Agreement
from fst_mt.tagging.lexicon import Table, edit_between, edited, learn_table, look_up
from fst_mt.tagging.tagger import Tagger, as_in_treebanks
from fst_mt.text import Sentence, Tokenizer, Vocabulary
from fst_mt.text.conllu import parse_conllu
from fst_mt.text.files import PathArgument, read_lines
from fst_mt.text.languages import language_code
from fst_mt.text.sentence import NO_TAG

LAYERS = ("pos", "xpos", "feats", "lemma")

_COMMON_LABELS = 48
"""Time grows with the square of this. A rarer pair of tags is labelled by its UPOS alone."""
_CACHED_WORDS = 1 << 16
_INNER = "agreement_"


def read_treebank(
    path: PathArgument, encoding: str | None = None, language: str | None = None
) -> list[Sentence]:
    """CoNLL-U with the tokens that a tagger will meet: `zum`, where the file has `zu dem`."""
    split = Tokenizer(language, quiet=True).tokenize
    sentences = list(parse_conllu(read_lines(path, encoding), path, split))
    if not any(sentence.tags for sentence in sentences):
        raise InputError("no word has a part of speech", "Give CoNLL-U with UPOS or XPOS.", path)
    return sentences


class CrfTagger(Crf, Tagger):
    """It gives those of the layers `pos`, `xpos`, `feats` and `lemma` that its treebank had."""

    _kind = "tagger"

    def __init__(self, features: Vocabulary, arrays: Arrays) -> None:
        super().__init__(features, arrays)
        self._language = str(arrays["language"]) or None
        self._tables: dict[str, Table] = json.loads(arrays["lexicon"].tobytes())
        inner = {k.removeprefix(_INNER): v for k, v in arrays.items() if k.startswith(_INNER)}
        self._agreement = Agreement.unpacked(inner) if inner else None

    @classmethod
    def train(
        cls, sentences: Iterable[Sentence], language: str | None = None, iterations: int = 8
    ) -> Self:
        """From those that have parts of speech, each as it is written and also in lower case."""
        tagged = [sentence for sentence in sentences if sentence.tags]
        if not tagged:
            raise InputError("no sentence has tags to learn from", "Give some from CoNLL-U.")
        words, labels = [as_in_treebanks(one.words) for one in tagged], _labels(tagged)
        examples = (
            (_features(version), row)
            for written, row in zip(words, labels, strict=True)
            for version in dict.fromkeys([tuple(written), tuple(map(str.lower, written))])
        )
        features, arrays = fit(examples, "pa", max_iterations=iterations)

        def entries(layer: str) -> Iterator[tuple[str, str, str]]:
            for sentence, written, row in zip(tagged, words, labels, strict=True):
                values: Iterable[str] = sentence.layers.get(layer, [NO_TAG] * len(row))
                if layer == "lemma":
                    values = map(edit_between, written, values)
                yield from zip(row, written, values, strict=True)

        tables = {layer: learn_table(entries(layer), layer == "lemma") for layer in LAYERS}
        lexicon = json.dumps({layer: table for layer, table in tables.items() if table})
        arrays["lexicon"] = np.frombuffer(lexicon.encode(), np.uint8)
        arrays["language"] = np.array(language_code(language or ""))
        if agreement := Agreement.train(tagged, labels, iterations):
            arrays |= {_INNER + name: array for name, array in agreement.packed().items()}
        return cls(features, arrays)

    @property
    def language(self) -> str | None:
        return self._language

    def annotate(self, words: list[str]) -> Sentence:
        labels = self.best_labels(_features(words))
        sentence = Sentence.of_tokens(words)
        columns = zip(*map(self._analysis, labels, words), strict=True)
        sentence.layers = dict(zip(self._tables, columns, strict=True))
        if self._agreement:
            sentence.layers["feats"] = self._agreement.correct(sentence, labels)
        return sentence

    @cached_property
    def _analysis(self) -> Callable[[str, str], tuple[str, ...]]:
        """From a label and a word to its value in each layer."""

        @lru_cache(_CACHED_WORDS)
        def analysis(label: str, word: str) -> tuple[str, ...]:
            values = {k: look_up(v, label, word) for k, v in self._tables.items()}
            if "lemma" in values:
                values["lemma"] = edited(word, values["lemma"])
            return tuple(map(intern, values.values()))

        return analysis

    def __str__(self) -> str:
        return f"a CRF that gives {', '.join(self._tables)}"


def _labels(sentences: Sequence[Sentence]) -> list[list[str]]:
    rows = [
        list(zip(*(one.layers[name] for name in LAYERS[:2] if name in one.layers), strict=True))
        for one in sentences
    ]
    common = dict(Counter(chain(*rows)).most_common(_COMMON_LABELS))
    has_upos = any("pos" in one.layers for one in sentences)
    # Without UPOS, an XPOS' first letter is usually its part of speech.
    coarse = slice(None if has_upos else 1)
    return [[" ".join(one) if one in common else one[0][coarse] for one in row] for row in rows]


def _features(written: Sequence[str]) -> Templates:
    words = [word.lower() for word in written]
    # In a sentence with one case only, a word's case tells nothing.
    is_cased = words != list(written) and not "".join(written).isupper()
    shapes = [_shape(word) for word in written] if is_cased else [f"{_shape(w)}_" for w in words]
    shapes[0] += "^"
    endings, next_shapes = [word[-2:] for word in words], around(shapes, 1)
    pairs = (endings, shapes), (endings, next_shapes), (words, next_shapes)
    return [
        [""] * len(words),
        *(around(items, at) for items in (words, endings, shapes) for at in (-1, 1)),
        *(words, endings, shapes),
        *([word[-size:] for word in words] for size in (1, 3, 4, 5)),
        *([word[:size] for word in words] for size in (2, 3)),
        *([f"{one} {other}" for one, other in zip(*pair, strict=True)] for pair in pairs),
        [f"{word[:2]} {word[-1]}" for word in words],
        [str(min(len(word), 10)) for word in words],
    ]


@lru_cache(_CACHED_WORDS)
def _shape(word: str) -> str:
    """`Xx-9` for `Formel-1`."""
    kinds = (
        "X" if c.isupper() else "x" if c.isalpha() else "9" if c.isdigit() else ".-"[c == "-"]
        for c in word
    )
    return "".join(kind for kind, _ in groupby(kinds))[:4]
