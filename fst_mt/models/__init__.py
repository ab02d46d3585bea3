"""Statistical models of one language.

- `ngram`: `NgramModel`, a back-off model over words, tuples or classes; `arpa`: its file format.
- `word_classes`: `WordClasses`, induced from plain text.
"""

from fst_mt.models.ngram import NgramModel
from fst_mt.models.word_classes import WordClasses

__all__ = [
    "NgramModel",
    "WordClasses",
]
