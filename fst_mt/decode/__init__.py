"""Decoding.

- `decoder`: `Decoder`, which searches a lattice; `reordering`: in which further orders.
- `examples`: the same search over a table that is made for each input.
- `chart`: `ChartDecoder`, for hierarchical rules; `derivation`: its results.
- `base`: what the two searches share; `features`: what a translation is scored by.
- `translation`: a result and its trace; `series`: a line of several sentences.
- `confidence`: how likely each of its words is right; `dictionary`: what is known of one word.
- `forced`: whether a reference is within reach.
- `parts`: a decoder that writes words in parts; `joining` them; `whole_words`: a model of those.
- `mbr`: minimum Bayes risk over an n-best list.
"""

from typing import TYPE_CHECKING

from fst_mt.decode.decoder import Decoder
from fst_mt.decode.features import NgramFeature
from fst_mt.decode.forced import Reach
from fst_mt.decode.translation import Step, Translation
from fst_mt.lazy import exports

if TYPE_CHECKING:
    from fst_mt.decode.chart import ChartDecoder

__all__ = ["ChartDecoder", "Decoder", "NgramFeature", "Reach", "Step", "Translation"]

__getattr__ = exports(__name__, {"ChartDecoder": "chart"})
