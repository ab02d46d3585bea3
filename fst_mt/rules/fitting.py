"""A grammar's probabilities, fitted to a corpus with word alignments."""

import logging
from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import chain, combinations, pairwise

from fst_mt.align.links import Link
from fst_mt.lattice import Lattice, Token
from fst_mt.rules.definition import tokens_of
from fst_mt.rules.grammar import Grammar
from fst_mt.rules.notation import scan
from fst_mt.rules.passes import Passes
from fst_mt.rules.preorder import carry_links
from fst_mt.rules.rule import Rule

_PRIOR_MATCHES = 2  # what the written probability counts for
_LEAST, _MOST = 0.001, 0.99

_logger = logging.getLogger(__name__)


def fitted_text(grammar: Grammar, pairs: Iterable[tuple[Lattice, Sequence[Link]]]) -> str:
    """The grammar as it was written, with new probabilities for its optional rules.

    A probability is the share of a rule's matches where fewer links cross afterwards, among those
    where that number changes. Links say nothing about a rule that adds or deletes words.
    """
    if not grammar.lines:
        grammar = Grammar(str(grammar), classes=grammar.classes)
    better: Counter[int] = Counter()
    judged: Counter[int] = Counter()
    for source, links in pairs:
        for (number, route, bounds), lattice in Passes(grammar, source).all_matches():
            if _has_odds(rule := grammar[number]):
                before = tokens_of(lattice.arcs[arc] for arc in route)
                after = [*chain(*rule.write([before[i:j] for i, j in pairwise(bounds)]))]
                gain = _crossings(before, links) - _crossings(after, links)
                better[number] += gain > 0
                judged[number] += gain != 0
    lines, included = list(grammar.lines), set()
    for number, count in (+judged).items():
        rule = grammar[number]
        if not rule.line or rule.file not in (None, grammar.name):
            included.add(str(rule.file))
            continue
        prior = rule.probability if rule.probability < 1 else 0.5
        share = (better[number] + _PRIOR_MATCHES * prior) / (count + _PRIOR_MATCHES)
        lines[rule.line - 1] = _with_probability(lines[rule.line - 1], rule, share)
    for file in sorted(included):
        _logger.warning("%s is included, so its rules stay as they are", file)
    return "\n".join(lines).rstrip("\n") + "\n"


def _has_odds(rule: Rule) -> bool:
    keeps_words = {move.item for move in rule.order} == set(range(len(rule.items)))
    return keeps_words and not (rule.is_obligatory or rule.wall)


def _crossings(tokens: Sequence[Token], links: Sequence[Link]) -> int:
    pairs = combinations(carry_links(tokens, links), 2)
    return sum(one[0] < other[0] and one[1] > other[1] for one, other in pairs)


def _with_probability(line: str, rule: Rule, probability: float) -> str:
    *_, last = scan(line, None if rule.notation == 1 else {})
    weight = f"@ {min(max(probability, _LEAST), _MOST):.2g}"
    if last.probability is None:
        return f"{line[: last.end]} {weight}{line[last.end :]}"
    return line[: last.start] + weight + line[last.end :]
