"""Syntax rules and syntax-aware split rules (section 3.2 of Crego and Yvon, "Gappy Translation
Units under Left-to-Right SMT Decoding"): a head and the subtrees of its dependents change order."""

from collections.abc import Iterator
from itertools import pairwise

from fst_mt.rules.items import Kind
from fst_mt.rules.learn.example import Example, Pattern, Segment, item
from fst_mt.rules.learn.settings import RuleSettings
from fst_mt.text.spans import subtree_words


def find(example: Example, settings: RuleSettings) -> Iterator[Pattern]:
    heads, relations = example.sentence.heads, example.sentence.layers.get("deprel")
    if not heads or not relations:
        return
    covered = subtree_words(heads)
    families = [[Segment(at, at + 1, example.items[at])] for at in range(len(heads))]
    for child, (head, words) in enumerate(zip(heads, covered, strict=True)):
        if head and words[-1] + 1 - words[0] == len(words):
            is_split = len(words) == 1 and child in example.parts
            name = example.words[child] if is_split else item(Kind.SUBTREE, relations[child])
            families[head - 1].append(Segment(words[0], words[-1] + 1, name))
    for family in map(sorted, families):
        if len(family) > 1 and all(one.end == other.begin for one, other in pairwise(family)):
            yield from example.patterns(family, settings.context, Kind.SUBTREE)
