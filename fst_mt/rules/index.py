"""A grammar compiled into one trie-shaped transducer, held in arrays that can be mapped from disk.

A path of the trie spells a left-hand side in `Item.symbol`s, and its last node lists the rules that
have it. Native code composes the trie with a lattice and expands the matches.
"""

from collections.abc import Sequence
from itertools import chain
from typing import Self

import numpy as np

from fst_mt._native import core
from fst_mt.rules.items import Item, Kind
from fst_mt.rules.rule import Rule
from fst_mt.storage import Arrays
from fst_mt.text import Ragged, Vocabulary
from fst_mt.text.vocabulary import WordTables

_UNBOUNDED = 2**31 - 1
_KINDS = tuple(Kind)


class RuleIndex(WordTables):
    _vocabulary_folder = "symbols"

    def __init__(self, symbols: Vocabulary, arrays: Arrays) -> None:
        super().__init__(symbols, arrays)
        self.symbols = symbols
        self.kinds = frozenset(_KINDS[number] for number in arrays["kinds"])
        self.rules_at = Ragged(arrays["rules_by_node"], arrays["node_offsets"])
        self.native = core.RuleIndex(
            symbols.native,
            arrays["trie"],
            self.rules_at,
            Ragged(arrays["moves"], arrays["move_offsets"]),
            arrays["costs"],
            int(arrays["longest"]),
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
        arrays: Arrays = {
            "trie": trie,
            "rules_by_node": rules_at.values,
            "node_offsets": rules_at.offsets,
            "moves": moves.values,
            "move_offsets": moves.offsets,
            "costs": np.array([rule.cost for rule in rules], np.float32),
            "longest": np.array(patterns.lengths.max(initial=0) if bounded else _UNBOUNDED),
            "kinds": np.unique(np.array([_KINDS.index(item.kind) for item in numbers], np.int32)),
        }
        return cls(Vocabulary(item.symbol for item in numbers), arrays)

    def __len__(self) -> int:
        return len(self.arrays["costs"])
