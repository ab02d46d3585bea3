"""A very long line goes through a cascade in pieces, so that each has the room of a sentence."""

from collections.abc import Callable, Iterator

from fst_mt.lattice import Arc, Lattice
from fst_mt.text import Sentence

MAX_PIECE = 200
"""A longer line is cut, into sentences where it can be."""

_SENTENCE_ENDS = frozenset(".!?。！？")


def in_pieces(lattice: Lattice, apply: Callable[[Lattice], Lattice]) -> Lattice:
    sentence = lattice.reordered_sentence if lattice.num_arcs > MAX_PIECE else None
    if sentence is None or lattice.num_arcs != len(sentence):
        return apply(lattice)
    arcs, state = [], 0
    for begin, end in _pieces(sentence):
        piece = apply(sentence.part(begin, end).acceptor())
        for source, target, token, scores, rules in piece.arcs:
            moved = token and token._replace(begin=token.begin + begin, end=token.end + begin)
            arcs.append(Arc(source + state, target + state, moved, scores, rules))
        state += piece.final_state
    return Lattice(Lattice.from_arcs(arcs, [state]).native, sentence, piece.grammars)


def _pieces(sentence: Sentence) -> Iterator[tuple[int, int]]:
    begin = 0
    for end, word in enumerate(sentence.words, 1):
        if word in _SENTENCE_ENDS or end - begin == MAX_PIECE or end == len(sentence):
            yield begin, end
            begin = end
