"""Run the learners over a corpus, and weight each rule by its relative frequency."""

from collections import Counter
from collections.abc import Iterable, Sequence
from functools import cache

import numpy as np

from fst_mt.align import Unfolding
from fst_mt.errors import InputError
from fst_mt.models import WordClasses
from fst_mt.progress import track
from fst_mt.rules.grammar import Grammar
from fst_mt.rules.items import GAP, Move
from fst_mt.rules.learn import chunks, long_range, short_range, syntax
from fst_mt.rules.learn.example import Example, Pattern
from fst_mt.rules.learn.settings import RuleSettings
from fst_mt.rules.notation import MAX_ITEMS
from fst_mt.rules.rule import Rule
from fst_mt.text import Sentence


def learn_grammar(
    sentences: Sequence[Sentence],
    unfoldings: Iterable[Unfolding],
    settings: RuleSettings | None = None,
    classes: WordClasses | None = None,
) -> Grammar:
    """A rule's probability is how often it was seen, over how often its left-hand side matches.

    `classes` supplies the layer `class`, here and wherever the grammar is applied. The rules come
    most frequent first.
    """
    settings = settings or RuleSettings()
    classes = classes if settings.layer == "class" else None
    check_annotations(sentences, settings, classes is not None)
    wanted = {
        short_range.find: settings.short_range,
        long_range.find: settings.gaps != "none",
        syntax.find: settings.syntax,
        chunks.find: settings.chunks,
    }
    learners = [learner for learner, is_wanted in wanted.items() if is_wanted]
    seen: Counter[Pattern] = Counter()
    pairs = zip(sentences, unfoldings, strict=True)
    for sentence, unfolding in track(pairs, "Finding rules", len(sentences)) if learners else ():
        if unfolding.order != [(position, 0) for position in range(len(sentence))]:
            tagged = classes.tag(sentence) if classes else sentence
            example = Example(tagged, unfolding.order, settings.layer)
            for learner in learners:
                seen.update(learner(example, settings))

    moves = cache(lambda order: tuple(map(Move._make, order)))
    counted = [
        (items, moves(order), count)
        for (items, order), count in seen.most_common()
        if count >= settings.min_count and len(order) <= MAX_ITEMS
    ]
    del seen
    # One rule for each left-hand side is enough to count its matches.
    sides = {items: Rule.from_parts(items, order) for items, order, _ in counted}
    matches = dict(
        zip(sides, _count_matches(Grammar(sides.values(), classes=classes), sentences), strict=True)
    )
    rules = []
    for items, order, count in counted:
        probability = count / (max(count, matches[items]) + settings.smoothing)
        if probability >= (settings.gap_threshold if GAP in items else settings.threshold):
            rules.append(Rule.from_parts(items, order, float(f"{probability:.4g}")))
    return Grammar(rules, settings.options, classes, "the learned grammar")


def _count_matches(grammar: Grammar, sentences: Sequence[Sentence]) -> list[int]:
    counts = np.zeros(len(grammar), np.int64)
    for sentence in track(sentences, "Counting matches") if len(grammar) else ():
        np.add.at(counts, grammar.matches(sentence)[:, 0], 1)
    result: list[int] = counts.tolist()
    return result


def check_annotations(
    sentences: Sequence[Sentence], settings: RuleSettings, has_classes: bool = True
) -> None:
    """Refuse sentences that lack what these settings learn rules over."""
    layers = {name for sentence in sentences for name in sentence.layers}
    layers |= {"class"} if has_classes else set()
    if sentences and settings.layer not in layers:
        remedy = "Give the source as CoNLL-U with such tags"
        remedy += f", or use {' or '.join(sorted(layers))}." if layers else ", or word classes."
        raise InputError(f"the source has no tag layer {settings.layer!r}", remedy)
    if settings.syntax and not any(sentence.subtrees for sentence in sentences):
        raise InputError("syntax rules need dependency trees", "Give the source as CoNLL-U.")
    # All are counted, so that a wrong chunk tag shows now.
    if settings.chunks and not sum(len(sentence.chunks) for sentence in sentences):
        remedy = "Give the source as CoNLL-U, with trees or with Chunk=B-NP in its last column."
        raise InputError("chunk rules need chunks", remedy)
