"""Chunks and dependency subtrees: the runs of words that a rule can move as one item.

Heads are as in CoNLL-U: words count from 1, and the root's head is 0.
"""

from collections.abc import Iterable, Sequence
from itertools import groupby, pairwise
from typing import NamedTuple

from fst_mt.errors import InputError

# Universal Dependencies' names, and those of the ClearNLP scheme.
_JOIN_THEIR_HEAD = {
    *("amod", "aux", "auxpass", "clf", "compound", "det", "fixed", "flat", "goeswith"),
    *("neg", "nummod", "poss", "predet", "prt", "quantmod"),
}
_CHUNK_OF_TAG = {
    **dict.fromkeys(("NOUN", "PROPN", "PRON", "NUM"), "NP"),
    **dict.fromkeys(("VERB", "AUX"), "VP"),
    **{"ADP": "PP", "ADJ": "ADJP", "ADV": "ADVP", "SCONJ": "SBAR"},
}


class Span(NamedTuple):
    """The words from `begin` up to, but without, `end`, counted from 0."""

    begin: int
    end: int
    label: str


def subtree_words(heads: Sequence[int]) -> list[list[int]]:
    """The positions in each word's subtree, in order."""
    covered: list[list[int]] = [[] for _ in heads]
    for position in range(len(heads)):
        ancestor = position + 1
        while ancestor:
            covered[ancestor - 1].append(position)
            ancestor = heads[ancestor - 1]
    return covered


def subtree_spans(heads: Sequence[int], relations: Sequence[str]) -> tuple[Span, ...]:
    """Each word's subtree, but for those that a crossing arc interrupts."""
    return tuple(
        Span(words[0], words[-1] + 1, relation)
        for words, relation in zip(subtree_words(heads), relations, strict=True)
        if words[-1] + 1 - words[0] == len(words)
    )


def bio_spans(tags: Sequence[str]) -> tuple[Span, ...]:
    """Chunks from tags such as `B-NP I-NP O`. An `I-` tag with nothing to continue begins one."""
    spans: list[Span] = []
    for position, tag in enumerate(tags):
        if tag in ("O", "_"):
            continue
        prefix, _, label = tag.partition("-")
        if prefix not in ("B", "I") or not label:
            raise InputError(f"{tag!r} is no chunk tag", "Write B-NP, I-NP or O.")
        if prefix == "I" and spans and spans[-1][1:] == (position, label):
            spans[-1] = spans[-1]._replace(end=position + 1)
        else:
            spans.append(Span(position, position + 1, label))
    return tuple(spans)


def bio_tags(chunks: Iterable[Span], length: int) -> list[str]:
    """The inverse of `bio_spans`."""
    tags = ["O"] * length
    for begin, end, label in chunks:
        tags[begin:end] = [f"B-{label}", *[f"I-{label}"] * (end - begin - 1)]
    return tags


def chunk_lengths(chunks: Iterable[Span], length: int) -> list[int]:
    """Of the pieces into which the chunks cut a sentence. A word outside them all is one piece."""
    inside = {at for begin, end, _ in chunks for at in range(begin + 1, end)}
    cuts = [at for at in range(length + 1) if at not in inside]
    return [end - begin for begin, end in pairwise(cuts)]


def tree_chunks(
    heads: Sequence[int], relations: Sequence[str], tags: Sequence[str]
) -> tuple[Span, ...]:
    """Flat chunks: a head with the determiners, modifiers and auxiliaries that stand next to it.

    The head's universal tag names the chunk (NP, VP, PP, ADJP, ADVP, SBAR); any other tag is
    itself the name. Punctuation is in no chunk.
    """

    def joins(position: int) -> bool:
        kind, _, subtype = relations[position].partition(":")
        grades = kind == "advmod" and tags[heads[position] - 1] in ("ADJ", "ADV")
        return heads[position] > 0 and (kind in _JOIN_THEIR_HEAD or subtype == "poss" or grades)

    def chunk_head(position: int) -> int:
        while joins(position):
            position = heads[position] - 1
        return position

    spans = []
    for head, group in groupby(range(len(heads)), chunk_head):
        words = list(group)
        tag = tags[head if head in words else words[-1]]
        if tag != "PUNCT":
            spans.append(Span(words[0], words[-1] + 1, _CHUNK_OF_TAG.get(tag, tag)))
    return tuple(spans)
