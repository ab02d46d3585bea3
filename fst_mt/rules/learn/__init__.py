"""Learning a grammar from a word-aligned corpus.

- `blocks`: the runs of words that are reordered.
- `short_range` counts its rules in a whole corpus at once.
- `long_range`, `syntax` and `chunks` each find one kind of rule in one `Example`.
- `estimate`: `learn_grammar`, which runs them and weights their rules by relative frequency.
"""

from fst_mt.rules.learn.estimate import check_annotations, learn_grammar
from fst_mt.rules.learn.settings import STYMNE, RuleSettings

__all__ = ["STYMNE", "RuleSettings", "check_annotations", "learn_grammar"]
