"""Word and chunk alignment, and what follows from it.

- `links`: alignments and their files; `words`: the aligner; `hmm`: its models; `symmetrise`:
  one alignment from two directions.
- `unfold`: minimal tuples, and the source order that makes them monotone; `unfoldings`: a corpus',
  through `unfold_many`.
- `pair`: one aligned sentence pair, to look at.
- `bitext`: an aligned corpus as flat arrays, from which units are cut.
- `boundaries` and `spans`: two ways to read chunks off an alignment.
- `lexicon`, `chunks` and `soft_links`, all over a `grid`: the aligners of example-based MT.
"""

from typing import TYPE_CHECKING

from fst_mt.align.links import Alignments, Link, read_alignments, write_alignments
from fst_mt.align.unfold import Unfolding, unfold
from fst_mt.lazy import exports

if TYPE_CHECKING:
    from fst_mt.align.bitext import Bitext
    from fst_mt.align.pair import AlignedPair
    from fst_mt.align.unfoldings import Unfoldings, UnfoldingSettings, unfold_corpus
    from fst_mt.align.words import AlignmentSettings, WordAligner, align_words

__all__ = [
    "AlignedPair",
    "AlignmentSettings",
    "Alignments",
    "Bitext",
    "Link",
    "Unfolding",
    "UnfoldingSettings",
    "Unfoldings",
    "WordAligner",
    "align_words",
    "read_alignments",
    "unfold",
    "unfold_corpus",
    "write_alignments",
]

__getattr__ = exports(
    __name__,
    {
        "Bitext": "bitext",
        "AlignedPair": "pair",
        "Unfoldings": "unfoldings",
        "UnfoldingSettings": "unfoldings",
        "unfold_corpus": "unfoldings",
        "AlignmentSettings": "words",
        "WordAligner": "words",
        "align_words": "words",
    },
)
