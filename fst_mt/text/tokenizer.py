"""Raw text to tokens; `detokenizer` has the way back.

Only punctuation that can be put back is split off. Signs such as `% $ ^ | @` count as letters, so
numbers, addresses, placeholders and code stay whole, and a model copies them as unknown words.
The patterns read a line's `shape`, and so serve every script.

sacremoses, which knows each language's abbreviations, decides about full stops inside a line. It
takes longer to import than all the rest of a short run, so a line without one never loads it.
"""

import logging
import re
from collections.abc import Iterable, Sequence
from dataclasses import asdict, replace
from functools import cache, lru_cache
from typing import Any, Self

from fst_mt import lazy
from fst_mt.text.characters import (
    PAUSE,
    PUNCTUATION,
    QUOTES,
    UNSPACED,
    ZERO_WIDTH_SPACE,
    graphemes,
    lacks_spaces,
    mostly_lack_spaces,
    replaced,
    shape,
    visible,
)
from fst_mt.text.detokenizer import Detokenizer
from fst_mt.text.languages import language_code
from fst_mt.text.spelling import CLITIC, Spelling
from fst_mt.text.tokens import split_tokens
from fst_mt.text.verbatim import PRINTF, SPACE, STATEMENT, TAG, TEMPLATE

_logger = logging.getLogger(__name__)

_SAMPLE = 3_000
_PUNCTUATION = re.escape(PUNCTUATION) + "⁎"
_STRAY_BREAK = lazy.pattern(r"\u200b(?<![中กʰ].)(?![中ก])")
_EMPHASIS = lazy.pattern(r"\*++|_++")
_MAY_OPEN = lazy.pattern(rf"(?<![^\s(\[>*_¡。—中กʰ{QUOTES}])(?:\*{{1,3}}+|_{{1,3}}+)[^\s*.]")
_MAY_CLOSE = lazy.pattern(r"(?<=\S)(?:\*++|_++)(?![^\W_中ก]|\(|\.\w)")
_ELISION = lazy.pattern(r"[^\W\d_]+'(?=[\w%{])")
_INITIALS = lazy.pattern(r"(?:(?:[^\W\d_ʰʲ][ʰʲ]*+){1,2}\.-?)+[^\W\d_ʰʲ][ʰʲ]*+")
_MAY_BE_SHORTENED = lazy.pattern(r"[\w-]{1,40}")


