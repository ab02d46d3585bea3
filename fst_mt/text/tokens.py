"""The one definition of a token."""

import unicodedata


def split_tokens(text: str) -> list[str]:
    """Split at every kind of Unicode space, and compose accents (NFC).

    So a token is never empty and never holds a space, and every format may rely on that.
    """
    return unicodedata.normalize("NFC", text).split()


def as_token(text: str) -> str:
    """Make one token of text that may hold spaces, as a CoNLL-U form may: `10 000` is `10_000`."""
    return "_".join(split_tokens(text)) or "_"
