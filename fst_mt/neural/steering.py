"""What a second pass may not undo of the first, or of what the user asked of that."""

from collections import Counter
from collections.abc import Sequence, Set

from fst_mt.decode import Translation
from fst_mt.decode.fidelity import keeps
from fst_mt.lattice import Lattice
from fst_mt.neural.revision import Revision, rewritten, source_words
from fst_mt.rules.orders import obligatory_rules
from fst_mt.text.markup import held_words
from fst_mt.text.verbatim import invariants

_CLAUSE = 3  # words that are not small


def is_binding(lattice: Lattice, first: Translation) -> bool:
    """Whether it owes something to an obligatory rule, a wall, a glossary or a rewriting step."""
    terms = lattice.notes.terms
    return bool(
        lattice.notes.bonds
        or any(terms[word].is_binding for word in terms.keys() & lattice.native.words())
        or obligatory_rules(lattice).intersection(lattice.native.rules())
        or rewritten(first)
    )


def is_faithful(revision: Revision, lattice: Lattice) -> bool:
    """Whether it `keeps` enough, and still translates each placeholder and what markup holds."""
    first, sentence = revision.first, revision.lattice.sentence
    spans = [[at] for at, word in source_words(first).items() if invariants(word)]
    spans += held_words(sentence.marked) if sentence else []
    before, after = ({source for source, _ in one.alignment} for one in (first, revision))
    return keeps(lattice, first.words, revision.words) and all(
        before.isdisjoint(span) or not after.isdisjoint(span) for span in spans
    )


def has_copies(revision: Revision) -> bool:
    """Whether it has what the first pass wrote for unknown words, of which a network knows less."""
    copies = Counter(word for step in revision.steps if step.is_unknown for word in step.target)
    return copies <= Counter(revision.words)


def drops_content(before: Sequence[str], after: Sequence[str], small_words: Set[str]) -> bool:
    """Whether it loses a word that is not small and adds none, or has a clause's worth fewer.

    A network likes to skip what it hardly knows."""
    had, has = ([word for word in some if word not in small_words] for some in (before, after))
    adds_none = Counter(after) <= Counter(before)
    return len(had) - len(has) >= _CLAUSE or (adds_none and {*has} < {*had})
