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

_CLAUSE_WORDS, _CLAUSE_CONTENT = 5, 3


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
    """Whether it loses a word that is not small and has no new one, or loses a clause's worth more
    than it gains. A network likes to skip what it hardly knows. A repeated word is no gain."""
    lost, new = Counter(before) - Counter(after), {*after} - {*before}
    content = [word for word in lost.elements() if word not in small_words]
    return (
        (not new and not {*content} <= {*after})
        or len(content) - len(new - small_words) >= _CLAUSE_CONTENT
        or lost.total() - len(new) >= _CLAUSE_WORDS
    )
