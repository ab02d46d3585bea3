"""Brackets, quotes, Markdown's marks and list markers, in a line that is to be translated.

Like tags, they are set aside, and the word alignment puts them around the translation of what they
held. The search could part them from it, or drop one of a pair.
"""

import re
import unicodedata
from collections.abc import Callable, Container, Iterable, Sequence
from functools import lru_cache

from fst_mt import lazy
from fst_mt.text.markup import STAND_IN, Marked, tag_pairs, word_positions
from fst_mt.text.sentence import Sentence
from fst_mt.text.splitting import later_starts
from fst_mt.text.tokenizer import Tokenizer
from fst_mt.text.verbatim import TAG, TEMPLATE

Pair = tuple[str, str]

KINDS = (
    ('""', "“”", "„“", "„”", "””", "«»", "»«", "»»", "「」", "《》"),
    ("‘’", "‚‘", "‚’", "‹›", "›‹", "『』"),
    ("()", "（）"),
)
"""Pairs that different languages use for the same purpose."""

_CLOSERS = {
    one[0]: "".join(other[1] for other in kind if other[0] == one[0])
    for kind in KINDS
    for one in kind
}
_UNDERSCORES = ("_", "__")  # they are tokens only as emphasis
_FRONT = lazy.pattern(
    r"""\s*+ (?:
        (?: \#{1,6} | >+ | [-+*–—·\u2022-\u2023\u2043\u2190-\u21ff\u25a0-\u27bf] | \[[ xX]\]
          | \d{1,3} (?: \.\d{1,3} )* \. | \(? (?: \d{1,3} | [A-Za-z] | [ivx]{1,4} ) \)
          | [IVX]{2,4} \.
        ) (?: \s++ | $ )
    )++""",
    re.VERBOSE,
)
_LINK = r"(!?\[) ([^\[\]]*+) (\] \( (?: [^()] | \( [^()]*+ \) )*+ \))"
_EMPHASIS = r"(?<![\w*~/]) (\*{1,3} | ~~) (?=[^\s*.]) ([^*~]++) (?<!\s) (\4) (?![\w*~])"
_MARKDOWN = lazy.pattern(rf"{_LINK} | {_EMPHASIS} | {TAG} | {TEMPLATE} | ://\S*+", re.VERBOSE)
_DEEPEST = 3
_STAND_IN = lazy.pattern(rf"<(/?){STAND_IN}((?:[0-9a-f]{{2}})+):((?:[0-9a-f]{{2}})+)>")


def set_aside(line: str, tokenizer: Tokenizer, *kept: Container[str]) -> Sentence:
    """The words of a line, with `marked` and `starts`. Marks that are `kept` stay words."""

    def is_kept(mark: str) -> bool:
        return any(mark in marks for marks in kept)

    found = _FRONT.match(line)
    front = found[0] if found and not any(map(is_kept, found[0].split())) else ""
    line = line[len(front) :]
    if "](" in line or "*" in line or "~~" in line:
        for _ in range(_DEEPEST):
            line = _MARKDOWN.sub(_as_tags, line)
    tokens = tokenizer.tokenize(line)
    marked = Marked.of(tokens, _pairs(tokens, is_kept), front)
    positions = word_positions(marked)
    sentence = Sentence.of_tokens(tokens[at] for at in positions)
    if front or len(positions) < len(tokens):
        sentence.marked = marked
    if starts := later_starts(sentence.words, tokenizer.language):
        sentence.starts = starts
    return sentence


def in_place(line: str, tokenizer: Tokenizer) -> Sentence:
    """For a file, where marks can only be words: each begins a piece that is reordered alone."""
    tokens = tokenizer.tokenize(line)
    marks = {at for pair in _pairs(tokens, lambda _: False).items() for at in pair}
    starts = {*later_starts(tokens, tokenizer.language), *marks, *(at + 1 for at in marks)}
    sentence = Sentence.of_tokens(tokens)
    sentence.starts = tuple(sorted(starts - {0, len(tokens)}))
    return sentence


def put_back(text: str, marked: Sequence[str]) -> str:
    """A translation, whose pairs are in place, with Markdown's own marks and the list marker."""
    return marked.front + _STAND_IN.sub(_as_written, text) if isinstance(marked, Marked) else text


def with_usual_pairs(marked: Sequence[str], usual: Callable[[Pair], Pair]) -> Sequence[str]:
    if not isinstance(marked, Marked):
        return marked
    tokens = list(marked)
    open_until: dict[Pair, int] = {}
    for begin, end in sorted(marked.pairs.items()):
        pair = usual((tokens[begin], tokens[end]))
        if pair[0] != pair[1] or begin > open_until.get(pair, -1):  # straight quotes cannot nest
            (tokens[begin], tokens[end]), open_until[pair] = pair, end
    return Marked.of(tokens, marked.pairs, marked.front)


def alternatives(pair: Pair) -> Iterable[Pair]:
    """The pairs of its kind."""
    return ((one[0], one[1]) for kind in KINDS if "".join(pair) in kind for one in kind)


def _pairs(tokens: Sequence[str], is_kept: Callable[[str], bool]) -> dict[int, int]:
    """`tag_pairs`, and the brackets and quotes that nest with them."""
    tags = tag_pairs(tokens)
    openings = {end: begin for begin, end in tags.items()}
    pairs: dict[int, int] = {}
    opened: list[int] = []
    for at, token in enumerate(tokens):
        if at in openings:
            while opened.pop() != openings[at]:
                pass
            pairs[openings[at]] = at
        elif at in tags:
            opened.append(at)
        elif (len(token) > 1 and token not in _UNDERSCORES) or is_kept(token):
            continue
        elif opened and opened[-1] not in tags and token in _closers(tokens[opened[-1]]):
            pairs[opened.pop()] = at
        elif _closers(token):
            opened.append(at)
    return pairs


@lru_cache(1 << 12)
def _closers(mark: str) -> Sequence[str]:
    if mark in _UNDERSCORES:
        return [mark]
    if unicodedata.category(mark) != "Ps" or mark in _CLOSERS:
        return [*_CLOSERS.get(mark, "")]
    following = (chr(ord(mark) + distance) for distance in (1, 2))  # as in [\] and {|}
    return [one for one in following if unicodedata.category(one) == "Pe"][:1]


def _as_tags(found: re.Match[str]) -> str:
    """Tags that spell out the marks which they stand for. Any other match stays as it is."""
    if not found.lastindex:
        return found[0]
    opening, held, closing = found.group(1, 2, 3) if found[1] else found.group(4, 5, 6)
    name = f"{STAND_IN}{opening.encode().hex()}:{closing.encode(errors='replace').hex()}"
    return f"<{name}>{held}</{name}>"


def _as_written(tag: re.Match[str]) -> str:
    return bytes.fromhex(tag[3 if tag[1] else 2]).decode(errors="replace")
