"""Raw text to tokens; `detokenizer` has the way back.

Only punctuation that can be put back is split off. Signs such as `% $ ^ | @` count as letters, so
numbers, addresses, placeholders and code stay whole, and a model copies them as unknown words.

sacremoses, which knows each language's abbreviations, decides about full stops inside a line. It
takes longer to import than all the rest of a short run, so a line without one never loads it.
"""

import logging
import re
from collections.abc import Sequence
from functools import cache, lru_cache
from typing import Any

from fst_mt import lazy
from fst_mt.text.detokenizer import CLITIC, detokenize
from fst_mt.text.languages import (
    ELIDING,
    IDEOGRAPH,
    IDEOGRAPHS,
    UNSPACED,
    WIDE_PUNCTUATION,
    language_code,
)
from fst_mt.text.tokens import split_tokens
from fst_mt.text.verbatim import PRINTF, SPACE, STATEMENT, TAG, TEMPLATE

_logger = logging.getLogger(__name__)

_QUOTES = "\"'«»‹›‘’‚“”„"
_PUNCTUATION = rf".,;:!?¡¿()\[\]{{}}/…–—،؛؟۔।॥։።፣{_QUOTES}{WIDE_PUNCTUATION}"
_EMOJI = "\u2600-\u27bf\U0001f000-\U0001faff"
_INVISIBLE = lazy.pattern("[\xad\u200b\u2060\ufeff]")
_CURLY_APOSTROPHE = lazy.pattern(r"(?<=\w)’(?=\w)")
_ELISION = lazy.pattern(r"[^\W\d_]+'(?=[\w%{])")
_INITIALS = lazy.pattern(r"(?:[^\W\d_]{1,2}\.-?)+[^\W\d_]")
_MAY_BE_SHORTENED = lazy.pattern(r"[\w-]{1,40}")


class Tokenizer:
    """Splits and joins the text of one language, in linear time. Nothing is escaped.

    A line of Chinese or Japanese is split into characters unless it has spaces between its words;
    with `by_character`, it always is. One notice says so, unless the tokenizer is `quiet` or is for
    another language. Some things do not come back from `detokenize`: the kind of a space, `&nbsp;`
    included; invisible characters such as soft hyphens; and the curl of an apostrophe in a word.
    """

    def __init__(
        self, language: str | None = None, by_character: bool = False, *, quiet: bool = False
    ) -> None:
        self.language = language_code(language) if language else None
        self.by_character = by_character
        self._owes_notice = not quiet and (by_character or self.language in (None, *UNSPACED))

    def tokenize(self, line: str) -> list[str]:
        text = " ".join(split_tokens(_INVISIBLE.sub("", line).replace("&nbsp;", " ")))
        text = _CURLY_APOSTROPHE.sub("'", text)
        by_character = self._splits_characters(text)
        last_word_end = len(text.rstrip(f".)] {_QUOTES}"))
        tokens: list[str] = []
        for found in _token_pattern(by_character).finditer(text):
            word, stop, end = (found["word"] or "").replace(" ", SPACE), found["stop"], found.end()
            if not word:
                tokens.append(found[0].replace(" ", SPACE))
            elif stop and self._is_shortened(word, text[end : end + 2], end > last_word_end):
                tokens.append(word + stop)
            else:
                tokens += self._split_apostrophes(word) if "'" in word else [word]
                if stop:
                    tokens.append(stop)
        return tokens

    def detokenize(self, tokens: Sequence[str]) -> str:
        return detokenize(tokens, self.language)

    def _splits_characters(self, text: str) -> bool:
        if not (IDEOGRAPH.search(text) if self.by_character else lacks_spaces(text)):
            return False
        if self._owes_notice:
            self._owes_notice = False
            _logger.warning(
                "Chinese or Japanese text without spaces is split into characters. "
                "To work with words, segment both the training text and the input."
            )
        return True

    def _is_shortened(self, word: str, following: str, ends_line: bool) -> bool:
        """Whether the full stop after `word` is part of it."""
        if _INITIALS.fullmatch(word):
            return True
        if ends_line or not _MAY_BE_SHORTENED.fullmatch(word):
            return False
        return _moses_keeps_stop(self.language or "en", word, following.lstrip()[:1])

    def _split_apostrophes(self, word: str) -> list[str]:
        if self.language not in ELIDING:
            stem, apostrophe, ending = word.rpartition("'")
            is_clitic = CLITIC.fullmatch(apostrophe + ending) and not stem.endswith("%")
            return [stem, apostrophe + ending] if is_clitic else [word]
        pieces, begin = [], 0
        while elision := _ELISION.match(word, begin):
            pieces.append(elision[0])
            begin = elision.end()
        return [*pieces, word[begin:]]


