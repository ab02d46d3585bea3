"""`Trial`: what some rules and a model make of one sentence."""

from dataclasses import dataclass
from itertools import takewhile
from typing import Self

from fst_mt.cascade import Cascade
from fst_mt.decode import Translation
from fst_mt.lattice import Lattice
from fst_mt.rules import Grammar, Rule
from fst_mt.rules.passes import Passes
from fst_mt.text import Sentence
from fst_mt.translating.model import Model


@dataclass(frozen=True)
class Trial:
    sentence: Sentence
    grammar: Grammar
    matched: frozenset[Rule]
    after_rules: Lattice
    """Before the model's own steps."""
    model: Model | None = None
    translation: Translation | None = None

    @classmethod
    def run(cls, sentence: Sentence, grammar: Grammar, model: Model | None = None) -> Self:
        """Precondition: the grammar is empty, or it is one of the model's steps."""
        before, translation = sentence.acceptor(), None
        if model:
            translation = model.translate(before)
            earlier = takewhile(lambda step: step is not grammar, model.builder.added)
            before = Cascade(*earlier).apply(before)
        else:
            grammar.check([before])
        after = grammar.apply(before)
        matched = {grammar[match.rule] for match, _ in Passes(grammar, before).all_matches()}
        # Some match only a path that another rule of their pass has made.
        matched |= {after.rule(number) for arc in after.arcs for number in arc.rules}
        return cls(sentence, grammar, frozenset(matched), after, model, translation)

    @property
    def taken(self) -> tuple[Rule, ...]:
        """The rules on the path that was translated, the model's own too."""
        return tuple(dict.fromkeys(self.translation.path.rules)) if self.translation else ()

    @property
    def lattice(self) -> Lattice:
        return self.translation.lattice if self.translation else self.after_rules
