"""Statistical models.

- `ngram`: `NgramModel`, a back-off model over words, tuples or classes; `arpa`: its file format.
- `word_classes`: `WordClasses`, induced from plain text; `compounds`: splitting rare words;
  `names`: those that stay whole.
- `next_word` and `joint`: the two neural networks; `network`: what they share.
- `boundaries`: `BoundaryModel`, of where chunks end. `chunk_scorer` and `boundary_classifier` learn
  one from alignments, and `crf` from annotation; `chunkers` resizes and stores them.
"""

from fst_mt.models.ngram import NgramModel
from fst_mt.models.word_classes import WordClasses

__all__ = [
    "NgramModel",
    "WordClasses",
]
