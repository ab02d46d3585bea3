"""`Spelling`: what a corpus shows about its marks, such as which of them are letters."""

import re
import unicodedata
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

from fst_mt import lazy
from fst_mt.text.characters import ZERO_WIDTH_SPACE, replaced, shape
from fst_mt.text.verbatim import is_verbatim

CLITIC = lazy.pattern(r"'(?:[dmst]|ll|re|ve)", re.IGNORECASE)
"""An ending that is a token of its own: `don 't`, `geht 's`."""

WORDSPACE = "\N{ETHIOPIC WORDSPACE}"
"""Once the space between words. Today it is mostly a comma, and two are a full stop."""

_LETTER = "[A-Za-zéʰʲ]"
_INNER_CURL = lazy.pattern(r"’(?<=[^\W中ก]’)(?=[^\W中ก]|[%{])")
_ANY_CURL = lazy.pattern(rf"’(?:(?<={_LETTER}.)|(?={_LETTER}))")
_BESIDE_LETTER = lazy.pattern(rf"['‘:!?·](?:(?<={_LETTER}.)(?![/\\])|(?={_LETTER}))")
_INNER_MARK = lazy.pattern(f"[:!?·](?<={_LETTER}.)(?={_LETTER})")
_OUTER_APOSTROPHE = lazy.pattern(
    rf"['‘’‚](?:(?<![^\s(\[\"“«¿¡].)(?P<first>)(?={_LETTER})|(?<=\S.)(?!\w))"
)
_WORD = lazy.pattern(r"[^\W\d_]++(?:'[^\W\d_]++)*+")
_NAMED_LIKE = {
    **{"FULL STOP": ".", "DANDA": ".", "QUESTION MARK": "?", "EXCLAMATION MARK": "!"},
    **{"COMMA": ",", "SEMICOLON": ";", "COLON": ":", "WORDSPACE": " "},
}
# Of all words, those that must show it.
_INNER_SHARE, _OUTER_SHARE, _ELIDED_SHARE = 0.01, 0.003, 0.01


@dataclass(frozen=True)
class Spelling:
    letters: str = ""
    """Marks that belong to a word even at its edge, as the glottal stop does in Bribri `ye'`."""
    apostrophe: str = "'"
    """How it is written. In a word's token it is always straight."""
    elides: bool = False
    """Whether an apostrophe ends a word: `l' eau`."""
    divider: str = ""
    """What parts words in a script that does not need spaces for that, if anything does."""
    punctuation: str | None = None
    """The marks that the corpus has, commonest first."""

    @classmethod
    def learn(cls, lines: Sequence[str], characters: set[str]) -> Self:
        """From some `lines` of a corpus, and all its `characters`."""
        text = "\n".join(lines)
        shapes, size = shape(text), text.count(" ") + len(lines)
        curled, straight = len(_INNER_CURL.findall(shapes)), text.count("'")
        letters = _inner_letters(text, shapes, size) + _outer_letters(shapes, size)
        if "'" in letters:
            curled = len(_ANY_CURL.findall(shapes))
        marks = sorted(filter(_plain_mark, characters))
        return cls(
            letters,
            "’" if curled > straight else "'",
            "'" not in letters and curled + straight > _ELIDED_SHARE * size and _elides(text, size),
            _divider(text, shapes, max(1, len(lines))),
            "".join(sorted(marks, key=text.count, reverse=True)),
        )

    def read(self, text: str) -> tuple[str, str]:
        """The text with one spelling for each mark, and its `shape`."""
        if WORDSPACE in text and (self.divider == WORDSPACE or self._lacks(WORDSPACE)):
            text = text.replace(2 * WORDSPACE, "\N{ETHIOPIC FULL STOP}")
            text = " ".join(text.replace(WORDSPACE, " ").split())
        shapes = shape(text)
        if "’" in text:
            curls = _ANY_CURL if "'" in self.letters else _INNER_CURL
            places = [found.start() for found in curls.finditer(shapes)]
            text, shapes = replaced(text, places, "'"), replaced(shapes, places, "'")
        if self.letters:
            places = [found.start() for found in _BESIDE_LETTER.finditer(shapes)]
            shapes = replaced(shapes, [at for at in places if text[at] in self.letters], "é")
        return text, shapes

    def write(self, token: str) -> str:
        if "'" not in token or token == "'" or is_verbatim(token):
            return token
        return token.replace("'", self.apostrophe)

    def known_mark(self, token: str) -> str:
        """A mark that the corpus lacks is read as the one that it has for the purpose."""
        if token.isascii() or not self._lacks(token) or not (plain := _plain_mark(token)):
            return token
        return next((one for one in self.punctuation or "" if _plain_mark(one) == plain), plain)

    def _lacks(self, mark: str) -> bool:
        return self.punctuation is not None and mark not in self.punctuation


def _divider(text: str, shapes: str, lines: int) -> str:
    for divider in ZERO_WIDTH_SPACE, WORDSPACE:
        if text.count(divider) >= max(lines, text.count(" ")):
            return divider
    return " " if 2 * shapes.count("ก") > len(text) - shapes.count("ʰ") else ""


def _plain_mark(character: str) -> str | None:
    """The mark of ASCII that does the same work."""
    if len(character) > 1 or shape(character) not in ".,;:!?।،。":
        return None
    name = unicodedata.name(character)
    return next((mark for ending, mark in _NAMED_LIKE.items() if name.endswith(ending)), None)


def _inner_letters(text: str, shapes: str, size: int) -> str:
    """The marks that often stand between two letters, as a colon for a long vowel does."""
    inner = Counter(text[found.start()] for found in _INNER_MARK.finditer(shapes))
    least = max(2, _INNER_SHARE * size)
    return "".join(
        mark for mark, count in inner.items() if count >= max(least, text.count(mark) / 3)
    )


def _outer_letters(shapes: str, size: int) -> str:
    """The apostrophes that often begin or end a word, and mostly not as a pair of quotes."""
    alone: Counter[str] = Counter()
    pairs = 0
    for line in filter(_OUTER_APOSTROPHE.search, shapes.split("\n")):
        opened = []
        for found in _OUTER_APOSTROPHE.finditer(line):
            if found["first"] is not None:
                opened.append(found[0])
            elif opened:
                opened.pop()
                pairs += 1
            elif line[found.start() - 1].isalpha():
                alone[found[0]] += 1
        alone.update(opened)
    counts = {"'": alone["'"] + alone["’"], "‘": alone["‘"]}
    least = max(pairs, _OUTER_SHARE * size)
    return "".join(mark for mark, count in counts.items() if count > least)


def _elides(text: str, size: int) -> bool:
    """Whether what follows an apostrophe is mostly a word by itself."""
    words = Counter(_WORD.findall(text.lower().replace("’", "'")))
    joined = {word: word.rpartition("'")[2] for word in words if "'" in word}
    elided = sum(
        words[word]
        for word, end in joined.items()
        if end in words and not CLITIC.fullmatch("'" + end)
    )
    return elided > max(_ELIDED_SHARE * size, 0.6 * sum(map(words.__getitem__, joined)))
