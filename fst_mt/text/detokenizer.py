"""Tokens to readable text: what stands between them, by convention and as a corpus has it."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache
from itertools import pairwise
from typing import Self

from fst_mt import lazy
from fst_mt.text.characters import PAUSE, UNSPACED, shape
from fst_mt.text.markup import tag_pairs
from fst_mt.text.spelling import CLITIC, WORDSPACE
from fst_mt.text.verbatim import with_spaces

_CLOSING = lazy.pattern(r"[.!?]+|[,;:)\]…]|[।،]+")
_SPACED_IN_FRENCH = lazy.pattern("[;:«»]|[!?]+")
_COMPOUND_END = lazy.pattern(r"-[^\W\d]")  # „Stopp“-Schild
# One language's opening quote is another's closing quote: „so“, “so”, ”so”, «so», »so«.
_CLOSED_BY = {
    **{
        '"': '"',
        "'": "'",
        '""': ('""',),
        "„": "“”",
        "“": "”",
        "”": "”",
        "‚": "‘’",
        "‘": "’",
        "’": "’",
    },
    **{"«": "»", "»": "«»", "‹": "›", "›": "‹›"},
}
_OPEN_WITHOUT_PARTNER = frozenset("„“‚‘«‹")
_EMPHASIS = frozenset(["*", "**", "***", "_", "__", "___"])
_NEITHER, _LEFT, _RIGHT, _BOTH = range(4)
"""The neighbours that a token is written together with."""
_LEAST_GAINS = 2, 2, 1, 2, 2, 2, 2
"""For each of `_contexts`, how many more gaps a habit must get right than wrong."""

_WORDS = frozenset("aA0")
_LETTERS = _WORDS.union(UNSPACED)
_AT_PAUSE = "11", "", PAUSE, PAUSE, ""
_ALIKE = {kind: ("00", kind, kind, kind, kind) for kind in UNSPACED}
"""All gaps inside a script without spaces are as one."""

_Place = tuple[str, str, str, str, str]
"""How convention joins two tokens, the kind of token before them, the two, and the kind after."""


@dataclass(frozen=True)
class Detokenizer:
    """Only what stands between tokens is decided here: no token changes."""

    language: str | None = None
    elides: bool = False
    divider: str = ""
    habits: Mapping[str, str] = field(default_factory=dict)
    """The gap in each context where a corpus departs from what the wider contexts say."""
    shape: Callable[[str], str] = shape
    has_markdown: bool = True

    def __call__(self, tokens: Sequence[str], write: Callable[[str], str] = str) -> str:
        if PAUSE in tokens:
            tokens = _without_stray_pauses(tokens)
        gaps, known = [self._space] * len(tokens), {_AT_PAUSE: ""}
        for at, place in self._places(tokens).items():
            if place not in known:
                known[place] = self._gap(place)
            gaps[at] = known[place]
        words = (" " if token == PAUSE else with_spaces(write(token)) for token in tokens)
        return "".join(map(str.__add__, ["", *gaps[1:]], words))

    def learn(self, lines: Iterable[tuple[str, Sequence[str]]]) -> Self:
        """One with the habits of these texts, each with the tokens that spell it.

        It is a decision list: Yarowsky, "Decision Lists for Lexical Ambiguity Resolution".
        """
        seen: Counter[tuple[_Place, str]] = Counter()
        for text, tokens in lines:
            gaps = _gaps(text, tokens)
            places = self._places(tokens[: len(gaps)])
            seen.update(zip(places.values(), map(gaps.__getitem__, places), strict=True))
        guesses = [self._usual(place) for place, _ in seen]
        gaps, counts = [gap for _, gap in seen], list(seen.values())
        habits: dict[str, str] = {}
        levels = zip(*(_contexts(place) for place, _ in seen), strict=True)
        for contexts, least in zip(levels, _LEAST_GAINS, strict=False):
            gains: defaultdict[str, Counter[str]] = defaultdict(Counter)
            rows = list(zip(contexts, gaps, guesses, counts, strict=True))
            for context, gap, guess, count in rows:
                if gap != guess:
                    gains[context][gap] += count
            for context, gap, guess, count in rows:
                if gap == guess and context in gains:
                    gains[context].subtract({one: count for one in gains[context] if one != gap})
            for context, gain in gains.items():
                if max(gain.values()) >= least:
                    habits[context] = max(gain, key=gain.__getitem__)
            guesses = list(map(habits.get, contexts, guesses))
        return replace(self, habits=habits)

    @property
    def _space(self) -> str:
        """Between ordinary words."""
        return WORDSPACE if self.divider == WORDSPACE else " "

    def _gap(self, place: _Place) -> str:
        for context in reversed(_contexts(place)) if self.habits else ():
            if context in self.habits:
                return self.habits[context]
        return self._usual(place)

    def _usual(self, place: _Place) -> str:
        joins, _, left, right, _ = place
        if joins != "00":
            return ""
        sides = self.shape(left).rstrip("ʰʲ")[-1:], self.shape(right[:1])
        if sides == ("ก", "ก"):
            return self.divider
        is_unspaced = "中" in sides if self.language in ("ja", "zh") else sides == ("中", "中")
        return "" if is_unspaced else " "

    def _places(self, tokens: Sequence[str]) -> dict[int, _Place]:
        """Each gap that is in doubt, by the position of the token after it."""
        kinds = [*map(_kind, tokens), ""]  # which also comes before the first
        signs = {at: token for at, token in enumerate(tokens) if kinds[at] not in _LETTERS}
        sides, places = self._sides(tokens, signs), {}
        for at, (left, right) in enumerate(pairwise(kinds[:-1]), 1):
            if left in _WORDS and right in _WORDS:
                continue
            if left == right and left in _ALIKE:
                places[at] = _ALIKE[left]
            elif PAUSE in (left, right):
                places[at] = _AT_PAUSE
            else:
                joins = f"{sides[at - 1] // _RIGHT}{sides[at] & _LEFT}"
                places[at] = joins, kinds[at - 2], tokens[at - 1], tokens[at], kinds[at + 1]
        return places

    def _sides(self, tokens: Sequence[str], signs: Mapping[int, str]) -> list[int]:
        """By convention. Only `signs` join anything."""
        sides = [_NEITHER] * len(tokens)
        to_come, pairs = Counter(signs.values()), tag_pairs(tokens)
        if self.has_markdown and not _EMPHASIS.isdisjoint(to_come):
            pairs |= _emphasis_pairs(tokens)
        paired = dict.fromkeys(pairs, _RIGHT) | dict.fromkeys(pairs.values(), _LEFT)
        open_quotes: list[str] = []
        for at, token in signs.items():
            to_come[token] -= 1
            previous = tokens[at - 1] if at else ""
            if self.language == "fr" and _SPACED_IN_FRENCH.fullmatch(token):
                continue
            if at in paired:
                sides[at] = paired[at]
            elif token not in _CLOSED_BY:
                sides[at] = self._side(token, previous)
            elif open_quotes and token in _CLOSED_BY[open_quotes[-1]]:
                open_quotes.pop()
                sides[at] = _LEFT
            # A quote without a partner mostly ends earlier speech, or a word: `the dogs' bowl`.
            elif (
                previous in ("", ":")
                or token in _OPEN_WITHOUT_PARTNER
                or any(to_come[closing] for closing in _CLOSED_BY[token])
            ):
                open_quotes.append(token)
                sides[at] = _RIGHT
            else:
                sides[at] = _LEFT
        return sides

    def _side(self, token: str, previous: str) -> int:
        shapes = self.shape(token)
        if shapes in ("/", "。") or (token == "—" and self.language == "en"):
            return _BOTH
        if shapes in ("(", "[", "¡") or (self.elides and token.endswith("'")):
            return _RIGHT
        if token == "#" and previous and self.has_markdown:  # the first may mark a heading
            return _RIGHT
        ends_compound = previous in _CLOSED_BY and _COMPOUND_END.match(token)
        is_ending = _CLOSING.fullmatch(shapes) or CLITIC.fullmatch(token) or ends_compound
        return _LEFT if is_ending else _NEITHER


def _without_stray_pauses(tokens: Sequence[str]) -> list[str]:
    """A translation may have one at its edge, two in a row, or one copied into another script."""
    kinds = ["", *map(_kind, tokens), ""]
    return [
        token
        for token, before, after in zip(tokens, kinds, kinds[2:], strict=False)
        if token != PAUSE or (before and after not in ("", PAUSE) and "ก" in (before, after))
    ]


def _emphasis_pairs(tokens: Sequence[str]) -> dict[int, int]:
    """From the right, which leaves a bullet alone. In `2 * 3` the star is no emphasis either."""
    pairs: dict[int, int] = {}
    closing: dict[str, int] = {}
    for at, token in reversed(list(enumerate(tokens))):
        if token not in _EMPHASIS:
            continue
        if 0 < at < len(tokens) - 1 and _kind(tokens[at - 1]) == _kind(tokens[at + 1]) == "0":
            continue
        if closing.get(token, at) > at + 1:
            pairs[at] = closing.pop(token)
        else:
            closing[token] = at
    return pairs


@lru_cache(maxsize=1 << 14)
def _kind(token: str) -> str:
    """Punctuation is its own kind. That of a word is its script, or how it begins."""
    shapes = shape(token)
    if not any(map(str.isalnum, shapes)):
        return token
    if shapes[0] in UNSPACED:
        return shapes[0]
    if not shapes[0].isalnum():
        return token[0] + "a"
    if token[-1] == "'":
        return "a'"
    return "0" if shapes[0].isdigit() else "A" if token[0].isupper() else "a"


def _contexts(place: _Place) -> tuple[str, ...]:
    """From the widest to the narrowest. `_` is any word, and `=` comes before a very token."""
    joins, before, left, right, after = place
    first, second = _kind(left), _kind(right)
    one, other = ("_" if kind in _WORDS else kind for kind in (first, second))
    pair = f"{joins} {one} {other}"
    return (
        f"{joins} {one} any" if one not in ("_", *UNSPACED) else f"{pair} after",
        f"{joins} any {other}" if other not in ("_", *UNSPACED) else f"{pair} before",
        pair,
        f"{joins} : {first} {second}",
        f"{joins} : {before} {first} {second} {after}",
        f"{joins} ={left} {second}",
        f"{joins} {first} ={right}",
    )


def _gaps(text: str, tokens: Sequence[str]) -> list[str]:
    """What stands before each token, as far as the text spells them."""
    gaps, end = [], 0
    for token in tokens:
        written = " " if token == PAUSE else with_spaces(token)
        if (begin := text.find(written, end)) < 0:
            break
        gaps.append(text[end:begin] if begin - end < 2 else " ")
        end = begin + len(written)
    return gaps
