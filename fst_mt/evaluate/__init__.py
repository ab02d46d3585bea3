"""How good translations are, and whether one system's are really better than another's.

- `scores`: `score` gives BLEU, chrF, TER and NIST.
- `significance`: `compare` adds approximate randomisation and the paired bootstrap.
- `metrics`: each metric as sentence statistics and a function of their sum; `nist`: our NIST.
- `chunks`: precision and recall of a chunker.
"""

from fst_mt.evaluate.metrics import METRICS
from fst_mt.evaluate.scores import Score, Scores, score
from fst_mt.evaluate.significance import Comparison, Estimate, compare

__all__ = ["METRICS", "Comparison", "Estimate", "Score", "Scores", "compare", "score"]
