"""A grammar compiled into one trie-shaped transducer, held in arrays that can be mapped from disk.

A path of the trie spells a left-hand side in `Item.symbol`s, and its last node lists the rules that
have it. An item that is a pattern has an automaton of its own, which leads from one node to the
next. Native code composes all that with a lattice and expands the matches.
"""

from collections.abc import Sequence
from itertools import chain
from typing import Any, Self

import numpy as np

from fst_mt._native import core
from fst_mt.rules.automata import Automata, test_symbol
from fst_mt.rules.items import Item, Kind
from fst_mt.rules.pattern_notation import pattern_of
from fst_mt.rules.rule import Rule
from fst_mt.storage import Arrays
from fst_mt.text import Ragged, Vocabulary
from fst_mt.text.vocabulary import WordTables

WALLS = 0
"""The first pass. Then each section has an odd one for its obligatory rules, and an even one."""

_FIRST_OPTIONAL = 2
_UNBOUNDED = 2**31 - 1
_KINDS = tuple(Kind)


class RuleIndex(WordTables):
    """Only that of `is_plain` rules is all in its arrays, and so can be saved."""

    _vocabulary_folder = "symbols"

    def __init__(self, symbols: Vocabulary, arrays: Arrays, rules: Sequence[Rule] = ()) -> None:
        """`rules` are given unless they are plain."""
        super().__init__(symbols, arrays)
        self.symbols, self._rules = symbols, rules
        self.kinds = frozenset(_KINDS[number] for number in arrays["kinds"])
        self.rules_at = Ragged(arrays["rules_by_node"], arrays["node_offsets"])
        self.pass_of = passes_of(rules)
        self.passes = sorted(set(self.pass_of)) or [_FIRST_OPTIONAL]
        self.automata = Automata(symbols, arrays["trie"], rules)
        self.has_heads = any(rule.head >= 0 for rule in rules)
        self.native = core.RuleIndex(
            symbols.native,
            arrays["trie"],
            self.rules_at,
            Ragged(arrays["moves"], arrays["move_offsets"]),
            arrays["costs"],
            int(arrays["longest"]),
            self.automata.native,
            list(map(_details, rules, self.pass_of)),
        )

    @classmethod
    def build(cls, rules: Sequence[Rule]) -> Self:
        numbers: dict[Item, int] = {}
        patterns = Ragged.from_rows(
            [numbers.setdefault(item, len(numbers)) for item in rule.items] for rule in rules
        )
        trie, nodes = core.build_trie(patterns)
        rules_at = Ragged.from_lengths(
            np.argsort(nodes, kind="stable"), np.bincount(nodes, minlength=1)
        )
        moves = Ragged.from_rows([*chain.from_iterable(rule.order)] for rule in rules)
        bounded = all(item.is_one_word for item in numbers)
        inner = [pattern_of(item) for item in numbers if item.kind is Kind.PATTERN]
        named = chain(numbers, *(pattern.atoms() for pattern in inner))
        arrays: Arrays = {
            "trie": trie,
            "rules_by_node": rules_at.values,
            "node_offsets": rules_at.offsets,
            "moves": moves.values,
            "move_offsets": moves.offsets,
            "costs": np.array([rule.cost for rule in rules], np.float32),
            "longest": np.array(patterns.lengths.max(initial=0) if bounded else _UNBOUNDED),
            "kinds": np.unique(np.array([_KINDS.index(item.kind) for item in named], np.int32)),
        }
        tests = (test_symbol(one) for pattern in inner for one in pattern.walk() if one.extent)
        symbols = Vocabulary(chain((item.symbol for item in numbers), tests))
        return cls(symbols, arrays, () if all(rule.is_plain for rule in rules) else rules)

    @property
    def is_plain(self) -> bool:
        return not self._rules

    def __len__(self) -> int:
        return len(self.arrays["costs"])

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.symbols, self.arrays, self._rules)


def passes_of(rules: Sequence[Rule]) -> list[int]:
    sections: dict[str, int] = {}
    return [
        WALLS
        if rule.wall
        else 2 * sections.setdefault(rule.section, len(sections) + 1) - rule.is_obligatory
        for rule in rules
    ]


def _details(rule: Rule, its_pass: int) -> core.RuleDetails:
    words = zip(rule.words, rule.replaced, strict=True)
    return core.RuleDetails(its_pass, rule.head, [(new, old.start, old.stop) for new, old in words])
