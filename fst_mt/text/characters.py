"""What each character is to a tokeniser, by its Unicode properties.

`shape` writes a text with one stand-in for each kind of character, so that a short pattern serves
every script. ASCII, quotes, `…` and `–` stand for themselves, and the rest is:

    é  a letter                      ।  the end of a sentence
    中 one of Chinese or Japanese    ،  other punctuation that ends something
    ก  one of Thai, Khmer and so on  ¡  punctuation that begins something
    ʰ  a combining mark or joiner    。 wide punctuation, which has its space built in
    ʲ  one that stacks consonants    —  a dash
    ٠  a digit                       ·  other punctuation, which may be inside a word
    ☀  a pictograph                  ¤  any other sign

`unicodedata` lacks Sentence_Terminal and Line_Break, and `regex` is slow to import. So the two are
written out here, and a test holds them to `regex`.
"""

import unicodedata
from collections.abc import Callable, Sequence

from fst_mt import lazy

QUOTES = "\"'«»‹›‘’‚“”„"
PUNCTUATION = ".,;:!?()[]{}/…–—¡،।。·" + QUOTES
"""The shapes that may be split off a word."""
UNSPACED = "中ก"
"""The shapes of letters that are written without spaces."""
ZERO_WIDTH_SPACE = "\u200b"
PAUSE = "␠"
"""The token for a space in a script such as Thai, where it parts phrases as a comma does."""

_SENTENCE_TERMINAL = lazy.pattern(
    # Less Myanmar's comma and the dot leader, and with Tibetan's shad.
    "[!.?\u0589\u061d-\u061f\u06d4\u0700-\u0702\u07f9\u0837\u0839\u083d\u083e\u0964\u0965"
    "\u0f0d\u0f0e\u104b\u1362\u1367\u1368\u166e\u1735\u1736\u17d4\u17d5\u1803\u1809"
    "\u1944\u1945\u1aa8-\u1aab\u1b4e\u1b4f\u1b5a\u1b5b\u1b5e\u1b5f\u1b7d-\u1b7f\u1c3b\u1c3c"
    "\u1c7e\u1c7f\u203c\u203d\u2047-\u2049\u2cf9-\u2cfb\u2e2e\u2e3c\u2e53\u2e54\u2e60\u2e61"
    "\u3002\ua4ff\ua60e\ua60f\ua6f3\ua6f7\ua876\ua877\ua8ce\ua8cf\ua92f\ua9c8\ua9c9"
    "\uaa5d-\uaa5f\uaaf0\uaaf1\uabeb\ufe12\ufe15\ufe16\ufe52\ufe56\ufe57\uff01\uff0e\uff1f"
    "\uff61\U00010a56\U00010a57\U00010f55-\U00010f59\U00010f86-\U00010f89\U00011047\U00011048"
    "\U000110be-\U000110c1\U00011141-\U00011143\U000111c5\U000111c6\U000111cd\U000111de\U000111df"
    "\U00011238\U00011239\U0001123b\U0001123c\U000112a9\U000113d4\U000113d5\U0001144b\U0001144c"
    "\U000115c2\U000115c3\U000115c9-\U000115d7\U00011641\U00011642\U0001173c-\U0001173e\U00011944"
    "\U00011946\U00011a42\U00011a43\U00011a9b\U00011a9c\U00011c41\U00011c42\U00011ef7\U00011ef8"
    "\U00011f43\U00011f44\U00016a6e\U00016a6f\U00016af5\U00016b37\U00016b38\U00016b44"
    "\U00016d6e\U00016d6f\U00016e98\U0001bc9f\U0001da88]+"
)
_UNSPACED_SCRIPTS = (
    *("THAI ", "LAO ", "KHMER ", "MYANMAR ", "TAI LE ", "NEW TAI LUE ", "TAI THAM ", "TAI VIET "),
    *("AHOM ", "TIBETAN ", "BALINESE ", "JAVANESE "),
)
_INVISIBLE = lazy.pattern("[\xad\u061c\u200e\u200f\u202a-\u202e\u2060-\u206f\ufeff]")
"""Format characters that neither show nor shape a word: Bidi_Control, and hints for line breaks."""
_CLUSTER = lazy.pattern("[^ ](?:ʲก|[ʰʲ])*+")
_RUN = lazy.pattern("[中ก][中กʰʲ]*+")
# Spaces around Latin words and after punctuation are found in unsegmented text too.
_BOUNDARY = lazy.pattern(r"[中กʰ][\s\u200b]++[中ก。।.,!?]")
_LONGEST_WORDS = 4.5
"""Clusters between spaces, on average. What is longer is a phrase."""


