"""Where the sentences of a line begin."""

import unicodedata
from collections.abc import Iterator, Sequence
from itertools import pairwise

from fst_mt.text.characters import ends_sentence

_CONTEXT = 3  # words


def later_starts(tokens: Sequence[str], language: str | None) -> tuple[int, ...]:
    """The position of the first token of each sentence but the first."""
    return tuple(_starts(tokens, language)) if any(map(ends_sentence, tokens[:-1])) else ()


def _starts(tokens: Sequence[str], language: str | None) -> Iterator[int]:
    has_capitals = not "".join(tokens).islower()
    words = [at for at, token in enumerate(tokens) if any(map(str.isalnum, token))]
    for last, first in pairwise(words):
        ends = [at for at in range(last + 1, first) if ends_sentence(tokens[at])]
        if not ends or (has_capitals and tokens[first].islower()):
            continue
        after = [unicodedata.category(token[0]) for token in tokens[ends[-1] + 1 : first]]
        if {",", ";", ":"} & {*tokens[ends[-1] : first]}:
            continue
        if tokens[ends[-1]][0] == "." and not _is_full_stop(tokens, last, first, language):
            continue
        # What closes belongs to the sentence before; a quote without a partner mostly closes.
        opening = (
            at
            for at, category in enumerate(after, ends[-1] + 1)
            if category not in ("Pe", "Pf", "Pi") and tokens[at] not in "\"'"
        )
        yield next(opening, first)


def _is_full_stop(tokens: Sequence[str], last: int, first: int, language: str | None) -> bool:
    """sentencex knows the abbreviations and ordinals of many languages."""
    from sentencex import segment

    before = " ".join(tokens[max(0, last + 1 - _CONTEXT) : last + 1])
    after = " ".join(tokens[first : first + _CONTEXT])
    after = after[0].upper() + after[1:]
    parts = segment(language or "en", f"{before}. {after}")
    return any(part.strip().endswith(f"{tokens[last]}.") for part in parts[:-1])
