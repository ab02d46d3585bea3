"""Run the learners over a corpus, and weight each rule by its relative frequency."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from itertools import chain

import numpy as np

from fst_mt._native import core
from fst_mt.align import Unfolding, Unfoldings
from fst_mt.errors import InputError
from fst_mt.lattice import Lattice
from fst_mt.models import WordClasses
from fst_mt.parallel import Jobs, map_in_processes, shards
from fst_mt.progress import track
from fst_mt.rules.grammar import Grammar
from fst_mt.rules.items import GAP, Kind, Move
from fst_mt.rules.learn import chunks, long_range, short_range, syntax
from fst_mt.rules.learn.blocks import find_blocks
from fst_mt.rules.learn.example import Example, Pattern
from fst_mt.rules.learn.settings import RuleSettings
from fst_mt.rules.notation import MAX_ITEMS
from fst_mt.rules.rule import Rule
from fst_mt.storage import Ints
from fst_mt.text import Ragged, Sentence

_JOINED = 32  # sentences: few enough that the matcher's limit on steps is far off


def learn_grammar(
    sentences: Sequence[Sentence],
    unfoldings: Iterable[Unfolding],
    settings: RuleSettings | None = None,
    classes: WordClasses | None = None,
    jobs: Jobs = 1,
) -> Grammar:
    """A rule's probability is how often it was seen, over how often its left-hand side matches.

    `classes` supplies the layer `class`, here and wherever the grammar is applied. The rules come
    most frequent first.
    """
    settings = (settings or RuleSettings()).for_corpus(sentences, bool(classes))
    classes = classes if settings.layer == "class" else None
    check_annotations(sentences, settings, classes is not None)
    orders = _orders_of(unfoldings)
    if len(orders) != len(sentences):
        problem = f"there are {len(sentences)} sentences but {len(orders)} unfoldings"
        raise InputError(problem, "Give one for each sentence.")
    if (step := math.ceil(len(sentences) / settings.max_sentences)) > 1:
        sentences, orders = sentences[::step], orders.part(slice(None, None, step))
    seen: Counter[Pattern] = Counter()
    if settings.short_range:
        seen.update(dict(short_range.count(sentences, orders, classes, settings)))
    for found in _find_in_examples(sentences, orders, classes, settings, jobs):
        seen.update(found)

    moves = cache(lambda order: tuple(map(Move._make, order)))
    counted = [
        (items, moves(order), count)
        for (items, order), count in seen.most_common()
        if count >= settings.min_count and len(order) <= MAX_ITEMS
    ]
    del seen
    # One rule for each left-hand side is enough to count its matches.
    sides = {items: Rule.from_parts(items, order) for items, order, _ in counted}
    counts = _count_matches(Grammar(sides.values(), classes=classes), sentences, jobs)
    matches = dict(zip(sides, counts, strict=True))
    rules = []
    for items, order, count in counted:
        probability = count / (max(count, matches[items]) + settings.smoothing)
        if probability >= (settings.gap_threshold if GAP in items else settings.threshold):
            rules.append(Rule.from_parts(items, order, float(f"{probability:.4g}")))
    return Grammar(rules, settings.options, classes, "the learned grammar")


def _orders_of(unfoldings: Iterable[Unfolding]) -> Ragged:
    if isinstance(unfoldings, Unfoldings):
        return unfoldings.orders
    return Ragged.from_rows([*chain(*unfolding.order)] for unfolding in unfoldings)


def _find_in_examples(
    sentences: Sequence[Sentence],
    orders: Ragged,
    classes: WordClasses | None,
    settings: RuleSettings,
    jobs: Jobs,
) -> Iterator[Counter[Pattern]]:
    """Shard by shard and in order, so rules that are equally frequent stay in the corpus's."""
    wanted = {
        long_range.find: settings.gaps != "none",
        syntax.find: settings.syntax,
        chunks.find: settings.chunks,
    }
    learners = [learner for learner, is_wanted in wanted.items() if is_wanted]

    def find(shard: tuple[Sequence[Sentence], Ragged]) -> Counter[Pattern]:
        sentences, orders = shard
        rows, *columns = find_blocks(orders)
        blocks: defaultdict[int, list[list[int]]] = defaultdict(list)
        for row, block in zip(rows.tolist(), np.column_stack(columns).tolist(), strict=True):
            blocks[row].append(block)
        found: Counter[Pattern] = Counter()
        for row, own in blocks.items():  # a sentence without any is in order
            tagged = classes.tag(sentences[row]) if classes else sentences[row]
            example = Example(tagged, orders.pairs(row), settings.layer, own)
            for learner in learners:
                found.update(learner(example, settings))
        return found

    runs = shards(len(sentences)) if learners else []
    parts = ((sentences[rows], orders.part(rows)) for rows in runs)
    if runs:
        yield from track(map_in_processes(find, parts, jobs, 1), "Finding rules", len(runs))


def _count_matches(grammar: Grammar, sentences: Sequence[Sentence], jobs: Jobs) -> list[int]:
    def matching_rules(shard: Sequence[Sentence]) -> Ints:
        if has_spans or any(sentence.layers for sentence in shard):
            return np.concatenate([grammar.matches(sentence)[:, 0] for sentence in shard])
        groups = (shard[at : at + _JOINED] for at in range(0, len(shard), _JOINED))
        return np.concatenate([_match_joined(grammar, group) for group in groups])

    counts = np.zeros(len(grammar.compiled), np.int64)  # compiled here, and not by each worker
    has_spans = not grammar.compiled.kinds <= {Kind.WORD, Kind.TAG}
    parts = [sentences[rows] for rows in shards(len(sentences))] if len(grammar) else []
    found = map_in_processes(matching_rules, parts, jobs, 1)
    for rules in track(found, "Counting matches", len(parts)):
        np.add.at(counts, rules, 1)
    result: list[int] = counts.tolist()
    return result


def _match_joined(grammar: Grammar, sentences: Sequence[Sentence]) -> Ints:
    """The rule of each match inside a sentence. One call for several is cheaper than one each."""
    joined = Lattice(core.Lattice.from_words([word for one in sentences for word in one.words]))
    rules, begins, ends = grammar.matches(joined).T
    owners = np.repeat(np.arange(len(sentences)), list(map(len, sentences)))
    inside: Ints = rules[owners[begins] == owners[ends - 1]]
    return inside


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