class Table(dict[int, str]):
    """For `str.translate`: what a function gives for each character, worked out once."""

    def __init__(self, function: Callable[[str], str]) -> None:
        self._function = function

    def __missing__(self, code: int) -> str:
        found = self[code] = self._function(chr(code))
        return found


def shape(text: str) -> str:
    return text if text.isascii() else text.translate(_SHAPES)


def visible(text: str) -> str:
    """Without direction marks, soft hyphens and the like. Joiners are spelling, and stay, as does
    the zero-width space."""
    return _INVISIBLE.sub("", text)


def replaced(text: str, places: Sequence[int], character: str) -> str:
    if not places:
        return text
    characters = list(text)
    for at in places:
        characters[at] = character
    return "".join(characters)


def graphemes(text: str) -> list[str]:
    """Each character with its combining marks and the consonants stacked on it; no spaces."""
    shapes = shape(text)
    if "ʰ" not in shapes and "ʲ" not in shapes:
        return list(text.replace(" ", ""))
    return [text[found.start() : found.end()] for found in _CLUSTER.finditer(shapes)]


def ends_sentence(token: str) -> bool:
    """Whether it is a full stop, question mark or exclamation mark of any script, or several."""
    return token == "፡፡" or (".." not in token and bool(_SENTENCE_TERMINAL.fullmatch(token)))


def lacks_spaces(line: str) -> bool:
    """Whether it is in a script without spaces, and nobody has parted its words."""
    shapes = shape(line)
    if "中" not in shapes and "ก" not in shapes:
        return False
    if "中" in shapes and not _BOUNDARY.search(shapes):
        return True
    clusters = shapes.count("中") + shapes.count("ก") - shapes.count("ʲก")
    return clusters > _LONGEST_WORDS * len(_RUN.findall(shapes))


def mostly_lack_spaces(lines: Sequence[object]) -> bool:
    """Whether this is a corpus of such lines."""
    return 2 * sum(isinstance(line, str) and lacks_spaces(line) for line in lines) > len(lines)


def _shape(character: str) -> str:
    if character.isascii() or character.isspace() or character in QUOTES + "…–" + ZERO_WIDTH_SPACE:
        return character
    category, name = unicodedata.category(character), unicodedata.name(character, "")
    is_wide = unicodedata.east_asian_width(character) in ("W", "F", "H")
    if category[0] == "P":
        return _punctuation_shape(character, category, name, is_wide)
    # Thai's SARA AM counts as a letter, but begins with a mark.
    first = unicodedata.normalize("NFKD", character)[0]
    if unicodedata.category(first)[0] == "M" or category == "Cf":
        return "ʲ" if name.endswith(("COENG", "VIRAMA", "SAKOT")) else "ʰ"
    if category == "Nd":
        return "٠"
    if not character.isalnum():
        return "☀" if category in ("So", "Sk", "Cn") and character >= "☀" else "¤"
    if is_wide and category in ("Lo", "Lm", "Nl") and "HANGUL" not in name:
        return "中"
    return "ก" if name.startswith(_UNSPACED_SCRIPTS) else "é"


def _punctuation_shape(character: str, category: str, name: str, is_wide: bool) -> str:
    # As `_`, `-` and `%` do, these count as letters.
    if category == "Pc" or any(word in name for word in ("HYPHEN", "MAQAF", "PERCENT", "MILLE")):
        return "¤"
    if is_wide:
        return "。"
    if ends_sentence(character):
        return "।"
    if category == "Ps" or name.startswith("INVERTED"):
        return "¡"
    if category == "Pe" or name.endswith(("COMMA", "COLON", "WORDSPACE", "SECTION", "KUUH")):
        return "،"
    return "—" if category == "Pd" else "·"


_SHAPES = Table(_shape)
