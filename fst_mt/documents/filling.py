"""Join the lines of a paragraph, and break its translation into lines again."""

import re
import unicodedata

from fst_mt.text.characters import replaced, shape

# No text has these code points. They stand where a line may end: at a space, or without one.
_SPACE, _GAP = "\ufdd0", "\ufdd1"
# These two read a text's `shape`.
_TIGHT_END = re.compile(r"(?<=[中。])\n(?=[中。])|(?<=\w-)\n(?=\w)")
_BEFORE_IDEOGRAPH = re.compile("(?<=[中。])中")
_WORD = re.compile(f"([{_SPACE}{_GAP}]?)([^{_SPACE}{_GAP}]*)")


def columns(text: str) -> int:
    """How wide it is on a terminal."""
    if text.isascii():
        return len(text.expandtabs())
    visible = (one for one in text.expandtabs() if unicodedata.category(one) not in ("Mn", "Cf"))
    return sum(1 + (unicodedata.east_asian_width(one) in "WF") for one in visible)


def unwrapped(text: str) -> str:
    """A line that ends in a hyphen, or in Chinese or Japanese, goes on without a space."""
    tight = [found.start() for found in _TIGHT_END.finditer(shape(text))]
    return replaced(text, tight, "").replace("\n", " ")


def breakable(text: str) -> str:
    """For `filled`, which breaks lines only in text that has been through this."""
    characters = list(text.replace(" ", _SPACE))
    for at in (found.start() for found in _BEFORE_IDEOGRAPH.finditer(shape(text))):
        if unicodedata.category(text[at - 1]) != "Ps":
            characters[at] = _GAP + text[at]
    return "".join(characters)


def filled(text: str, width: float, first: int, later: int, unfit: re.Pattern[str]) -> str:
    """Lines of at most `width` columns, after margins of `first` and then of `later`.

    No new line begins with a word that matches `unfit`.
    """
    words: list[tuple[str, list[str]]] = []
    for gap, word in _WORD.findall(text):
        space = " " * (gap == _SPACE)
        if words and (not word or unfit.match(word)):
            words[-1][1].append(space + word)
        else:
            words.append((space, [word]))
    parts: list[str] = []
    used = first
    for space, run in words:
        word = "".join(run)
        is_full = used + len(space) + columns(word.partition("\n")[0]) > width
        if is_full and parts and not parts[-1].endswith(("\n", "\\", " ")):
            space = "\n"
        parts.append(space + word)
        _, ended, last = parts[-1].rpartition("\n")
        used = (later if ended else used) + columns(last)
    return "".join(parts)
