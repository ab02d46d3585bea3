"""Where the sentences of a line begin."""

import unicodedata
from collections.abc import Iterator, Sequence
from itertools import pairwise

from fst_mt.text.characters import ends_sentence
from fst_mt.text.verbatim import is_verbatim

_ANY_WORD = "Word"


def later_starts(tokens: Sequence[str], language: str | None) -> tuple[int, ...]:
    """The position of the first token of each sentence but the first."""
    return tuple(_starts(tokens, language)) if any(map(ends_sentence, tokens[:-1])) else ()


def _starts(tokens: Sequence[str], language: str | None) -> Iterator[int]:
    has_capitals = not "".join(tokens).islower()
    words = [at for at, token in enumerate(tokens) if any(map(str.isalnum, token))]
    for last, first in pairwise(words):
        ends = [at for at in range(last + 1, first) if ends_sentence(tokens[at])]
        if not ends or {",", ";", ":"} & {*tokens[ends[-1] : first]}:
            continue
        mark, initial = tokens[ends[-1]], tokens[first][0]
        lacks_capital = initial.title() != initial and not is_verbatim(tokens[first])
        if mark.isascii() and has_capitals and lacks_capital:
            continue
        if mark[0] != "." or _is_full_stop(tokens, last, first, language):
            yield next((at for at in range(ends[-1] + 1, first) if not _closes(tokens, at)), first)


def _closes(tokens: Sequence[str], at: int) -> bool:
    """After a full stop. German closes with the quote that opens in English."""
    if (token := tokens[at]) in ("'", '"'):
        return token not in tokens[at + 1 :] or tokens[:at].count(token) % 2 == 1
    return unicodedata.category(token[0]) in ("Pe", "Pf", "Pi")


def _is_full_stop(tokens: Sequence[str], last: int, first: int, language: str | None) -> bool:
    """sentencex knows the abbreviations and ordinals of many languages."""
    from sentencex import segment

    word, following = tokens[last], tokens[first]
    if is_verbatim(word) and not word.isdecimal():
        return True
    following = following.capitalize() if following.isalpha() else _ANY_WORD
    return len(segment(language or "en", f"{_ANY_WORD} {word}. {following} x")) > 1
