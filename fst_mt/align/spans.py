"""Translation spans: the largest runs of source words that are translated in their own order.

Section 3.1 of He, Meng and Yu, "Learning Phrase Boundaries for Hierarchical Phrase-based
Translation". An unaligned word stays with the word before it, or else with the one after.
"""

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fst_mt._native import core
from fst_mt.align.links import Alignments, Link
from fst_mt.storage import Indices

TAGS = "bmes"
"""A span's beginning, middle and end, and a span of a single word."""

TAG_BETWEEN = np.array([[1, 2], [0, 3]])
"""A word's place in `TAGS`, by whether there is a boundary before it, and one after it."""


def span_tags(links: Iterable[Link], length: int) -> list[str]:
    """The tag of each word of a source sentence."""
    numbers = corpus_tags(Alignments.from_links([links]), np.array([length]))
    return [TAGS[number] for number in numbers]


def corpus_tags(alignments: Alignments, lengths: NDArray[Any]) -> Indices:
    """For each word of sentences with these lengths, the place of its tag in `TAGS`."""
    begins = core.span_begins(lengths, alignments.rows)
    tags: Indices = TAG_BETWEEN[begins, np.roll(begins, -1)]
    return tags
