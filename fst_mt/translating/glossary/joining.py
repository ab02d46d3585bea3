"""Terms of several words become one token each, which later steps move as a whole."""

from collections.abc import Callable, Collection, Hashable, Iterable, Iterator, Sequence
from typing import TypeVar

from fst_mt.errors import NoPathError
from fst_mt.lattice import Arc, Lattice, Scores, Token
from fst_mt.lattice.terms import Phrase
from fst_mt.text.verbatim import SPACE

Memory = TypeVar("Memory", bound=Hashable)
Run = tuple[Arc, ...]


def runs(lattice: Lattice, may_go_on: Callable[[Phrase], bool]) -> Iterator[tuple[Phrase, Run]]:
    """The stretches of paths, of two words or more, all of whose beginnings `may_go_on`."""
    open_runs: list[tuple[Phrase, Run]] = [
        ((arc.token.word,), (arc,)) for arc in lattice.arcs if arc.token and not arc.token.part
    ]
    while open_runs:
        words, run = open_runs.pop()
        for arc in lattice.arcs_from[run[-1].target] if may_go_on(words) else ():
            if arc.token and not arc.token.part:
                open_runs.append(longer := ((*words, arc.token.word), (*run, arc)))
                yield longer


def join(lattice: Lattice, phrases: Collection[Phrase], obligatory: bool) -> Lattice:
    """Add an arc for each stretch that spells one of `phrases`.

    If that is `obligatory`, no path spells one any longer, and of two that overlap the left one is
    joined. A state then remembers the beginnings of phrases that its paths end in.
    """
    beginnings = {phrase[:size] for phrase in phrases for size in range(1, len(phrase))}
    found: dict[int, list[tuple[Phrase, Run]]] = {}
    for words, run in runs(lattice, beginnings.__contains__):
        if words in phrases:
            found.setdefault(run[0].source, []).append((words, run))

    def leaving(state: int, begun: frozenset[Phrase]) -> Iterator[tuple[Arc, frozenset[Phrase]]]:
        for arc in lattice.arcs_from[state]:
            if not (obligatory and arc.token and not arc.token.part):
                yield arc, frozenset()
            elif (longer := {(*one, arc.token.word) for one in (*begun, ())}).isdisjoint(phrases):
                yield arc, frozenset(longer & beginnings)
        for words, run in found.get(state, ()):
            if not any(one + words[:n] in phrases for one in begun for n in range(len(words))):
                scores = Scores(*map(sum, zip(*(arc.scores for arc in run), strict=True)))
                rules = tuple(rule for arc in run for rule in arc.rules)
                token = _joined([arc.token for arc in run if arc.token])
                yield Arc(state, run[-1].target, token, scores, rules), frozenset()

    return _unrolled(lattice, frozenset[Phrase](), leaving, lambda _: True) if found else lattice


def gather(lattice: Lattice, term: Sequence[Token]) -> Lattice:
    """Join these tokens wherever rules have put them, in the place of the first on each path.

    Paths that lack one of them go, unless all do.
    """

    def leaving(state: int, seen: frozenset[Token]) -> Iterator[tuple[Arc, frozenset[Token]]]:
        for arc in lattice.arcs_from[state]:
            if arc.token and arc.token in term:
                yield arc._replace(token=None if seen else _joined(term)), seen | {arc.token}
            else:
                yield arc, seen

    try:
        return _unrolled(lattice, frozenset[Token](), leaving, lambda seen: len(seen) == len(term))
    except NoPathError:
        return lattice


def _joined(tokens: Sequence[Token]) -> Token:
    words, begins, ends, _ = zip(*tokens, strict=True)
    return Token(SPACE.join(words), min(begins), max(ends))


def _unrolled(
    lattice: Lattice,
    start: Memory,
    leaving: Callable[[int, Memory], Iterable[tuple[Arc, Memory]]],
    is_final: Callable[[Memory], bool],
) -> Lattice:
    """The lattice whose states are pairs of a state and a memory of the path so far."""
    numbers: list[dict[Memory, int]] = [{start: 0}, *({} for _ in range(lattice.final_state))]
    arcs: list[Arc] = []
    for state, memories in enumerate(numbers):
        for memory, source in memories.items():
            for arc, following in leaving(state, memory):
                target = numbers[arc.target].setdefault(following, len(arcs) + 1)
                arcs.append(Arc(source, target, *arc[2:]))
    finals = [number for memory, number in numbers[-1].items() if is_final(memory)]
    return lattice.derived(Lattice.from_arcs(arcs, finals).native)
