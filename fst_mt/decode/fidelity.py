"""What no later choice among the decoder's translations may lose of its best."""

from collections import Counter
from collections.abc import Sequence

from fst_mt.lattice import Lattice
from fst_mt.lattice.terms import Phrase
from fst_mt.text.verbatim import invariants


def keeps(lattice: Lattice, first: Sequence[str], words: Sequence[str]) -> bool:
    """Whether these `words` have the numbers, placeholders and terms of the `first` pass."""

    def count(phrases: Sequence[Phrase], some: Sequence[str]) -> int:
        return sum(
            tuple(some[at : at + len(one)]) == one for one in phrases for at in range(len(some))
        )

    def fixed(some: Sequence[str]) -> Counter[str]:
        return Counter(one for word in some for one in invariants(word))

    return fixed(words) == fixed(first) and all(
        count(term.forbidden, words) <= count(term.forbidden, first)
        and (not term.is_forced or count(term.targets, words) >= count(term.targets, first))
        for term in lattice.notes.terms.values()
    )
