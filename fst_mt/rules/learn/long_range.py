"""Long-range rules (Niehues and Kolss, "A POS-Based Model for Long-Range Reorderings in SMT"):
two neighbouring runs change places, one of them is a gap, and the tag to their left is context."""

from collections.abc import Iterator

from fst_mt.rules.items import GAP
from fst_mt.rules.learn.example import Example, Pattern, after, before
from fst_mt.rules.learn.settings import RuleSettings


def find(example: Example, settings: RuleSettings) -> Iterator[Pattern]:
    for begin, end, places in example.blocks:
        if begin == 0:
            continue
        context = example.tags[begin - 1]
        for cut in range(1, len(places)):
            middle = min(places[:cut])[0]
            if max(places[cut:])[0] >= middle:
                continue
            if settings.gaps in ("left", "both") and end - middle <= settings.max_beside_gap:
                order = tuple((position - middle + 1, part) for position, part in places[:cut])
                yield after(context, ((GAP, *example.items[middle:end]), (*order, (0, 0))))
            if settings.gaps in ("right", "both") and middle - begin <= settings.max_beside_gap:
                order = tuple((position - begin, part) for position, part in places[cut:])
                items = (*example.items[begin:middle], GAP)
                pattern = after(context, (items, ((middle - begin, 0), *order)))
                yield pattern
                # Nothing else says where a gap on the right ends.
                if settings.context and end < len(example.tags):
                    yield before(example.tags[end], pattern)
