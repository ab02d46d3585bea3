"""`ModelCascade`: a model's steps, of which some are its own and some the user's."""

from __future__ import annotations

from collections.abc import Container, Iterable
from functools import cached_property, reduce
from operator import or_
from typing import TYPE_CHECKING, Self, TypeGuard, TypeVar

from fst_mt.cascade import Cascade, Step
from fst_mt.decode.base import DEFAULT_BEAM
from fst_mt.lattice import Lattice
from fst_mt.models import WordClasses
from fst_mt.models.compounds import CompoundSplitter
from fst_mt.models.next_word import NextWordModel
from fst_mt.parts.step import WordParts
from fst_mt.rules import Grammar, Rule
from fst_mt.rules.starting_order import StartingOrder
from fst_mt.translating.speller import Speller

if TYPE_CHECKING:
    from fst_mt.text.codec import TextCodec
    from fst_mt.translating.glossary import Glossary

Kind = TypeVar("Kind")
Trained = StartingOrder | WordParts | NextWordModel | CompoundSplitter | Speller
"""The steps that training makes, beside the learned grammar."""

_STARTING_WEIGHTS: dict[type, dict[str, float]] = {
    NextWordModel: {"next_word": -0.5},
    CompoundSplitter: {"compounds": -0.05},
    WordParts: {"parts": -0.2},
    Speller: {"spelling": -0.7, "respelled": 0.0},
}
_GLOSSARY_WEIGHTS = {"glossary": 1.0}


def is_glossary(step: Step) -> TypeGuard[Glossary]:
    """It spares a model without one the import."""
    return hasattr(step, "with_codecs")


class _AllWords:
    def __contains__(self, word: object) -> bool:
        return True


class ModelCascade(Cascade):
    """`learned` is the grammar that training made, with the model's word classes.

    It is one of the steps unless it is empty.
    """

    def __init__(self, steps: Iterable[Step] = (), learned: Grammar | None = None) -> None:
        self.learned = Grammar(name="the learned grammar") if learned is None else learned
        self.learned.is_learned = True
        super().__init__([step for step in steps if step is not learned or self.learned])

    @classmethod
    def trained(cls, learned: Grammar, *following: Step | None) -> Self:
        return cls([learned, *(step for step in following if step is not None)], learned)

    @property
    def classes(self) -> WordClasses | None:
        return self.learned.classes

    @property
    def grammars(self) -> tuple[Grammar, ...]:
        """Those among the steps, and last the learned one if it is empty."""
        applied = tuple(step for step in self if isinstance(step, Grammar))
        return applied if self.learned else (*applied, self.learned)

    @property
    def added(self) -> tuple[Step, ...]:
        """The user's steps."""
        return tuple(step for step in self if not self._is_own(step))

    @cached_property
    def named_words(self) -> Container[str]:
        """Those that the user's rules read. Any other kind of step may read all."""
        steps = [step for step in self.added if not is_glossary(step)]
        grammars = [step for step in steps if isinstance(step, Grammar)]
        if len(grammars) < len(steps):
            return _AllWords()
        rules = (rule for grammar in grammars for rule in grammar)
        return {atom.name for rule in rules for one in rule.patterns for atom in one.atoms()}

    @property
    def next_word(self) -> NextWordModel | None:
        return self._first(NextWordModel)

    @property
    def compounds(self) -> CompoundSplitter | None:
        return self._first(CompoundSplitter)

    @property
    def word_parts(self) -> WordParts | None:
        return self._first(WordParts)

    @property
    def glossary(self) -> Glossary | None:
        return next(filter(is_glossary, self), None)

    @property
    def starting_weights(self) -> dict[str, float]:
        """Of the features that only some cascades have."""
        kinds = [weights for kind, weights in _STARTING_WEIGHTS.items() if self._first(kind)]
        kinds += [_GLOSSARY_WEIGHTS] if self.glossary else []
        return {name: weight for weights in kinds for name, weight in weights.items()}

    def with_steps(self, steps: Iterable[Step]) -> Self:
        """These in place of all. A part of the learned grammar takes its place, by its name."""
        adopted, name = list(map(self._adopted, steps)), self.learned.name
        named = [step for step in adopted if isinstance(step, Grammar) and step.name == name]
        named.sort(key=lambda grammar: grammar is not self.learned)
        return type(self)(adopted, named[0] if named else Grammar((), None, self.classes, name))

    def with_added(self, steps: Iterable[Step]) -> Self:
        """These before the model's own steps, which so also apply to what they make.

        Glossaries become one, which follows the other added steps.
        """
        added, old = list(map(self._adopted, steps)), self.glossary
        new = reduce(or_, found) if (found := list(filter(is_glossary, added))) else None
        added = [step for step in added if not is_glossary(step)]
        at = next((at for at, one in enumerate(self) if self._is_own(one) or one is old), len(self))
        following = list(self[at:])
        if new is not None and old is not None:
            following[following.index(old)] = old.updated(new)
        elif new is not None:
            added.append(new)
        return type(self)([*self[:at], *added, *following], self.learned)

    def with_codecs(self, source: TextCodec, target: TextCodec) -> Self:
        """A glossary's entries are tokenised and cased as the model's text is."""
        steps = (one.with_codecs(source, target) if is_glossary(one) else one for one in self)
        return type(self)(steps, self.learned)

    def with_beam(self, beam: int) -> Self:
        steps = (one.with_beam(beam) if isinstance(one, NextWordModel) else one for one in self)
        return type(self)(steps, self.learned)

    def build(self, lattice: Lattice, beam: int = DEFAULT_BEAM) -> Lattice:
        return self.with_beam(beam).apply(lattice)

    def _is_own(self, step: Step) -> bool:
        return step is self.learned or isinstance(step, Trained)

    def _first(self, kind: type[Kind]) -> Kind | None:
        return next((step for step in self if isinstance(step, kind)), None)

    def _adopted(self, step: Step) -> Step:
        """Rules may name the model's word classes."""
        if isinstance(step, Rule):
            step = Grammar([step], name=step.name)
        if isinstance(step, Grammar) and not step.classes and self.classes:
            return step.with_classes(self.classes)
        return step
