"""Statistical models of one language.

- `ngram`: `NgramModel`, a back-off model over words, tuples or classes; `arpa`: its file format.
"""

from fst_mt.models.ngram import NgramModel

__all__ = [
    "NgramModel",
]
