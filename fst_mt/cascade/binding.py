"""What steps build their transducers with. Each reads and writes words, by name."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence

import pynini

from fst_mt.errors import InputError
from fst_mt.lattice import Lattice, Token
from fst_mt.lattice.arcs import StandInArc
from fst_mt.lattice.fst import FstBuilder

MAX_READINGS = 1000

_DELTA = 1e-6  # OpenFst would round weights to a thousandth


def copying(words: Iterable[str]) -> pynini.Fst:
    builder = FstBuilder()
    builder.add_copies(words)
    return builder.finish(0)


def replacing(lattice: Lattice, stand_ins: Mapping[str, Iterable[StandInArc]]) -> pynini.Fst:
    """What `Lattice.replaced` does to these words, as a loop over the lattice's words."""
    builder = FstBuilder()
    for token in {token.label: token for token in lattice.tokens}.values():
        if token.part or token.word not in stand_ins:
            builder.add_arc(0, 0, token.label, token.label)
            continue
        states = defaultdict(builder.add_state, {0: 0, -1: 0})
        for source, target, word, _, _, cost in stand_ins[token.word]:
            builder.add_arc(
                states[source], states[target], None if source else token.word, word, cost
            )
    return builder.finish(0).connect()


def chain(first: pynini.Fst, second: pynini.Fst) -> pynini.Fst:
    """Composition, in which labels meet by name."""
    table = first.output_symbols().copy()
    labels = [(label, table.add_symbol(name)) for label, name in second.input_symbols()]
    reading = second.copy().relabel_pairs(ipairs=labels).set_input_symbols(table)
    return pynini.compose(first.copy().set_output_symbols(table), reading)


def beyond(lattice: Lattice, relation: pynini.Fst) -> pynini.Fst:
    """`relation` has the whole costs of its results; take off what `lattice` brings of them."""
    refund = pynini.arcmap(_words_of(lattice), map_type="invert")
    table = lattice.fst.output_symbols()
    return chain(refund.set_input_symbols(table).set_output_symbols(table), relation)


def rearranging(lattice: Lattice, orders: Lattice) -> pynini.Fst:
    """From each path of `lattice` to the paths of `orders` that have the same tokens.

    A machine must have read a word before it can write it in another place. So this one reads a
    whole path first, and has a branch for each choice among the lattice's alternatives.
    """
    builder = FstBuilder()
    final = builder.add_state()
    for tokens in _readings(lattice):
        middle = builder.add_state()
        _add_paths(builder, lattice, tokens, 0, middle, is_read=True)
        _add_paths(builder, orders, tokens, middle, final, is_read=False)
    return beyond(lattice, builder.finish(final).connect())


def have_same_paths(one: Lattice, other: Lattice) -> bool:
    """The same words at the same costs, near enough."""
    ours, theirs = _words_of(one), _words_of(other)
    table = one.fst.output_symbols().copy()
    labels = [(label, table.add_symbol(name)) for label, name in other.fst.output_symbols()]
    return bool(pynini.equivalent(ours, theirs.relabel_pairs(labels, labels)))


def _words_of(lattice: Lattice) -> pynini.Fst:
    """A deterministic acceptor with the labels of `lattice.fst`, but no tables."""
    words = lattice.fst.project("output").set_input_symbols(None).set_output_symbols(None)
    return pynini.determinize(words.rmepsilon(), delta=_DELTA)


def _readings(lattice: Lattice) -> list[tuple[Token, ...]]:
    """The tokens of each path, sorted."""
    behind: list[set[tuple[Token, ...]]] = [{()}, *(set() for _ in range(lattice.final_state))]
    for arc in lattice.arcs:
        token = [arc.token] if arc.token else []
        behind[arc.target] |= {tuple(sorted([*tokens, *token])) for tokens in behind[arc.source]}
        if len(behind[arc.target]) > MAX_READINGS:
            problem = f"the lattice has over {MAX_READINGS:,} choices of words"
            raise InputError(f"{problem}, too many for one transducer", "Use lattice @ step.")
    return sorted(behind[-1])


def _add_paths(
    builder: FstBuilder,
    lattice: Lattice,
    tokens: Sequence[Token],
    begin: int,
    end: int,
    is_read: bool,
) -> None:
    """Read at no cost, or write, the paths that have these tokens."""
    states: list[dict[int, int]] = [{0: begin}, *({} for _ in range(lattice.final_state))]
    for arc in lattice.arcs:
        if not arc.token or arc.token in tokens:
            word = arc.token and arc.token.label
            weighted = (word, None, 0.0) if is_read else (None, word, arc.cost)
            for count, source in states[arc.source].items():
                if (more := count + bool(word)) not in states[arc.target]:
                    states[arc.target][more] = builder.add_state()
                builder.add_arc(source, states[arc.target][more], *weighted)
    if len(tokens) in states[-1]:
        builder.add_arc(states[-1][len(tokens)], end, None, None)
