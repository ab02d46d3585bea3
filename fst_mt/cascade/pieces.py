"""A very long line goes through a cascade in pieces, so that each has the room of a sentence."""

from collections.abc import Callable, Iterator
from dataclasses import replace

from fst_mt.lattice import Arc, Lattice
from fst_mt.lattice.notes import Notes, Renumbering
from fst_mt.text import Sentence

MAX_PIECE = 200
"""A longer line is cut, into sentences where it can be."""

_SENTENCE_ENDS = frozenset(".!?。！？")


def in_pieces(lattice: Lattice, apply: Callable[[Lattice], Lattice]) -> Lattice:
    sentence = lattice.reordered_sentence if lattice.num_arcs > MAX_PIECE else None
    if sentence is None or lattice.num_arcs != len(sentence):
        return apply(lattice)
    arcs: list[Arc] = []
    state, words, spans, bonds = 0, [], [], []
    for begin, end in _pieces(sentence):
        piece, shift = apply(sentence.part(begin, end).acceptor()), len(spans)
        for source, target, token, scores, rules in piece.arcs:
            moved = token and token._replace(begin=token.begin + shift, end=token.end + shift)
            arcs.append(Arc(source + state, target + state, moved, scores, rules))
        state += piece.final_state
        renumbering = piece.notes.renumbering
        own = renumbering.spans if renumbering else [(at, at + 1) for at in range(end - begin)]
        spans += [(first + begin, last + begin) for first, last in own]
        words += piece.sentence or sentence.words[begin:end]
        bonds += [bond.shifted(shift, len(spans)) for bond in piece.notes.bonds]
    native, notes = Lattice.from_arcs(arcs, [state]).native, Notes(tuple(bonds))
    if spans == [(at, at + 1) for at in range(len(sentence))]:
        return Lattice(native, sentence, piece.grammars, notes)
    notes = replace(notes, renumbering=Renumbering(sentence, tuple(spans)))
    return Lattice(native, Sentence.of_tokens(words), piece.grammars, notes)


def _pieces(sentence: Sentence) -> Iterator[tuple[int, int]]:
    begin = 0
    for end, word in enumerate(sentence.words, 1):
        if word in _SENTENCE_ENDS or end - begin == MAX_PIECE or end == len(sentence):
            yield begin, end
            begin = end
