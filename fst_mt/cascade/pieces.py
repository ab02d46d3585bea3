"""A line goes through a cascade sentence by sentence, and a very long sentence in pieces."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import pairwise

from fst_mt._native import core
from fst_mt.lattice import Lattice
from fst_mt.lattice.notes import Renumbering
from fst_mt.text import Sentence
from fst_mt.text.characters import ends_sentence

MAX_PIECE = 200
"""A longer sentence is cut, at full stops where it has any."""


def in_pieces(lattice: Lattice, apply: Callable[[Lattice], Lattice]) -> Lattice:
    sentence = lattice.sentence
    if sentence is None or not (sentence.starts or len(sentence) > MAX_PIECE):
        return apply(lattice)
    if lattice.reordered_sentence is None or lattice.num_arcs != len(sentence):
        return apply(lattice)
    parts: list[tuple[core.Lattice, int]] = []
    words: list[str] = []
    spans: list[tuple[int, int]] = []
    notes, bonds, starts, given = lattice.notes, list(lattice.notes.bonds), [], set(sentence.starts)
    for begin, end in _pieces(sentence):
        piece, shift = apply(sentence.part(begin, end).acceptor()), len(spans)
        parts.append((piece.native, shift))
        starts += [shift] * (begin in given)
        renumbering = piece.notes.renumbering
        own = renumbering.spans if renumbering else [(at, at + 1) for at in range(end - begin)]
        spans += [(first + begin, last + begin) for first, last in own]
        words += piece.sentence or sentence.words[begin:end]
        bonds += (bond.shifted(shift, len(spans)) for bond in piece.notes.bonds)
        notes = replace(notes, terms={**piece.notes.terms, **notes.terms})
    native, notes = core.Lattice.concatenate(parts), replace(notes, bonds=tuple(bonds))
    if spans == [(at, at + 1) for at in range(len(sentence))]:
        return Lattice(native, sentence, piece.grammars, notes)
    moved = Sentence.of_tokens(words)
    moved.starts = tuple(starts)
    notes = replace(notes, renumbering=Renumbering(sentence, tuple(spans)))
    return Lattice(native, moved, piece.grammars, notes)


def _pieces(sentence: Sentence) -> Iterator[tuple[int, int]]:
    for begin, last in pairwise((0, *sentence.starts, len(sentence))):
        is_long = last - begin > MAX_PIECE
        for end, word in enumerate(sentence.words[begin:last], begin + 1):
            if end == last or (is_long and (ends_sentence(word) or end - begin == MAX_PIECE)):
                yield begin, end
                begin = end
