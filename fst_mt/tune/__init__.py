"""Choose feature weights for the best BLEU on a dev set.

- `loop`: `tune`, which decodes and optimises by turns. It knows the decoder only as a function.
- `settings`: `TuningSettings`; `trial`: one decoding of the dev set; `length`: the first stage.
- `pool`: the merged n-best lists; `region`: how far one iteration may move the weights.
- `mira`, `mert` and `simplex`: the optimisers.
"""

from fst_mt.tune.loop import TuningResult, tune
from fst_mt.tune.settings import TuningSettings
from fst_mt.tune.trial import Decode, Trial

__all__ = ["Decode", "Trial", "TuningResult", "TuningSettings", "tune"]
