"""A sentence with what is known about it: tag layers, a dependency tree, chunks."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from copy import copy
from functools import cached_property
from itertools import starmap
from sys import intern
from typing import TYPE_CHECKING, Any, Self

from fst_mt.errors import InputError
from fst_mt.text.spans import Span, bio_spans, subtree_spans, tree_chunks
from fst_mt.text.tokens import as_token, split_tokens

if TYPE_CHECKING:
    from fst_mt.lattice import Lattice

Items = str | Sequence[str]

BARE_LAYERS = ("pos", "xpos", "class")
"""Rules name these layers' tags as they are, and any other layer's as `layer=value`."""

NO_TAG = "_"


class Sentence:
    """Words, given as a list or as one string with spaces, and optionally:

    - `tags`: a part of speech for each word, which is the layer `pos`;
    - `layers`: any other tags by the layer's name; `_` is no tag;
    - `heads` and `relations`: a dependency tree as in CoNLL-U, where words count from 1 and the
      root's head is 0. With `tags`, this adds the layer `dep`: `relation/tag of the head`;
    - `chunks`: tags such as `B-NP I-NP O`. Without them, chunks are derived from the tree.
    """

    marked: tuple[str, ...] = ()
    """Of raw text that had markup: its tokens with that, which `words` leave out."""
    starts: tuple[int, ...] = ()
    """Of a line of raw text with several sentences: where each but the first begins."""

    def __init__(
        self,
        words: Items,
        tags: Items | None = None,
        *,
        heads: str | Sequence[int] | None = None,
        relations: Items | None = None,
        chunks: Items | None = None,
        layers: Mapping[str, Items] | None = None,
    ) -> None:
        self.words = _as_tokens(words)
        self.layers: dict[str, tuple[str, ...]] = {}
        named = {"pos": tags, "deprel": relations, "chunk": chunks, **(layers or {})}
        for name, values in named.items():
            if values is not None:
                self.layers[name] = self._one_for_each_word(name, _as_tokens(values))
        self.heads = None if heads is None else self._checked_heads(heads)
        if self.heads and (tagged := self.tags) and "deprel" in self.layers:
            self.layers["dep"] = tuple(
                f"{relation}/{tagged[head - 1] if head else 'ROOT'}"
                for relation, head in zip(self.layers["deprel"], self.heads, strict=True)
            )

    @classmethod
    def of_tokens(cls, tokens: Iterable[str]) -> Self:
        """Quicker, for words that come from other sentences and so need no check."""
        sentence = cls.__new__(cls)
        sentence.words, sentence.layers, sentence.heads = tuple(tokens), {}, None
        return sentence

    @property
    def is_plain(self) -> bool:
        """Whether `of_tokens` would make the same from its words."""
        return type(self) is Sentence and len(vars(self)) == 3 and not (self.layers or self.heads)

    @property
    def tags(self) -> tuple[str, ...] | None:
        """The parts of speech, if there are any."""
        return self.layers.get("pos") or self.layers.get("xpos")

    def rule_tags(self, layer: str) -> tuple[str, ...]:
        """A layer's tags as rules name them: `NOUN`, but `lemma=go`."""
        if layer not in self.layers and self.words:
            raise InputError(
                f"the sentence has no tag layer {layer!r}",
                f"Use {' or '.join(self.layers) or 'CoNLL-U input, or word classes'}.",
            )
        values = self.layers.get(layer, ())
        if layer in BARE_LAYERS:
            return values
        return tuple(NO_TAG if value == NO_TAG else f"{layer}={value}" for value in values)

    def with_layer(self, name: str, values: Items) -> Self:
        """A copy with one more layer, or with that layer replaced."""
        other = copy(self)
        other.layers = {**self.layers, name: self._one_for_each_word(name, _as_tokens(values))}
        if name != "class":  # spans may rest on any other layer
            vars(other).pop("chunks", None)
            vars(other).pop("subtrees", None)
        return other

    def with_chunks(self, chunks: Iterable[Span]) -> Self:
        """A copy with these chunks, which may overlap."""
        other = copy(self)
        other.chunks = tuple(chunks)
        return other

    def with_words(self, words: Items) -> Self:
        """A copy with as many other words, such as the same ones in another case."""
        other = copy(self)
        other.words = self._one_for_each_word("words", _as_tokens(words))
        return other

    def part(self, begin: int, end: int) -> Sentence:
        """These words with their tags, and with what lies within them of the tree and chunks."""

        def within(spans: Iterable[Span]) -> tuple[Span, ...]:
            inside = (span for span in spans if begin <= span.begin and span.end <= end)
            return tuple(Span(first - begin, last - begin, label) for first, last, label in inside)

        layers = {name: tags[begin:end] for name, tags in self.layers.items()}
        part = Sentence(self.words[begin:end], layers=layers)
        if self.heads:
            heads = self.heads[begin:end]
            part.heads = tuple(head - begin if begin < head <= end else 0 for head in heads)
        part.chunks, part.subtrees = within(self.chunks), within(self.subtrees)
        return part

    def rearranged(self, words: Sequence[str], origins: Sequence[int]) -> Sentence:
        """Other words, each with the position here that it comes from.

        A word that is still the same keeps its tags. In the tree, the first word from a position
        takes its place, and any other hangs from that one.
        """
        places = {at: number for number, at in reversed(list(enumerate(origins)))}
        own = [self.words[at : at + 1] == (word,) for word, at in zip(words, origins, strict=True)]
        other = Sentence.of_tokens(words)
        other.layers = {
            name: tuple(tags[at] if same else NO_TAG for at, same in zip(origins, own, strict=True))
            for name, tags in self.layers.items()
        }
        if heads := self.heads:

            def head_of(number: int, at: int) -> int:
                head = heads[at] if places[at] == number else at + 1
                while head and head - 1 not in places:
                    head = heads[head - 1]
                return head and places[head - 1] + 1

            other.heads = tuple(starmap(head_of, enumerate(origins)))
        return other

    @cached_property
    def subtrees(self) -> tuple[Span, ...]:
        """The subtrees that cover adjacent words, each labelled with its root's relation."""
        if not self.heads or "deprel" not in self.layers:
            return ()
        return subtree_spans(self.heads, self.layers["deprel"])

    @cached_property
    def chunks(self) -> tuple[Span, ...]:
        """The given chunks, or else those of the tree."""
        return self.annotated_chunks()

    def annotated_chunks(self) -> tuple[Span, ...]:
        """`chunks` as they were before any `with_chunks`."""
        if "chunk" in self.layers:
            return bio_spans(self.layers["chunk"])
        if self.heads and self.tags and "deprel" in self.layers:
            return tree_chunks(self.heads, self.layers["deprel"], self.tags)
        return ()

    def acceptor(self) -> Lattice:
        """The lattice whose one path is this sentence."""
        # The one import from a later package: notebooks start from this method.
        from fst_mt.lattice import Lattice

        return Lattice.from_sentence(self)

    def _one_for_each_word(self, name: str, values: tuple[str, ...]) -> tuple[str, ...]:
        if len(values) != len(self.words):
            raise InputError(
                f"there are {len(self.words)} words but {len(values)} values for {name!r}",
                "Give one for each word.",
            )
        return values

    def _checked_heads(self, heads: str | Sequence[int]) -> tuple[int, ...]:
        given = tuple(heads.split() if isinstance(heads, str) else map(str, heads))
        remedy = "Count words from 1, and give the root the head 0."
        for head in self._one_for_each_word("heads", given):
            if not head.isdecimal() or int(head) > len(given):
                raise InputError(f"the head {head} is no word of this sentence", remedy)
        numbers = tuple(map(int, given))
        rooted = {0}
        for word in range(1, len(numbers) + 1):
            chain = set()
            while word not in rooted:
                if word in chain:
                    raise InputError(f"word {word} is its own ancestor in the tree", remedy)
                chain.add(word)
                word = numbers[word - 1]
            rooted |= chain
        return numbers

    def __matmul__(self, transducer: Any) -> Lattice:
        """Short for `sentence.acceptor() @ transducer`: a rule, a grammar or a pynini machine."""
        lattice: Lattice = self.acceptor() @ transducer
        return lattice

    def __len__(self) -> int:
        return len(self.words)

    def __iter__(self) -> Iterator[str]:
        return iter(self.words)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Sentence) and (
            (self.words, self.layers, self.heads) == (other.words, other.layers, other.heads)
        )

    def __hash__(self) -> int:
        return hash(self.words)

    def __str__(self) -> str:
        return " ".join(self.words)

    def __repr__(self) -> str:
        tags = f", tags={' '.join(self.tags)!r}" if self.tags else ""
        return f"Sentence({str(self)!r}{tags})"


def _as_tokens(items: Items) -> tuple[str, ...]:
    # Interned, a corpus holds each distinct word only once.
    if isinstance(items, str):
        return tuple(map(intern, split_tokens(items)))
    tokens = split_tokens(" ".join(items))
    return tuple(map(intern, tokens if tokens == list(items) else map(as_token, items)))