class Tokenizer:
    """Splits and joins the text of one language, in linear time. Nothing is escaped.

    This one follows the language's conventions; `TextCodec.learn` makes one that follows a corpus.

    A line in a script without spaces, such as Chinese or Thai, is split into characters unless its
    words are parted; with `by_character`, it always is. One notice says so, unless the tokenizer is
    `quiet` or is for another language. Some things do not come back from `detokenize`: the kind of
    a space, `&nbsp;` included; invisible characters such as soft hyphens; and unusual spacing or an
    unusual curl of an apostrophe.
    """

    _is_first_edition = False
    _spelling: Spelling
    _join: Detokenizer

    def __init__(
        self, language: str | None = None, by_character: bool = False, *, quiet: bool = False
    ) -> None:
        self.language = language_code(language) if language else None
        self.by_character = by_character
        is_expected = self.language in (None, "bo", "ja", "km", "lo", "my", "th", "zh")
        self._owes_notice = not quiet and (by_character or is_expected)
        self._follow(Spelling())

    @classmethod
    def for_corpus(cls, lines: Sequence[str], language: str | None = None) -> Self:
        """One that knows this corpus' `Spelling`."""
        sample = list(map(_clean, lines[sampled(lines)]))
        by_character = mostly_lack_spaces(sample)
        # A few such lines do not make a corpus of unknown language Chinese or Japanese.
        self = cls(language, by_character, quiet=not (by_character or language))
        characters = set().union(*(line for line in lines if not line.isascii()))
        spelling = Spelling.learn(sample, characters | set(".,;:!?"))
        self._follow(replace(spelling, divider="") if by_character else spelling)
        return self

    def learn_spacing(self, lines: Iterable[tuple[str, Sequence[str]]]) -> None:
        """From lines with their tokens."""
        self._join = self._join.learn((self._read(line)[0], tokens) for line, tokens in lines)

    def settings(self) -> dict[str, Any]:
        """For JSON and `from_settings`."""
        learned = {"spelling": asdict(self._spelling), "habits": self._join.habits}
        basic = {"language": self.language, "by_character": self.by_character}
        return basic if self._is_first_edition else basic | learned

    @classmethod
    def from_settings(cls, settings: dict[str, Any]) -> "Tokenizer":
        if "spelling" not in settings:
            from fst_mt.text.first_edition import FirstTokenizer

            return FirstTokenizer(**settings)
        self = cls(settings["language"], settings["by_character"])
        self._follow(Spelling(**settings["spelling"]), dict(settings["habits"]).items())
        return self

    def tokenize(self, line: str) -> list[str]:
        text, shapes = self._read(line)
        by_character = ("中" in shapes or "ก" in shapes) and self._splits_characters(text)
        has_pauses = by_character or self._spelling.divider == ZERO_WIDTH_SPACE
        last_word_end = len(shapes.rstrip(f".)] ⁎{QUOTES}"))
        # Where nobody types capitals, a small letter after a full stop says nothing.
        as_meant = str.upper if text.islower() and not self._is_first_edition else str
        tokens: list[str] = []
        for found in _token_pattern(by_character, self._is_first_edition).finditer(shapes):
            kind, (begin, end) = found.lastgroup, found.span()
            if kind == "plain":
                tokens += text[begin:end].split()
            elif kind == "unspaced":
                tokens += graphemes(text[begin:end])
            elif kind == "pause":
                tokens += [PAUSE] * has_pauses
            elif kind is None:
                tokens.append(self._spelling.known_mark(text[begin:end].replace(" ", SPACE)))
            else:
                stop = found.end("word")
                word, outline = text[begin:stop].replace(" ", SPACE), found["word"]
                following = as_meant(text[end : end + 2]) if end <= last_word_end else None
                if stop < end and self._is_shortened(word, outline, following):
                    tokens.append(word + ".")
                else:
                    tokens += self._split_apostrophes(word, outline) if "'" in outline else [word]
                    tokens += text[stop:end]
        return tokens

    def detokenize(self, tokens: Sequence[str]) -> str:
        return self._join(tokens, self._spelling.write)

    def _follow(self, spelling: Spelling, habits: Iterable[tuple[str, str]] = ()) -> None:
        self._spelling = spelling
        # These three elide even where the corpus is too small to show it.
        elides = spelling.elides or self.language in ("ca", "fr", "it")
        self._join = Detokenizer(self.language, elides, spelling.divider, dict(habits))

    def _read(self, line: str) -> tuple[str, str]:
        """The text to split, and its shape."""
        text, shapes = self._spelling.read(_clean(line))
        if "*" in text or "_" in text:
            shapes = replaced(shapes, _emphasis(shapes), "⁎")
        return text, shapes

    def _lacks_spaces(self, text: str) -> bool:
        return not self._spelling.divider and lacks_spaces(text)

    def _splits_characters(self, text: str) -> bool:
        if not (self.by_character or self._lacks_spaces(text)):
            return False
        if self._owes_notice:
            self._owes_notice = False
            _logger.warning(
                "Text without spaces between its words is split into characters. "
                "To work with words, segment both the training text and the input."
            )
        return True

    def _is_shortened(self, word: str, shapes: str, following: str | None) -> bool:
        """Whether the full stop after `word` is part of it. Nothing follows a line's last word."""
        if "." in word and _INITIALS.fullmatch(shapes):
            return True
        if following is None or not _MAY_BE_SHORTENED.fullmatch(word):
            return False
        return _moses_keeps_stop(self.language or "en", word, following.lstrip()[:1])

    def _split_apostrophes(self, word: str, shapes: str) -> list[str]:
        if not self._join.elides:
            stem, apostrophe, ending = word.rpartition("'")
            is_clitic = CLITIC.fullmatch(apostrophe + ending) and not stem.endswith("%")
            return [stem, apostrophe + ending] if is_clitic else [word]
        pieces, begin = [], 0
        while elision := _ELISION.match(shapes, begin):
            pieces.append(word[begin : elision.end()])
            begin = elision.end()
        return [*pieces, word[begin:]]


