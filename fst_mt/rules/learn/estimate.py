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
from fst_mt.rules.items import GAP, Item, Kind, Move
from fst_mt.rules.learn import chunks, long_range, short_range, swaps, syntax
from fst_mt.rules.learn.blocks import find_blocks
from fst_mt.rules.learn.example import Example, Pattern
from fst_mt.rules.learn.held_out import held_out_probabilities
from fst_mt.rules.learn.settings import RuleSettings
from fst_mt.rules.notation import MAX_ITEMS
from fst_mt.rules.rule import Rule
from fst_mt.storage import Doubles, Ints
from fst_mt.text import Ragged, Sentence

_JOINED = 32  # sentences: few enough that the matcher's limit on steps is far off


def learn_grammar(
    sentences: Sequence[Sentence],
    unfoldings: Iterable[Unfolding],
    settings: RuleSettings | None = None,
    classes: WordClasses | None = None,
    jobs: Jobs = 1,
) -> Grammar:
    """A rule's probability is how often it was seen, over how many places its left-hand side
    matches at. For a swap, each match is a place.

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

    def least_count(items: Sequence[Item]) -> int:
        return max(1, settings.min_count, settings.min_gap_count if GAP in items else 1)

    moves = cache(lambda order: tuple(map(Move._make, order)))
    counted = [
        (items, moves(order), count)
        for (items, order), count in seen.most_common()
        if count >= least_count(items) and max(len(items), len(order)) <= MAX_ITEMS
    ]
    del seen
    # One rule for each left-hand side is enough to count its matches.
    sides = {items: Rule.from_parts(items, order) for items, order, _ in counted}
    numbers = {items: number for number, items in enumerate(sides)}
    counts = _count_matches(Grammar(sides.values(), classes=classes), sentences, jobs)
    # A long-range rule has one chance where it begins, however many ends its gap has. Each match of
    # a swap, which begins with a word that moves, is a guess of its own.
    is_swap = np.array([GAP in items and order[0].item > 0 for items, order, _ in counted], bool)
    right = np.array([count for *_, count in counted], float)
    matched = np.maximum(right, counts[is_swap * 1, [numbers[items] for items, *_ in counted]])
    if settings.held_out and counted:
        lefts = [items for items, *_ in counted]
        fewest = np.array(list(map(least_count, lefts)), float)
        probabilities = held_out_probabilities(lefts, right, matched, fewest)
    else:
        probabilities = right / (matched + settings.smoothing)
    least = [settings.gap_threshold if GAP in one else settings.threshold for one, *_ in counted]
    kept = np.flatnonzero(probabilities >= np.where(is_swap, settings.swap_threshold, least))
    rules = (Rule.from_parts(*counted[n][:2], float(f"{probabilities[n]:.4g}")) for n in kept)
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
        swaps.find: settings.swaps,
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


def _count_matches(grammar: Grammar, sentences: Sequence[Sentence], jobs: Jobs) -> Doubles:
    """Two rows: for each rule, the places where its matches begin, and those matches."""

    def count(shard: Sequence[Sentence]) -> tuple[Ints, Ints]:
        if has_spans or any(sentence.layers for sentence in shard):
            found = list(map(grammar.matches, shard))
        else:
            groups = (shard[at : at + _JOINED] for at in range(0, len(shard), _JOINED))
            found = [_match_joined(grammar, group) for group in groups]
        sites = [np.unique(one[:, 0].astype(np.int64) << 32 | one[:, 1]) >> 32 for one in found]
        return np.concatenate(sites), np.concatenate(found)[:, 0]

    counts = np.zeros((2, len(grammar.compiled)))  # compiled here, and not by each worker
    has_spans = not grammar.compiled.kinds <= {Kind.WORD, Kind.TAG}
    parts = [sentences[rows] for rows in shards(len(sentences))] if len(grammar) else []
    for found in track(map_in_processes(count, parts, jobs, 1), "Counting matches", len(parts)):
        counts += [np.bincount(rules, minlength=counts.shape[1]) for rules in found]
    return counts


def _match_joined(grammar: Grammar, sentences: Sequence[Sentence]) -> Ints:
    """The matches inside each sentence. One call for several is cheaper than one each."""
    joined = Lattice(core.Lattice.from_words([word for one in sentences for word in one.words]))
    matches = grammar.matches(joined)
    owners = np.repeat(np.arange(len(sentences)), list(map(len, sentences)))
    inside: Ints = matches[owners[matches[:, 1]] == owners[matches[:, 2] - 1]]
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
