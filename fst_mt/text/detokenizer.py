"""Tokens to readable text: which of the spaces between them to leave out."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from enum import Flag, auto

from fst_mt import lazy
from fst_mt.text.languages import ELIDING, IDEOGRAPH, UNSPACED, WIDE_PUNCTUATION
from fst_mt.text.markup import tag_pairs
from fst_mt.text.verbatim import with_spaces

CLITIC = lazy.pattern(r"'(?:[dmst]|ll|re|ve)", re.IGNORECASE)
"""An ending that is a token of its own: `don 't`, `geht 's`."""

_OPENING = frozenset("([¿¡")
_CLOSING = lazy.pattern(r"[.!?]+|[,;:)\]…،؛؟۔।॥։።፣]")
_SPACED_IN_FRENCH = lazy.pattern("[;:«»]|[!?]+")
_COMPOUND_END = lazy.pattern(r"-[^\W\d]")  # „Stopp“-Schild
_WIDE = frozenset(WIDE_PUNCTUATION)
# One language's opening quote is another's closing quote: „so“, “so”, ”so”, «so», »so«.
_CLOSED_BY = {
    **{'"': '"', "'": "'", "„": "“”", "“": "”", "”": "”", "‚": "‘’", "‘": "’", "’": "’"},
    **{"«": "»", "»": "«»", "‹": "›", "›": "‹›"},
}
_OPEN_WITHOUT_PARTNER = frozenset("„“‚‘«‹")


class _Joins(Flag):
    NEITHER = 0
    LEFT = auto()
    RIGHT = auto()
    BOTH = LEFT | RIGHT


def detokenize(tokens: Sequence[str], language: str | None = None) -> str:
    """Join tokens. Only spaces are decided here: no token changes."""
    pieces: list[str] = []
    joins_next = True
    for token, joins in zip(tokens, _sides(tokens, language), strict=True):
        if not (joins_next or _Joins.LEFT in joins or _unspaced(pieces[-1], token, language)):
            pieces.append(" ")
        pieces.append(with_spaces(token))
        joins_next = _Joins.RIGHT in joins
    return "".join(pieces)


def _unspaced(left: str, right: str, language: str | None) -> bool:
    sides = IDEOGRAPH.match(left[-1:]), IDEOGRAPH.match(right)
    return any(sides) if language in UNSPACED else all(sides)


def _sides(tokens: Sequence[str], language: str | None) -> Iterator[_Joins]:
    """The neighbours that each token is written together with."""
    open_quotes: list[str] = []
    to_come, pairs = Counter(tokens), tag_pairs(tokens)
    tags = dict.fromkeys(pairs, _Joins.RIGHT) | dict.fromkeys(pairs.values(), _Joins.LEFT)
    for position, token in enumerate(tokens):
        to_come[token] -= 1
        previous = tokens[position - 1] if position else ""
        ends_compound = previous in _CLOSED_BY and _COMPOUND_END.match(token)
        if token.isalnum() or (language == "fr" and _SPACED_IN_FRENCH.fullmatch(token)):
            yield _Joins.NEITHER
        elif position in tags:
            yield tags[position]
        elif open_quotes and token in _CLOSED_BY and token in _CLOSED_BY[open_quotes[-1]]:
            open_quotes.pop()
            yield _Joins.LEFT
        elif token in _CLOSED_BY:
            # A quote without a partner mostly ends earlier speech, or a word: `the dogs' bowl`.
            introduced = previous in ("", ":")
            paired = any(to_come[closing] for closing in _CLOSED_BY[token])
            if introduced or paired or token in _OPEN_WITHOUT_PARTNER:
                open_quotes.append(token)
                yield _Joins.RIGHT
            else:
                yield _Joins.LEFT
        elif token == "/" or token in _WIDE or (token == "—" and language == "en"):
            yield _Joins.BOTH
        elif token in _OPENING or (language in ELIDING and token.endswith("'")):
            yield _Joins.RIGHT
        elif _CLOSING.fullmatch(token) or CLITIC.fullmatch(token) or ends_compound:
            yield _Joins.LEFT
        else:
            yield _Joins.NEITHER
