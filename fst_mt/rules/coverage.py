"""The warning for a grammar whose tags the input does not have."""

import logging
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice

from fst_mt.lattice import Lattice
from fst_mt.rules.grammar import Grammar
from fst_mt.rules.items import Kind, input_spans, token_tags
from fst_mt.rules.notation import format_item

_SAMPLE = 200
_SHOWN = 6

_logger = logging.getLogger(__name__)


def check_tags(lattices: Iterable[Lattice], grammars: Sequence[Grammar]) -> Iterator[Lattice]:
    """Pass `lattices` on. After the first few, warn of each grammar that has rules on tags, chunks
    or subtrees, of which none can match because the input never has all that it names."""
    remaining = iter(lattices)
    sample = []
    for lattice in islice(remaining, _SAMPLE if grammars else 0):
        sample.append(lattice)
        yield lattice
    if any(lattice.num_arcs for lattice in sample):
        for grammar in grammars:
            _check(grammar, sample)
    yield from remaining


def _check(grammar: Grammar, sample: list[Lattice]) -> None:
    tags = {tag for one in sample for layer in token_tags(one, grammar.classes) for tag in layer}
    offered = {Kind.TAG + tag for tag in tags}
    offered |= {symbol for lattice in sample for _, _, symbol in input_spans(lattice)}
    missing = {}
    for rule in grammar:
        needed = [item for item in rule.items if item.kind not in (Kind.WORD, Kind.GAP)]
        lacking = [item for item in needed if item.symbol not in offered]
        if needed and not lacking:
            return
        missing.update(dict.fromkeys(lacking))
    if not missing:
        return
    names = " ".join(map(format_item, islice(missing, _SHOWN)))
    if offered:
        plain = sorted(tag for tag in tags if tag and "=" not in tag)
        cause = f"the input's tags are such as {' '.join(plain[:_SHOWN])}. Is it another tag set?"
    else:
        cause = "the input has no tags. Give tagged input (CoNLL-U), or put words in double quotes."
    _logger.warning("%s needs %s, but %s", grammar.name, names, cause)
