"""Reordering and split rules.

- `rule` and `grammar`: `Rule` and `Grammar`, made of `items`; `notation`: how they are written.
- `transducers`: rules as pynini machines, and the definition of what a grammar does.
- `index`: a grammar compiled for speed, which tests hold to that definition; `marker`: the same
  as a pynini machine; `saved`: its rules, parsed on demand.
- `coverage`: the warning for missing tags; `preorder`: one order for each sentence.
- `bundled`: the grammars that come with fst-mt; `reading`: a file of rules or a transducer.
- `learn`: one learner for each kind of rule.
"""

from typing import TYPE_CHECKING

from fst_mt.lazy import exports
from fst_mt.rules.grammar import Grammar, GrammarOptions
from fst_mt.rules.items import Item, Kind, Move
from fst_mt.rules.rule import Rule

if TYPE_CHECKING:
    from fst_mt.rules.reading import read_step

__all__ = ["Grammar", "GrammarOptions", "Item", "Kind", "Move", "Rule", "read_step"]

__getattr__ = exports(__name__, {"read_step": "reading"})
