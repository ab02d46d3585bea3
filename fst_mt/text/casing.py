"""Capitals: `Truecaser` removes those that only position or emphasis explains, and `restore_case`
puts those at the start of a sentence back."""

import re
from collections import Counter
from collections.abc import Callable, Container, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import pairwise
from pathlib import Path
from typing import Any, Self
from unicodedata import normalize

import numpy as np
from numpy.typing import NDArray

from fst_mt import lazy
from fst_mt.storage import Ints, load_arrays, reading_model, save_arrays
from fst_mt.text.characters import ends_sentence, shape
from fst_mt.text.spelling import CLITIC
from fst_mt.text.vocabulary import Vocabulary

# The case of anything else, such as an address or a placeholder, is part of its meaning.
_PLAIN_WORD = lazy.pattern(r"['‘]?[^\W\d_]+(?:[-'‘·][^\W\d_]*)*+\.?")
_LETTER_OR_DIGIT = lazy.pattern(r"[^\W_]")
# Any other tag may stand for a word: `<file> is missing`.
_LAYOUT = lazy.pattern(r"</.*|<.*/>|<(?:p|br|hr|li|div|td|h\d)\b.*>", re.IGNORECASE)
_QUOTES = frozenset('"«»“”„')
_CACHED_TOKENS = 1 << 16
_ACRONYM_COUNT = 3
"""A word in capitals that is seen this often is not mere emphasis: `US` beside `us`."""


@dataclass(frozen=True, eq=False)
class Truecaser:
    """Each word's usual case: its most frequent form inside the sentences of a corpus."""

    forms: Vocabulary
    """The corpus' words, each also in lower case."""
    usual: Ints
    """For each form, the number of its word's usual form."""
    attested: NDArray[np.bool_]
    """For each form, whether it is a proper spelling inside a sentence."""
    cased: bool
    """Whether the corpus begins its sentences with capitals."""

    @classmethod
    def learn(cls, sentences: Iterable[Sequence[str]]) -> Self:
        inside: Counter[str] = Counter()
        elsewhere: Counter[str] = Counter()
        capitals_lead = 0
        for tokens in sentences:
            starts = list(sentence_starts(tokens))
            capitals_lead += sum(tokens[at][0].isupper() - tokens[at][0].islower() for at in starts)
            if _is_shouted(tokens):
                elsewhere.update(tokens)
            else:
                elsewhere.update(tokens[at] for at in starts)
                for begin, end in pairwise([-1, *starts, len(tokens)]):
                    inside.update(tokens[begin + 1 : end])
        words = [word for word in inside + elsewhere if _is_plain(word)]
        words.sort(key=lambda word: (inside[word], not word.isupper(), elsewhere[word]))
        usual = {_folded(word): word for word in words}  # the last, most frequent form stays
        forms = [*dict.fromkeys([*words, *usual])]
        vocabulary = Vocabulary(forms)
        return cls(
            vocabulary,
            np.array(vocabulary.find([usual[_folded(form)] for form in forms]), np.int32),
            np.array(
                [inside[form] >= (_ACRONYM_COUNT if _all_capitals(form) else 1) for form in forms],
                bool,
            ),
            capitals_lead > 0,
        )

    def apply(self, tokens: Sequence[str]) -> list[str]:
        """Give their usual case to words that start a sentence or are in capitals.

        So too for a word typed in lower case that the corpus never has so, and for any form that a
        lower-cased corpus lacks. Other capitals may mark a name (`Bill`), and stay.
        """
        result = list(tokens)
        starts = set(sentence_starts(tokens))
        shouted = _is_shouted(tokens)
        for at, (usual, is_free) in enumerate(map(self._look_up, tokens)):
            if shouted or is_free or (at in starts and not _all_capitals(tokens[at])):
                result[at] = usual
        return result

    def is_attested(self, word: str) -> bool:
        """Whether the corpus has this very spelling inside a sentence."""
        (form,) = self.forms.find([word])
        return form >= 0 and bool(self.attested[form])

    @cached_property
    def _look_up(self) -> Callable[[str], tuple[str, bool]]:
        """A token's usual form, and whether it takes that even inside a sentence."""

        @lru_cache(_CACHED_TOKENS)
        def look_up(token: str) -> tuple[str, bool]:
            if not _is_plain(token):
                return token, False
            form, folded = self.forms.find([token, _folded(token)])
            usual = token if folded < 0 else self.forms[int(self.usual[folded])]
            is_attested = form >= 0 and self.attested[form]
            return usual, not is_attested and (
                token.islower() or _all_capitals(token) or not self.cased
            )

        return look_up

    def __reduce__(self) -> tuple[Any, ...]:
        return Truecaser, (self.forms, self.usual, self.attested, self.cased)

    def save(self, folder: Path) -> None:
        self.forms.save(folder / "forms")
        cased = np.array([self.cased])
        save_arrays(folder, {"usual": self.usual, "attested": self.attested, "cased": cased})

    @classmethod
    def load(cls, folder: Path) -> Self:
        forms, arrays = Vocabulary.load(folder / "forms"), load_arrays(folder)
        with reading_model(folder):
            if not len(forms) == len(arrays["usual"]) == len(arrays["attested"]):
                raise ValueError("its tables differ in length")
            return cls(forms, arrays["usual"], arrays["attested"], bool(arrays["cased"][0]))


