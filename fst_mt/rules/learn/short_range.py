"""Short-range and split rules (Rottmann and Vogel, "Word Reordering in Statistical Machine
Translation with a POS-Based Distortion Model"): the tags of a block, and their new order.

Most candidates are seen only once, so they are counted in arrays before any becomes an object.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from fst_mt._native import core
from fst_mt.models import WordClasses
from fst_mt.rules.items import Item, Kind
from fst_mt.rules.learn.blocks import find_blocks
from fst_mt.rules.learn.example import Pattern, after, before, layer_tags
from fst_mt.rules.learn.settings import RuleSettings
from fst_mt.storage import Ints
from fst_mt.text import Ragged, Sentence, Vocabulary
from fst_mt.text.sentence import NO_TAG

_PLAIN, _AFTER, _BEFORE, _LEXICAL = range(4)


def count(
    sentences: Sequence[Sentence],
    orders: Ragged,
    classes: WordClasses | None,
    settings: RuleSettings,
) -> Iterator[tuple[Pattern, int]]:
    """The patterns that are seen `min_count` times or more, in the order of the corpus."""
    names, words, tags = _number_items(sentences, classes, settings.layer)
    places = orders.values.reshape(-1, 2)
    # A split word stays itself, because only its own parts have units.
    split = (places[:, 0] + np.repeat(words.offsets[:-1], orders.lengths // 2))[places[:, 1] > 0]
    items = tags.copy()
    items[split] = words.values[split]

    rows, firsts, lasts, begins, ends = find_blocks(orders, settings.max_length)
    shifts = orders.offsets[rows]
    moves = Ragged.from_slices(orders.values, shifts + 2 * firsts, shifts + 2 * lasts)
    moves = Ragged(moves.values.copy(), moves.offsets)
    moves.values[0::2] -= np.repeat(begins, lasts - firsts)
    order_numbers = core.number_slices(moves.values, moves.offsets[:-1], moves.offsets[1:])

    # Each block has four candidates. Each is a slice of `text`, and perhaps a tag beside that.
    begins, ends = begins + words.offsets[rows], ends + words.offsets[rows]
    text, lexical = np.append(items, words.values), len(items)
    own, spelt = core.number_slices(
        text, np.append(begins, begins + lexical), np.append(ends, ends + lexical)
    ).reshape(2, -1)
    is_wanted = np.ones((len(rows), 4), bool)
    is_wanted[:, _AFTER] = settings.context & (begins > words.offsets[rows])
    is_wanted[:, _BEFORE] = settings.context & (ends < words.offsets[rows + 1])
    is_wanted[:, _LEXICAL] = settings.lexical & (own != spelt)
    blocks, kinds = np.nonzero(is_wanted)
    left, right = tags[begins - 1], tags[ends % len(tags)]
    contexts = np.choose(kinds, [0, 1 + 2 * left[blocks], 2 + 2 * right[blocks], 0])
    sides = np.where(kinds == _LEXICAL, spelt[blocks], own[blocks])
    keys = np.column_stack([sides, order_numbers[blocks], contexts]).astype(np.int32).ravel()
    starts = np.arange(0, len(keys), 3)
    numbers = core.number_slices(keys, starts, starts + 3)

    _, seen_first, counts = np.unique(numbers, return_index=True, return_counts=True)
    totals = np.zeros(len(numbers), np.int64)
    totals[seen_first] = counts
    kept = np.flatnonzero(totals >= max(1, settings.min_count))
    blocks, kinds, shifts = blocks[kept], kinds[kept], (kinds[kept] == _LEXICAL) * lexical
    spans = Ragged.from_slices(text, begins[blocks] + shifts, ends[blocks] + shifts)
    known_orders = {}
    columns = (blocks, order_numbers[blocks], kinds, totals[kept])
    for span, block, number, kind, total in zip(spans, *(c.tolist() for c in columns), strict=True):
        if number not in known_orders:
            known_orders[number] = tuple(moves.pairs(block))
        pattern = tuple([names[one] for one in span]), known_orders[number]
        if kind == _AFTER:
            pattern = after(names[left[block]], pattern)
        elif kind == _BEFORE:
            pattern = before(names[right[block]], pattern)
        yield pattern, total


def _number_items(
    sentences: Sequence[Sentence], classes: WordClasses | None, layer: str
) -> tuple[list[Item], Ragged, Ints]:
    """The items, and by their numbers the words and each word's tag: itself, if it has none."""
    vocabulary, words = Vocabulary.encode(sentence.words for sentence in sentences)
    if classes:
        tag_names, numbers = Vocabulary.encode([classes.tags(list(vocabulary))])
        tags = numbers.values[words.values]
    else:
        tag_names, numbers = Vocabulary.encode(layer_tags(one, layer) for one in sentences)
        tags = numbers.values
    names = [Item(Kind.WORD, word) for word in vocabulary]
    names += [Item(Kind.TAG, tag) for tag in tag_names]
    has_none = tags == tag_names.find([NO_TAG])[0]
    return names, words, np.where(has_none, words.values, tags + len(vocabulary))
