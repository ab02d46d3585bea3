"""Long-range rules (Niehues and Kolss, "A POS-Based Model for Long-Range Reorderings in SMT"):
two neighbouring runs change places, one of them is a gap, and the tag to their left is context."""

from collections.abc import Iterator

from fst_mt.rules.items import GAP
from fst_mt.rules.learn.example import Example, Pattern, after, before
from fst_mt.rules.learn.settings import RuleSettings


def find(example: Example, settings: RuleSettings) -> Iterator[Pattern]:
    for begin, middle, end, places in example.swaps():
        if begin == 0:
            continue
        context = example.tags[begin - 1]
        if settings.gaps in ("left", "both") and end - middle <= settings.max_beside_gap:
            order = tuple((at - middle + 1, part) for at, part in places if at >= middle)
            yield after(context, ((GAP, *example.items[middle:end]), (*order, (0, 0))))
        if settings.gaps in ("right", "both") and middle - begin <= settings.max_beside_gap:
            order = tuple((at - begin, part) for at, part in places if at < middle)
            items = (*example.items[begin:middle], GAP)
            pattern = after(context, (items, ((middle - begin, 0), *order)))
            yield pattern
            # Nothing else says where a gap on the right ends.
            if settings.context and end < len(example.tags):
                yield before(example.tags[end], pattern)
