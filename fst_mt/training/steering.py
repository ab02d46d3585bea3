"""The user's grammars in training: the corpus as a model will see its input after them."""

import logging
import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import chain
from typing import NamedTuple

from fst_mt.align import Alignments
from fst_mt.cascade import Cascade
from fst_mt.cascade.checks import SAMPLE
from fst_mt.parallel import Jobs, map_in_processes, shards
from fst_mt.progress import track
from fst_mt.rules import Grammar, Kind
from fst_mt.rules.starting_order import StartingOrder
from fst_mt.text import Ragged, Sentence
from fst_mt.text.sentences import Sentences
from fst_mt.training.corpus import Corpus

_logger = logging.getLogger(__name__)


class Steered(NamedTuple):
    corpus: Corpus
    """In the order that obligatory rules give."""
    jumps: Ragged | None = None
    """Those that optional rules offer in each sentence, for the next-word model."""
    step: StartingOrder | None = None
    """What shows any input to the model in the same way."""


class _Seen(NamedTuple):
    sentence: Sentence
    spans: Sequence[tuple[int, int]]
    jumps: list[int]


def names_classes(grammar: Grammar) -> bool:
    symbols = grammar.compiled.symbols if not grammar.classes else ()
    return any(re.search(rf"[{Kind.TAG}( |&!]C\d+\b", symbol) for symbol in symbols)


def steer(corpus: Corpus, grammars: Sequence[Grammar], has_next_word: bool, jobs: Jobs) -> Steered:
    passes = {number for one in grammars if one for number in one.compiled.passes if number}
    renumber = any(number % 2 for number in passes)
    show_jumps = has_next_word and not all(number % 2 for number in passes)
    if not (renumber or show_jumps):
        return Steered(corpus)
    step = StartingOrder(sum(map(len, grammars)), renumber, show_jumps)
    cascade = Cascade(grammars, step)
    cascade.check([sentence.acceptor() for sentence in corpus.source[:SAMPLE]])

    def see(sentence: Sentence) -> _Seen:
        lattice = cascade.apply(sentence.acceptor())
        renumbering = lattice.notes.renumbering
        spans = renumbering.spans if renumbering else [(n, n + 1) for n in range(len(sentence))]
        return _Seen(lattice.sentence or sentence, spans, [*chain(*lattice.notes.jumps)])

    parts = [corpus.source[rows] for rows in shards(len(corpus))]
    found = map_in_processes(lambda part: list(map(see, part)), parts, jobs, 1)
    seen = list(chain.from_iterable(track(found, "Applying the grammar", len(parts))))
    jumps = Ragged.from_rows(one.jumps for one in seen) if show_jumps else None
    if jumps is not None:
        offered = (jumps.lengths > 0).sum()
        _logger.info("Optional rules offer other orders for %d of %d sentences", offered, len(seen))
    if not renumber:
        return Steered(corpus, jumps, step)
    changed = sum(
        one.sentence.words != old.words for one, old in zip(seen, corpus.source, strict=True)
    )
    _logger.info("Obligatory rules change %d of %d sentences", changed, len(seen))
    parts_seen = {word for one in seen for word in one.sentence if re.search(r".\^\d+$", word)}
    return Steered(_rewritten(corpus, seen), jumps, replace(step, parts=sorted(parts_seen)))


def _rewritten(corpus: Corpus, seen: Sequence[_Seen]) -> Corpus:
    """A word has the links of all that it stands for."""
    links = corpus.alignments and Alignments.from_links(
        [
            (place, target)
            for place, (begin, end) in enumerate(one.spans)
            for target in sorted({target for source, target in old if begin <= source < end})
        ]
        for one, old in zip(seen, corpus.alignments, strict=True)
    )
    return replace(corpus, source=Sentences(one.sentence for one in seen), alignments=links)
