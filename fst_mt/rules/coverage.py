"""The warning for a grammar whose tags the input does not have."""

import logging
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice

from fst_mt.lattice import Lattice
from fst_mt.rules.grammar import Grammar
from fst_mt.rules.items import Item, Kind, input_spans, token_tags
from fst_mt.rules.notation import format_item

_SHOWN = 6
_UNIVERSAL_TAGS = frozenset(
    (
        *("ADJ", "ADP", "ADV", "AUX", "CCONJ", "DET", "INTJ", "NOUN", "NUM"),
        *("PART", "PRON", "PROPN", "PUNCT", "SCONJ", "SYM", "VERB", "X"),
    )
)
# What each kind is called, and how an input comes by it.
_ANNOTATIONS = {
    Kind.TAG: ("tags", "Give tagged input (CoNLL-U), or put words in double quotes."),
    Kind.CHUNK: ("chunks", "Give CoNLL-U with trees, or with Chunk=B-NP in its last column."),
    Kind.SUBTREE: ("subtrees", "Give CoNLL-U with dependency trees."),
}

_logger = logging.getLogger(__name__)


def check_tags(grammar: Grammar, sample: Sequence[Lattice]) -> None:
    """Warn if the grammar has rules on tags, chunks or subtrees, of which none can match because
    the input never has all that it names."""
    if not (grammar.compiled.kinds & _ANNOTATIONS.keys() and any(one.num_arcs for one in sample)):
        return
    tags = {tag for one in sample for layer in token_tags(one, grammar.classes) for tag in layer}
    offered = {Item(Kind.TAG, tag) for tag in tags if tag}
    offered |= {Item(Kind(name[0]), name[1:]) for one in sample for *_, name in input_spans(one)}
    possible = offered | {Item(Kind.TAG, tag) for tag in _known_tag_sets(grammar, sample)}
    missing = {}
    for rule in grammar:
        needed = [item for item in rule.items if item.kind in _ANNOTATIONS]
        lacking = [item for item in needed if item not in possible]
        if needed and not lacking:
            return
        missing.update(dict.fromkeys(lacking))
    # Without tags there is seldom a tree, so tags are the first thing to ask for.
    kind = next(kind for kind in _ANNOTATIONS if any(item.kind is kind for item in missing))
    noun, remedy = _ANNOTATIONS[kind]
    if present := _some(sorted(offered, key=lambda item: ("=" in item.name, item)), kind):
        cause = f"the input's {noun} are such as {present}. Does it use other names?"
    else:
        cause = f"the input has no {noun}. {remedy}"
    _logger.warning("%s needs %s, but %s", grammar.name, _some(missing, kind), cause)


def _known_tag_sets(grammar: Grammar, sample: Sequence[Lattice]) -> Iterator[str]:
    """Tags that the input could have: a sentence without an adjective is no sign of a mistake."""
    given = {tag for one in sample if one.sentence for tag in one.sentence.tags or ()} - {"_"}
    if given and given <= _UNIVERSAL_TAGS:
        yield from _UNIVERSAL_TAGS
    if grammar.classes:
        yield from (f"C{number}" for number in range(grammar.classes.count))


def _some(items: Iterable[Item], kind: Kind) -> str:
    return " ".join(islice((format_item(item) for item in items if item.kind is kind), _SHOWN))
