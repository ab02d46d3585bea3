"""The patterns of a compiled grammar: their automata, and which tests a word or a span passes."""

from collections.abc import Sequence

from fst_mt._native import core
from fst_mt.rules.items import Kind
from fst_mt.rules.pattern_notation import item_of, pattern_of
from fst_mt.rules.patterns import EDGE, Automaton, Pattern
from fst_mt.rules.rule import Rule
from fst_mt.storage import Ints
from fst_mt.text import Vocabulary


def test_symbol(test: Pattern) -> str:
    """It begins like that of an item of its extent, but has a space as no such item has."""
    return f"{test.extent} {item_of(test).symbol}"


class Automata:
    def __init__(self, symbols: Vocabulary, trie: Ints, rules: Sequence[Rule]) -> None:
        automaton = Automaton()
        items = dict.fromkeys(
            one for rule in rules for one in rule.items if one.kind is Kind.PATTERN
        )
        labels = symbols.find([item.symbol for item in items])
        starts = dict(zip(labels, map(automaton.add, map(pattern_of, items)), strict=True))
        slots = trie.reshape(-1, 3).tolist() if starts else []
        entries: list[list[tuple[int, int]]] = [[] for _ in slots]
        for parent, label, child in slots:
            if child >= 0 and label in starts:
                entries[parent].append((starts[label], child))
        tests = [one for one in dict.fromkeys(automaton.labels) if one and one != EDGE]
        self._numbers = dict(zip(tests, symbols.find(list(map(test_symbol, tests))), strict=True))
        self._named = frozenset(atom.symbol for test in tests for atom in test.atoms())
        self._known: dict[tuple[Kind, frozenset[str]], list[int]] = {}
        read = [self._numbers.get(label or EDGE, -1) for label in automaton.labels]
        self.native = core.Automaton(
            [[(read[state], state) for state in sorted(states)] for states in automaton.following],
            [state in automaton.finals for state in range(len(read))],
            entries,
        )

    def passed(self, extent: Kind, symbols: set[str]) -> list[int]:
        """The tests that a word, chunk or subtree with these symbols passes."""
        key = extent, self._named.intersection(symbols)
        if key not in self._known:
            tests = self._numbers.items()
            self._known[key] = [n for one, n in tests if one.extent is extent and one.holds(key[1])]
        return self._known[key]