def restore_case(
    tokens: Sequence[str], language: str | None = None, fixed: Container[str] = ()
) -> list[str]:
    """Begin each sentence with a capital.

    Addresses, placeholders and words such as `iPhone` and `fixed` words stay as they are.
    """
    result = list(tokens)
    for at in sentence_starts(tokens):
        if _is_lower_case_word(word := tokens[at]) and word not in fixed:
            # A glottal stop has no capital, and leaves it to the next letter: `ʻŌlelo`.
            first = 0 if CLITIC.fullmatch(word) else _first_cased(word)
            dotted = word[first] == "i" and language in ("az", "tr")
            capital = "İ" if dotted else word[first].title()
            result[at] = normalize("NFC", word[:first] + capital + word[first + 1 :])
    return result


def _first_cased(word: str) -> int:
    return next(at for at, letter in enumerate(word) if letter.islower())


def _is_plain(token: str) -> bool:
    has_case = token.lower() != token.upper()
    return token.isalpha() or (has_case and _PLAIN_WORD.fullmatch(shape(token)) is not None)


def _is_lower_case_word(token: str) -> bool:
    return token.partition("-")[0].islower() and _is_plain(token)


def _all_capitals(token: str) -> bool:
    return token.isupper() and sum(map(str.isalpha, token)) > 1


def _is_shouted(tokens: Sequence[str]) -> bool:
    return "".join(tokens).isupper() and sum(map(str.isupper, tokens)) > 1


def _folded(word: str) -> str:
    """What a word's forms have in common. In Turkish, `İ` goes with `i`, and `I` with `ı`."""
    lower = word.replace("İ", "i").lower()
    return "i" + lower[1:] if lower.startswith("ı") else lower


def sentence_starts(tokens: Sequence[str]) -> Iterator[int]:
    """The position of the first word of each sentence, and of speech after a colon."""
    expected, quoting, previous = True, False, ""
    for position, token in enumerate(tokens):
        if token[0] == "<" and _LAYOUT.fullmatch(token):
            continue
        if token[0].isalnum() or _LETTER_OR_DIGIT.search(token):
            if expected:
                yield position
            expected = False
        elif ends_sentence(token):
            expected = True
        elif token in _QUOTES:
            quoting = not quoting
            if quoting and previous == ":":
                expected = True
            elif not quoting and previous in ("?", "!"):  # "Why?" he asked.
                expected = False
        elif token == ",":
            expected = False
        previous = token
