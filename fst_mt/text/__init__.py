"""Tokens, sentences and vocabularies, and the one place where users' text files are opened.

- `files`: read and write files in any ordinary encoding or compression.
- `sentence`: `Sentence`, with tag layers; `spans`: chunks and subtrees; `tokens`: what a token is.
- `corpus`: sentences from plain text or CoNLL-U.
- `vocabulary` and `ragged`: a corpus as arrays of word numbers.
"""

from fst_mt.text.corpus import check_same_length, read_sentences
from fst_mt.text.ragged import Ragged
from fst_mt.text.sentence import Sentence
from fst_mt.text.spans import Span
from fst_mt.text.tokens import split_tokens
from fst_mt.text.vocabulary import Vocabulary

__all__ = [
    "Ragged",
    "Sentence",
    "Span",
    "Vocabulary",
    "check_same_length",
    "read_sentences",
    "split_tokens",
]
