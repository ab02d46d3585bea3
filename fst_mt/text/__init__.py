"""Tokens, sentences and vocabularies, and the one place where users' text files are opened.

- `files` and `output`: read and write files in any ordinary encoding or compression; `arriving`:
  read a pipe without waiting; `lining_up`: parallel files.
- `sentence`: `Sentence`, with tag layers; `spans`: chunks and subtrees; `tokens`: what a token is.
- `corpus`: sentences from plain text or `conllu`; `chunk_files`: also from CoNLL-2000's columns.
- `pairs`: a corpus in one file, such as CSV or TMX.
- `vocabulary` and `ragged`: a corpus as arrays of word numbers; `sentences`: those as a list.
- `codec`: `TextCodec`, raw text in and readable text out, made of `tokenizer`, `detokenizer` and
  `casing`; `languages`: language codes; `untokenized`: the warning for raw text.
- `characters`: kinds of character in any script; `spelling`: the marks of one corpus;
  `first_edition`: the tokeniser of older models.
- `verbatim`: the tokens that are not translated; `markup`: where tags go in a translation;
  `enclosures`: brackets, quotes and list markers; `splitting`: where a line's sentences begin.
"""

from typing import TYPE_CHECKING

from fst_mt.lazy import exports
from fst_mt.text.ragged import Ragged
from fst_mt.text.sentence import Sentence
from fst_mt.text.spans import Span
from fst_mt.text.tokens import split_tokens
from fst_mt.text.vocabulary import Vocabulary

if TYPE_CHECKING:
    from fst_mt.text.casing import Truecaser, restore_case
    from fst_mt.text.codec import TextCodec
    from fst_mt.text.corpus import read_raw, read_sentences
    from fst_mt.text.languages import guess_language
    from fst_mt.text.lining_up import check_same_length, line_up
    from fst_mt.text.pairs import read_pairs
    from fst_mt.text.tokenizer import Tokenizer

__all__ = [
    "Ragged",
    "Sentence",
    "Span",
    "TextCodec",
    "Tokenizer",
    "Truecaser",
    "Vocabulary",
    "check_same_length",
    "guess_language",
    "line_up",
    "read_pairs",
    "read_raw",
    "read_sentences",
    "restore_case",
    "split_tokens",
]

__getattr__ = exports(
    __name__,
    {
        "Truecaser": "casing",
        "restore_case": "casing",
        "TextCodec": "codec",
        "read_raw": "corpus",
        "read_sentences": "corpus",
        "guess_language": "languages",
        "check_same_length": "lining_up",
        "line_up": "lining_up",
        "read_pairs": "pairs",
        "Tokenizer": "tokenizer",
    },
)
