"""Rules that reorder, split and rewrite.

- `rule` and `grammar`: `Rule` and `Grammar`, made of `items` and `patterns`, with `options`.
- `notation`: how they are written. `learn`: one learner for each kind of rule.
- `index`: a grammar compiled for speed, with `automata` for its patterns; `passes`: applying it;
  `obligatory`: the pass for `=>`; `saved`: its rules, parsed on demand.
- `definition`: what a grammar does, to which tests hold all that; `transducers` and `marker`: rules
  as pynini machines.
- `coverage`: why a rule cannot match; `fitting`: probabilities from a corpus.
- `orders` and `preorder`: one order for each sentence; `starting_order`: that order for a model.
- `bundled`: the grammars that come with fst-mt; `reading`: a file of rules or a transducer.
"""

from typing import TYPE_CHECKING

from fst_mt.lazy import exports
from fst_mt.rules.grammar import Grammar
from fst_mt.rules.items import Item, Kind, Move
from fst_mt.rules.options import GrammarOptions
from fst_mt.rules.rule import Rule

if TYPE_CHECKING:
    from fst_mt.rules.reading import read_step

__all__ = ["Grammar", "GrammarOptions", "Item", "Kind", "Move", "Rule", "read_step"]

__getattr__ = exports(__name__, {"read_step": "reading"})
