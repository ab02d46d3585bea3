"""How tokens show that they are parts of a word, or a word with a new spelling."""

from collections.abc import Iterable, Sequence

TIE = "‿"
"""It begins each part of a word but the first: `walk ‿ing`."""
SPELLED_AS = "⇝"
"""It stands between an unknown word and what to write for it: `Mamoutou⇝Mamutu`."""


def is_tied(token: str) -> bool:
    return token[0] == TIE and len(token) > 1


def tied(parts: Sequence[str]) -> tuple[str, ...]:
    """The tokens for the parts of one word."""
    return (parts[0], *(TIE + part for part in parts[1:]))


def joined(tokens: Iterable[str]) -> list[str]:
    """Whole words. A first token keeps its tie, since its word began before."""
    words: list[str] = []
    for token in tokens:
        if words and is_tied(token):
            words[-1] += token[1:]
        else:
            words.append(token)
    return words
