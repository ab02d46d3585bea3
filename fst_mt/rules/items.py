"""The two sides of a rule, and what an input offers to its left-hand side."""

from enum import StrEnum
from functools import lru_cache
from itertools import chain
from typing import NamedTuple

from fst_mt.lattice import Lattice
from fst_mt.models import WordClasses
from fst_mt.text.sentence import NO_TAG, Sentence


class Kind(StrEnum):
    """Each value is the character that begins such an item, in the notation and as a symbol."""

    WORD = '"'
    TAG = "'"
    GAP = "*"
    CHUNK = "["
    SUBTREE = "<"
    PATTERN = "("
    """Anything else that notation 2 can say. The name is its text; see `patterns`."""


class Item(NamedTuple):
    """One element of a left-hand side."""

    kind: Kind
    name: str = ""

    @property
    def symbol(self) -> str:
        """Its label in a compiled grammar."""
        return self.kind + self.name

    @property
    def is_one_word(self) -> bool:
        return self.kind in (Kind.WORD, Kind.TAG)


class Move(NamedTuple):
    """One element of a right-hand side: an item, counted from 0, or its nth part.

    A rule's new words are counted on after its items.
    """

    item: int
    part: int = 0


GAP = Item(Kind.GAP)


def token_tags(lattice: Lattice, classes: WordClasses | None = None) -> list[list[str]]:
    """For each layer the tag of each token, or "" where it has none.

    A token has its sentence's tags while it is still that sentence's word. Classes go by the word
    alone, so they also serve lattices that have no sentence.
    """
    sentence, layers = lattice.sentence, []
    words = lattice.native.words()
    if sentence and sentence.layers:
        own = [
            begin if sentence.words[begin : begin + 1] == (word,) else None
            for word, begin, _, _ in lattice.native.tokens()
        ]
        for name in sentence.layers:
            tags = sentence.rule_tags(name)
            layers.append(["" if at is None or tags[at] == NO_TAG else tags[at] for at in own])
    if classes:
        layers.append(list(classes.tags(words)))
    return layers


def token_symbols(lattice: Lattice, layers: list[list[str]]) -> list[set[str]]:
    """What each token offers to a pattern: its word, its `token_tags`, and each of its features."""
    tokens = zip(lattice.native.tokens(), *layers, strict=True)
    return [
        set() if part else {Kind.WORD + word, *chain.from_iterable(map(_symbols_of, tags))}
        for (word, _, _, part), *tags in tokens
    ]


@lru_cache(1 << 16)
def _symbols_of(tag: str) -> tuple[str, ...]:
    """`feats=Case=Acc,Dat|Number=Sing` is also `Case=Acc`, `Case=Dat` and `Number=Sing`."""
    features = tag.removeprefix("feats=").split("|") if tag.startswith("feats=") else []
    single = (
        f"{name}={value}"
        for name, _, values in (feature.partition("=") for feature in features)
        for value in values.split(",")
    )
    return tuple(Kind.TAG + name for name in (tag, *features, *single) if name)


def input_spans(lattice: Lattice) -> list[tuple[int, int, str]]:
    """The begin, end and symbol of each chunk and subtree."""
    if not lattice.sentence:
        return []
    kinds = ((Kind.CHUNK, lattice.sentence.chunks), (Kind.SUBTREE, lattice.sentence.subtrees))
    return [(begin, end, kind + label) for kind, spans in kinds for begin, end, label in spans]


def span_symbols(
    spans: list[tuple[int, int, str]], sentence: Sentence, classes: WordClasses | None
) -> list[set[str]]:
    """What each of the `input_spans` offers to a pattern: its label, and a subtree its root."""
    acceptor, heads = sentence.acceptor(), sentence.heads or ()
    words = token_symbols(acceptor, token_tags(acceptor, classes))
    return [
        {name}.union(*(words[at] for at in inside if not begin < heads[at] <= end))
        for begin, end, name in spans
        for inside in [range(begin, end) if heads and name[0] == Kind.SUBTREE else ()]
    ]