def sampled(lines: Sequence[object]) -> slice:
    """Enough of a corpus to show its habits."""
    return slice(None, None, len(lines) // _SAMPLE + 1)


def _clean(line: str) -> str:
    """With plain spaces and nothing invisible, but for U+200B where it may part words."""
    line = visible(line).replace("&nbsp;", " ")
    if ZERO_WIDTH_SPACE in line:
        line = replaced(line, [found.start() for found in _STRAY_BREAK.finditer(shape(line))], "")
    return " ".join(split_tokens(line))


def _emphasis(shapes: str) -> list[int]:
    """The places of the stars and underscores that stand around words, as in `**so**`."""
    places: list[int] = []
    opened: dict[str, range] = {}
    for found in _EMPHASIS.finditer(shapes):
        if found[0] in opened and _MAY_CLOSE.match(shapes, found.start()):
            places += [*opened.pop(found[0]), *range(*found.span())]
        elif _MAY_OPEN.match(shapes, found.start()):
            opened[found[0]] = range(*found.span())
    return places


@cache
def _token_pattern(by_character: bool, is_first_edition: bool) -> re.Pattern[str]:
    """Each search for a closing bracket ends at the next opening one, which keeps this linear."""
    alone = UNSPACED if by_character else ""
    in_url = rf"""[^\s\u200b<>()"«»“”„…。⁎{"" if is_first_edition else "।،"}{alone}]"""
    since = "(?!)" if is_first_edition else ""
    return re.compile(
        rf"""
        (?P<plain> (?: [A-Za-zé][A-Za-zéʰʲ]*+ \  )++ )     # most words, and many at a time
        | {"" if by_character else "(?!)"} (?P<unspaced> [{UNSPACED}] [{UNSPACED}ʰʲ]*+ )
        | (?P<pause> \  (?<=[กʰʲ].) (?=\u200b?ก) | \u200b (?<=[กʰʲ].) \  (?=\u200b?ก) )
        | (?=\S) (?: (?:https?|s?ftp|file):// | www\.
          | (?<![^\s(⁎{QUOTES}]) (?<![^\s(][{QUOTES}])      # at the start of a word:
            (?: (?: ~ | \.\.? )? / (?=[\w.%{{]) | [A-Za-z]:\\  # /tmp  ~/a  C:\a
              | (?: [a-z\d-]++ \. )++ [a-z]{{2,}}+ /        # example.org/a
            )
        ) (?: {TEMPLATE} | {in_url} | \({in_url}*+\) )+ (?<![.,;:!?'’\]])
        | {TAG} | {STATEMENT} | !=
        | (?<!\S) [:;]-?[()DP] (?!\S)                   # :-)
        | ☀ [☀ʰ\u200d]*
        | {since} (?: \# (?=\w) | ⁎++ | ،، | "" )
        | (?P<word> (?:
            (?: (?<![^\s(]) \. )?                      # .5
            (?: {PRINTF} | {TEMPLATE}
              | [^\s\u200b<&%☀{_PUNCTUATION}{alone}]++ | %
              | (?!{TAG}) < | & (?: \#?\w++; )?           # x<y  &amp;
            )
            (?: \( [\w,]*+ \) | \[ [^\s\[\]]*+ \]       # %(n)d  a[0]
              | (?<==) " [^\s"]*+ "                     # id="a"
              | [.:'–] (?=-?[\w%{{]) (?![{alone}\s])    # 3.5  10:30  don't
              | {since} (?<=\w) [‘·] (?=[^\W{UNSPACED}])  # o‘g‘il  col·legi
              | {since} (?<=é) " (?=é\b)                # Hebrew's abbreviations
              | (?<=\d) , (?=\d)
              | (?<=[\d}}]) / (?=\S) | / (?=[\d{{%])    # 1/2, but not and/or
            )*+
          )++ )
          (?P<stop> \. (?!\.) )?
        | \.+ | [!?]+ | [^\s\u200b]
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
