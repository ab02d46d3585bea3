"""Where rules match and what they write, by plain search. It is slow, and meant to be read."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, combinations, pairwise
from typing import NamedTuple

from fst_mt.lattice import Arc, Lattice, Token
from fst_mt.models import WordClasses
from fst_mt.rules.items import Kind, input_spans, span_symbols, token_symbols, token_tags
from fst_mt.rules.patterns import EDGE, Operator, Pattern
from fst_mt.rules.rule import Rule

Arcs = tuple[Arc, ...]
Tokens = tuple[Token, ...]


class Rewrite(NamedTuple):
    """Tokens to write in the place of some arcs."""

    arcs: Arcs
    after: Tokens
    cost: float = 0.0

    @property
    def before(self) -> Tokens:
        return tokens_of(self.arcs)

    def without_context(self) -> "Rewrite":
        """Without the words that keep their place at either end."""
        arcs, after = self.arcs, self.after
        while len(arcs) > 1 and after[-1:] == (arcs[-1].token,):
            arcs, after = arcs[:-1], after[:-1]
        while len(arcs) > 1 and after[:1] == (arcs[0].token,):
            arcs, after = arcs[1:], after[1:]
        return Rewrite(arcs, after, self.cost)


class Found(NamedTuple):
    """A match of a rule."""

    rule: Rule
    covered: tuple[Arcs, ...]
    """The arcs of each item."""

    @property
    def arcs(self) -> Arcs:
        return tuple(chain(*self.covered))

    @property
    def written(self) -> list[list[Token]]:
        return self.rule.write(list(map(tokens_of, self.covered)))

    @property
    def rewrite(self) -> Rewrite:
        return Rewrite(self.arcs, tuple(chain(*self.written)), self.rule.cost)

    def crosses(self, wall: int) -> bool:
        moved = [item for item, _ in self.rule.order if item < len(self.covered)]
        return any(
            (one.begin < wall) != (other.begin < wall)
            for early, late in combinations(moved, 2)
            if early > late
            for one in tokens_of(self.covered[early])
            for other in tokens_of(self.covered[late])
        )


class Search:
    """For the rules of one pass, which see the words and tags that `start` had before it."""

    def __init__(self, start: Lattice, classes: WordClasses | None, any_order: bool) -> None:
        symbols, spans = token_symbols(start, token_tags(start, classes)), input_spans(start)
        self._symbols = dict(zip(start.tokens, symbols, strict=True))
        offers = span_symbols(spans, start.sentence, classes) if start.sentence else []
        self._spans = list(zip(spans, offers, strict=True))
        self._heads = (start.sentence and start.sentence.heads) or ()
        self._present = {at for one in tokens_of(start.arcs) for at in range(one.begin, one.end)}
        self._any_order = any_order

    def find(
        self, rules: Iterable[Rule], lattice: Lattice, walls: Iterable[int] = ()
    ) -> list[Found]:
        """Every match of every rule on any path."""
        self._lattice = lattice
        # Between the words that a transducer made of one source word, no chunk or subtree ends.
        self._inside_word = set(range(1, lattice.final_state)) - {
            arc.target
            for arc in lattice.arcs
            for following in lattice.arcs_from[arc.target]
            if arc.token and following.token
            if arc.token.begin != following.token.begin or arc.token.part or following.token.part
        }
        found = (
            Found(rule, covered)
            for rule in rules
            for state in range(lattice.num_states)
            for covered, _, parents in self._row(rule.patterns, state)
            if rule.head < 0 or parents <= {tokens_of(covered[rule.head])[0].begin}
        )
        return [one for one in found if not any(map(one.crosses, walls))]

    def _row(
        self, patterns: Sequence[Pattern], state: int
    ) -> Iterator[tuple[tuple[Arcs, ...], int, set[int]]]:
        """The arcs of each pattern, the state after them, and what their subtrees hang from."""
        if not patterns:
            yield (), state, set()
            return
        for run, middle, parents in self._match(patterns[0], state):
            for rest, end, more in self._row(patterns[1:], middle):
                yield (run, *rest), end, parents | more

    def _match(self, pattern: Pattern, state: int) -> Iterator[tuple[Arcs, int, set[int]]]:
        if pattern.extent:
            yield from self._test(pattern, state)
        elif pattern == EDGE:
            yield from [((), state, set())] if state in (0, self._lattice.final_state) else []
        elif pattern.operator is Operator.OR:
            for part in pattern.parts:
                yield from self._match(part, state)
        else:
            yield from [((), state, set())] if pattern.may_be_left_out else []
            for runs, end, parents in self._row(pattern.parts, state):
                yield (run := tuple(chain(*runs))), end, parents
                for rest, last, more in (
                    self._match(pattern, end) if pattern.repeats and run else ()
                ):
                    yield from [((*run, *rest), last, parents | more)] if rest else []

    def _test(self, test: Pattern, state: int) -> Iterator[tuple[Arcs, int, set[int]]]:
        for run in self._runs(state, 1 if test.extent is Kind.WORD else self._lattice.num_states):
            tokens, last = tokens_of(run), run[-1].target
            if test.extent is Kind.WORD:
                yield from (
                    [(run, last, set())] if test.holds(self._symbols.get(tokens[0], ())) else []
                )
            elif not ({state, last} & self._inside_word or any(one.part for one in tokens)):
                for (begin, end, name), symbols in self._spans:
                    if (
                        name[0] == test.extent
                        and test.holds(symbols)
                        and self._fill(tokens, begin, end)
                    ):
                        heads = self._heads[begin:end] if test.extent is Kind.SUBTREE else ()
                        yield run, last, {head - 1 for head in heads if not begin < head <= end}

    def _fill(self, tokens: Tokens, begin: int, end: int) -> bool:
        if self._any_order:
            covered, span = {at for t in tokens for at in range(t.begin, t.end)}, range(begin, end)
            return self._present.intersection(span) <= covered <= set(span)
        in_order = all(after.begin in (one.begin, one.end) for one, after in pairwise(tokens))
        return in_order and (tokens[0].begin, tokens[-1].end) == (begin, end)

    def _runs(self, state: int, longest: int) -> Iterator[Arcs]:
        for arc in self._lattice.arcs_from[state] if longest else ():
            if arc.token:
                yield (arc,)
                yield from ((arc, *rest) for rest in self._runs(arc.target, longest - 1))


def obliged(
    path: Arcs, found: Sequence[Found], recursive: bool, outer: Sequence[Found] = ()
) -> list[Token]:
    """A path after obligatory rules, whose matches are `found` in the order of their lines."""
    fitting = [
        one
        for one in found
        if path[: len(one.arcs)] == one.arcs
        and not any(len(one.arcs) >= len(around.arcs) for around in outer)
        and not (one.rule.words and any(one.rule is around.rule for around in outer))
    ]
    if not fitting:
        return [*tokens_of(path[:1]), *obliged(path[1:], found, recursive, outer)] if path else []
    rule = max(fitting, key=lambda one: len(one.arcs)).rule
    own = (one for one in fitting if one.rule is rule)
    best = max(own, key=lambda one: (len(one.arcs), list(map(len, one.covered))))
    context, tokens = rule.context, []
    for (item, part), written in zip(rule.order, best.written, strict=True):
        if item < context and recursive and not part:
            tokens += obliged(best.covered[item], found, recursive, [*outer, best])
        elif item < context or item >= len(rule.items):
            tokens += written
    return tokens + obliged(path[sum(map(len, best.covered[:context])) :], found, recursive, outer)


def tokens_of(arcs: Iterable[Arc]) -> Tokens:
    return tuple(arc.token for arc in arcs if arc.token)
