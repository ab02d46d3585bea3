"""Telling an unseen name, which is copied, from an unseen compound, which is split.

In most languages a capital inside a sentence marks a name. Where all nouns have one, as in German,
the word before must help: a name follows a title or another name, and seldom an article. Where
neither stands before it, a word is a name unless its parts are common in compounds.
"""

from collections.abc import Iterable, Sequence

import numpy as np

from fst_mt.storage import Arrays
from fst_mt.text import Ragged, Vocabulary

ALL_NOUNS = 0.15  # of the words inside sentences have capitals
_INTRODUCES = 0.4  # how often a capital follows an article, an adjective or a title
_RARE = 2  # times in the corpus
_PRODUCTIVE = 2  # compounds, among those that the splitter learned from
_ENOUGH = 500  # of those, to tell which parts are rare in them


def learn_names(corpus: Ragged, words: Vocabulary, compounds: Iterable[Sequence[str]]) -> Arrays:
    """For each word: how often it begins a compound, ends one, and stands before a capital."""
    has_capital = np.fromiter((word[0].isupper() for word in words), bool, len(words))
    is_followed = np.append(has_capital[corpus.values[1:]], False)
    is_followed[corpus.offsets[1:] - 1] = False
    ends = [(parts[0], parts[-1]) for parts in compounds if len(parts) > 1]
    found = [words.find([pair[side] for pair in ends]) for side in (0, 1)]
    rows = [np.array(one, int) for one in (*found, corpus.values[is_followed])]
    counts = np.stack([np.bincount(row, minlength=len(words)) for row in rows], 1, dtype=np.int32)
    return {"names": counts, "capitals": np.array([is_followed.mean()])}


def is_name(
    words: Vocabulary, arrays: Arrays, before: str, parts: Sequence[str], is_odd: bool
) -> bool:
    """For a word with a capital, its likeliest `parts`, and whether a filler of those `is_odd`.

    At the start of a sentence, the word `before` is empty.
    """
    if "names" not in arrays:  # a model of format 1
        return False
    if before and arrays["capitals"][0] < ALL_NOUNS:
        return True
    previous, first, last = words.find([before, parts[0], parts[-1]])
    counts = arrays["names"]
    seen = arrays["counts"][previous] if previous >= 0 else 0
    introduces = seen > _RARE and counts[previous, 2] > _INTRODUCES * seen
    if before[:1].isupper() and (introduces or seen <= _RARE):
        return True
    if introduces or len(parts) > 2 or (before[:1].islower() and seen <= _RARE):  # an adjective?
        return False
    if len(parts) == 1:
        return is_odd
    return bool(counts[first, 0] + counts[last, 1] < _PRODUCTIVE and counts[:, 0].sum() >= _ENOUGH)