def lacks_spaces(line: str) -> bool:
    """Whether `line` has Chinese or Japanese, and no space that can only be a word boundary."""
    return bool(IDEOGRAPH.search(line)) and not _word_boundary().search(line)


def mostly_lack_spaces(lines: Sequence[object]) -> bool:
    """Whether this is a corpus of unsegmented Chinese or Japanese, where a space is an accident."""
    return 2 * sum(isinstance(line, str) and lacks_spaces(line) for line in lines) > len(lines)


@cache
def _word_boundary() -> re.Pattern[str]:
    # Spaces around Latin words and after punctuation are found in unsegmented text too.
    return re.compile(rf"[{IDEOGRAPHS}]\s+[{IDEOGRAPHS}{WIDE_PUNCTUATION}.,!?]")


@cache
def _token_pattern(by_character: bool) -> re.Pattern[str]:
    """Each search for a closing bracket ends at the next opening one, which keeps this linear."""
    alone = IDEOGRAPHS if by_character else ""
    in_url = rf"""[^\s<>()"«»“”„…{WIDE_PUNCTUATION}{alone}]"""
    return re.compile(
        rf"""
        (?: (?:https?|s?ftp|file):// | www\.
          | (?<![^\s({_QUOTES}]) (?<![^\s(][{_QUOTES}])      # at the start of a word:
            (?: (?: ~ | \.\.? )? / (?=[\w.%{{]) | [A-Za-z]:\\  # /tmp  ~/a  C:\a
              | (?: [a-z\d-]++ \. )++ [a-z]{{2,}}+ /        # example.org/a
            )
        ) (?: {TEMPLATE} | {in_url} | \({in_url}*+\) )+ (?<![.,;:!?'’\]])
        | {TAG} | {STATEMENT} | !=
        | (?<!\S) [:;]-?[()DP] (?!\S)                   # :-)
        | [{_EMOJI}] [{_EMOJI}\u200d\ufe0f]*
        | (?P<word> (?:
            (?: (?<![^\s(]) \. )?                      # .5
            (?: {PRINTF} | {TEMPLATE}
              | [^\s<&%{_PUNCTUATION}{_EMOJI}{alone}]++ | %
              | (?!{TAG}) < | & (?: \#?\w++; )?           # x<y  &amp;
            )
            (?: \( [\w,]*+ \) | \[ [^\s\[\]]*+ \]       # %(n)d  a[0]
              | (?<==) " [^\s"]*+ "                     # id="a"
              | [.:'–] (?=-?[\w%{{]) (?![{alone}\s])    # 3.5  10:30  don't
              | (?<=\d) , (?=\d)
              | (?<=[\d}}]) / (?=\S) | / (?=[\d{{%])    # 1/2, but not and/or
            )*+
          )++ )
          (?P<stop> \. (?!\.) )?
        | \.+ | [!?]+ | \S
        """,
        re.VERBOSE,
    )


@lru_cache(maxsize=1 << 14)
def _moses_keeps_stop(language: str, word: str, next_character: str) -> bool:
    return "." not in _moses(language).tokenize(f"{word}. {next_character}", escape=False)[:-1]


@cache
def _moses(language: str) -> Any:
    from sacremoses import MosesTokenizer

    return MosesTokenizer(language)
