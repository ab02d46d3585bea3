"""`Lattice`: an acyclic weighted machine whose paths are ways to read one input."""

from __future__ import annotations

import math
import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import islice
from typing import TYPE_CHECKING, Any

from fst_mt._native import core
from fst_mt.drawable import Drawable
from fst_mt.errors import InputError, NoPathError
from fst_mt.lattice import paths, posteriors
from fst_mt.lattice.arcs import Arc, Scores, StandInArc, Token
from fst_mt.lattice.notes import NO_NOTES, Notes
from fst_mt.lattice.paths import Path
from fst_mt.text import Sentence, split_tokens

if TYPE_CHECKING:
    import pynini

    from fst_mt.pictures import Picture

MAX_LISTED_PATHS = 100_000
MAX_COST = 1e12


class Lattice(Drawable):
    """Immutable. Start from `Sentence.acceptor()`, `from_fst`, `from_arcs` or a lattice file.

    `lattice @ rule`, `@ grammar`, `@ cascade` and `@ pynini_transducer` compose;
    `a | b` is the union.

    States are in topological order, from the start 0 to the one final state, and each is on a path.
    There are no epsilon arcs, except from start to end where the empty sentence is a path.
    """

    def __init__(
        self,
        native: core.Lattice,
        sentence: Sentence | None = None,
        grammars: tuple[Sequence[Any], ...] = (),
        notes: Notes = NO_NOTES,
        name: str | None = None,
    ) -> None:
        self.native = native.with_bonds([one[:4] for one in notes.bonds]) if notes.bonds else native
        self.sentence = sentence
        """The sentence that the tokens' positions refer to, where it is known."""
        self.grammars = grammars
        """The grammars that were applied. Rule numbers count through all of them."""
        self.notes = notes
        self.name = name
        """The utterance's, if it was read from a Kaldi archive."""

    @classmethod
    def from_sentence(cls, sentence: Sentence) -> Lattice:
        return cls(core.Lattice.from_words(sentence.words), sentence)

    @classmethod
    def of(cls, source: Sentence | Lattice) -> Lattice:
        """A sentence's acceptor, or a lattice itself."""
        return cls.from_sentence(source) if isinstance(source, Sentence) else source

    @classmethod
    def from_arcs(
        cls, arcs: Iterable[Arc], finals: Mapping[int, float] | Iterable[int], start: int = 0
    ) -> Lattice:
        """Arcs may have epsilons, dead ends and any state numbers; final states may have costs.

        Tokens without positions get them from their depth in the lattice. Raises `InputError` for a
        cycle, and `NoPathError` if nothing leads from `start` to a final state.
        """
        arcs = list(arcs)
        costs = finals if isinstance(finals, Mapping) else dict.fromkeys(finals, 0.0)
        costs = {state: cost for state, cost in costs.items() if cost != math.inf}
        states = sorted({start, *costs, *(a.source for a in arcs), *(a.target for a in arcs)})
        if len(costs) == 1 and not any(costs.values()):
            (final,) = costs
        else:
            states.append(final := states[-1] + 1)
            arcs += [Arc(state, final, None, Scores(cost)) for state, cost in costs.items()]
        number = {state: index for index, state in enumerate(states)}
        tokens: dict[Token, int] = {}
        rows = []
        for source, target, token, scores, rules in arcs:
            if not (sum(map(abs, scores)) < MAX_COST or scores.cost == math.inf):
                raise InputError(
                    f"an arc from state {source} has the cost {scores.cost}",
                    "Give it an ordinary number.",
                )
            index = tokens.setdefault(token, len(tokens)) if token else -1
            rows.append((number[source], number[target], index, scores, rules))
        try:
            native = core.Lattice.from_arcs(list(tokens), rows, number[start], number[final])
        except core.CyclicLattice as cycle:
            raise InputError(
                f"state {states[int(str(cycle))]} is on a cycle",
                "A lattice must be acyclic: compose a cyclic machine with a sentence first.",
            ) from None
        if native is None:
            raise NoPathError("no path leads to a final state", "Check the final states.")
        return cls(native)

    @classmethod
    def from_fst(cls, fst: pynini.Fst, symbols: pynini.SymbolTableView | None = None) -> Lattice:
        """The output side of any acyclic machine. `symbols` names its labels if it does not."""
        from fst_mt.lattice.fst import from_fst

        return from_fst(fst, symbols)

    @property
    def fst(self) -> pynini.Fst:
        """A new tropical transducer from origins (`Arc.origin`) to words, with symbol tables."""
        from fst_mt.lattice.fst import to_fst

        return to_fst(self)

    @cached_property
    def tokens(self) -> tuple[Token, ...]:
        return tuple(map(Token._make, self.native.tokens()))

    @cached_property
    def arcs(self) -> tuple[Arc, ...]:
        """All arcs, sorted by source state."""
        tokens = (*self.tokens, None)  # epsilon is number -1
        return tuple(
            Arc(source, target, tokens[token], Scores._make(scores), tuple(rules))
            for source, target, token, scores, rules in self.native.arcs()
        )

    @cached_property
    def arcs_from(self) -> Sequence[Sequence[Arc]]:
        """The arcs that leave each state."""
        leaving: list[list[Arc]] = [[] for _ in range(self.num_states)]
        for arc in self.arcs:
            leaving[arc.source].append(arc)
        return leaving

    @property
    def num_states(self) -> int:
        return self.native.state_count()

    @property
    def num_arcs(self) -> int:
        return self.native.arc_count()

    @property
    def final_state(self) -> int:
        return self.num_states - 1

    @property
    def reordered_sentence(self) -> Sentence | None:
        """The sentence, if the lattice is its acceptor after nothing but grammars."""
        sentence = self.sentence
        if sentence is None or not self.native.only_reorders(sentence.words):
            return None
        return sentence

    @property
    def best_sentence(self) -> Sentence:
        """The words of the best path. Of a sentence's acceptor, that sentence with its tags."""
        sentence = self.reordered_sentence
        if sentence is not None and self.num_arcs == len(sentence):
            return sentence
        return Sentence(self.best_path().words)

    def derived(self, native: core.Lattice) -> Lattice:
        """For steps: other paths for the same input, with all else that this lattice knows."""
        return Lattice(native, self.sentence, self.grammars, self.notes, self.name)

    def replaced(
        self, stand_ins: Sequence[tuple[int, Sequence[StandInArc]]], score: str
    ) -> Lattice:
        """For steps: with these arcs in place of the `tokens` of these numbers, at this score."""
        if not stand_ins:
            return self
        return self.derived(self.native.replaced(stand_ins, Scores._fields.index(score)))

    def named(self, name: str | None) -> Lattice:
        """The same lattice under another `name`, which is one word."""
        if name == self.name:
            return self
        if name is not None and name.split() != [name]:
            raise InputError(f"{name!r} cannot name a lattice", "Give a name without spaces.")
        return Lattice(self.native, self.sentence, self.grammars, self.notes, name)

    def with_notes(self, **changes: Any) -> Lattice:
        native = self.native.with_bonds([]) if self.notes.bonds else self.native
        return Lattice(
            native, self.sentence, self.grammars, replace(self.notes, **changes), self.name
        )

    def in_source_positions(self) -> Lattice:
        """The same arcs, with the positions of the input where a `StartingOrder` changed those."""
        if not self.notes.renumbering:
            return self
        sentence, spans = self.notes.renumbering
        tokens = [
            (word, min(one[0] for one in covered), max(one[1] for one in covered), part)
            for word, begin, end, part in self.native.tokens()
            for covered in [spans[begin:end] or spans[-1:]]
        ]
        return Lattice(self.native.with_tokens(tokens), sentence, self.grammars)

    def has_score(self, name: str) -> bool:
        """Whether any arc has this one of its `Scores`."""
        return self.native.has_score(Scores._fields.index(name))

    def paths(self, limit: int | None = None) -> list[Path]:
        """The distinct word sequences, cheapest first: all of them, or the best `limit`."""
        if limit is None and self.count_paths(distinct=False) > MAX_LISTED_PATHS:
            raise InputError(
                f"the lattice has over {MAX_LISTED_PATHS:,} paths, too many to list",
                "Ask for the best few, as in paths(10), or loop over the lattice.",
            )
        return list(islice(self, limit and max(limit, 0)))

    def best_path(self) -> Path:
        return next(iter(self))

    def count_paths(self, distinct: bool = True) -> int:
        """How many word sequences there are, exactly and without listing them.

        With `distinct=False`, routes that spell the same words each count. That takes linear time,
        whereas telling them apart needs determinisation, which can be slow on a huge lattice.
        """
        return paths.count_word_sequences(self) if distinct else paths.count_routes(self)

    def find(self, words: str | Path | Iterable[str]) -> Path | None:
        """The cheapest path with these words. `words in lattice` asks if there is one."""
        if isinstance(words, Path):
            words = words.words
        return paths.find_path(self, split_tokens(words) if isinstance(words, str) else list(words))

    def closest(self, alignment: Iterable[tuple[int, int]]) -> Path:
        """The path nearest to the target's order, given (source, target) links."""
        ranks: dict[int, float] = {}
        for source, target in alignment:
            ranks[source] = min(target, ranks.get(source, target))
        return paths.closest_path(self, ranks)

    def posteriors(self, scale: float = 1.0) -> list[float]:
        """For each of `arcs`, the probability that a path takes it.

        A path's probability is in proportion to exp(-`scale` * cost). Routes that spell the same
        words add up.
        """
        posteriors.check_scale(scale)
        found: list[float] = self.native.arc_posteriors(scale).tolist()
        return found

    def ngram_posteriors(self, order: int = 4, scale: float = 1.0) -> dict[tuple[str, ...], float]:
        """For each run of up to `order` words, how often a path has it on average.

        That is its probability, unless a path has it twice. Where a way has under a ten-thousandth
        of the probability, only its single words are counted.
        """
        return posteriors.ngram_posteriors(self.native, order, scale)

    def mbr(self, scale: float = 1.0) -> Path:
        """Minimum Bayes risk: the path that agrees most with all the others, as BLEU counts."""
        return Path(tuple(self.arcs[at] for at in posteriors.least_risky(self.native, scale)), self)

    def prune(self, beam: float = math.inf, max_arcs: int = sys.maxsize) -> Lattice:
        """Keep the arcs of paths within `beam` of the best cost, best first up to `max_arcs`.

        The best path always stays.
        """
        if not (beam >= 0 and max_arcs >= 0):
            raise InputError("cannot prune to a negative size", "Give 0 for the best path alone.")
        pruned = self.native.pruned(beam, int(min(max_arcs, self.num_arcs)))
        return self.derived(pruned)

    def union(self, other: Lattice) -> Lattice:
        """The paths of both."""
        shift, first_rule = self.num_states, sum(map(len, self.grammars))
        moved = [
            Arc(source + shift, target + shift, token, scores, tuple(r + first_rule for r in rules))
            for source, target, token, scores, rules in other.arcs
        ]
        arcs = [Arc(-1, 0, None), Arc(-1, shift, None), *self.arcs, *moved]
        union = Lattice.from_arcs(arcs, [self.final_state, shift + other.final_state], start=-1)
        sentence = self.sentence if self.sentence == other.sentence else None
        return Lattice(union.native, sentence, self.grammars + other.grammars)

    def rule(self, number: int) -> Any:
        """The `Rule` behind a number in `Arc.rules`."""
        for grammar in self.grammars:
            if number < len(grammar):
                return grammar[number]
            number -= len(grammar)
        raise IndexError("no such rule was applied to this lattice")

    def draw(
        self, max_arcs: int = 60, highlight: str | Path | None = None, wrap: bool = True
    ) -> Picture:
        """The original order, the best path, a path to `highlight`, and the cheapest others while
        they add no more than `max_arcs`. A wide lattice is cut into rows, unless `wrap` is off."""
        return self._picture(max_arcs, highlight, wrap)

    __or__ = union

    def __matmul__(self, transducer: Any) -> Lattice:
        # Steps answer for themselves, through __rmatmul__.
        if not hasattr(transducer, "arc_type"):
            return NotImplemented
        from fst_mt.lattice.compose import prepare

        (prepared := prepare(transducer)).check([self], is_only_input=True)
        return prepared.compose(self)

    def __iter__(self) -> Iterator[Path]:
        return paths.cheapest_paths(self)

    def __contains__(self, words: str | Path | Iterable[str]) -> bool:
        return self.find(words) is not None

    def __reduce__(self) -> tuple[Any, ...]:
        parts = self.native.tokens(), self.native.arcs(), 0, self.final_state
        return _from_pickle, (parts, self.sentence, self.grammars, self.notes, self.name)

    def __repr__(self) -> str:
        return f"<Lattice of {self.num_states} states and {self.num_arcs} arcs>"


def _from_pickle(
    parts: tuple[Any, ...],
    sentence: Sentence | None,
    grammars: tuple[Sequence[Any], ...],
    notes: Notes = NO_NOTES,
    name: str | None = None,
) -> Lattice:
    native = core.Lattice.from_arcs(*parts)
    assert native is not None, "a lattice always has a path"
    return Lattice(native, sentence, grammars, notes, name)
