"""Warnings for input that lacks the tags or trees which a model or its grammars need."""

import logging
from collections.abc import Iterable, Iterator
from itertools import product

from fst_mt.cascade.checks import checked
from fst_mt.lattice import Lattice
from fst_mt.rules import Grammar, Item, Kind
from fst_mt.rules.items import token_tags
from fst_mt.translating.cascade import ModelCascade

_logger = logging.getLogger(__name__)


class TagCheck:
    """Looks once at each kind of input: plain, tagged, parsed."""

    def __init__(self, builder: ModelCascade) -> None:
        self._builder = builder
        self._seen: set[tuple[bool, bool]] = set()

    def check(self, lattice: Lattice) -> None:
        if self._is_new_kind(lattice):
            self._check_model(lattice)
            for step in self._builder.added:
                step.check([lattice])

    def check_all(self, lattices: Iterable[Lattice]) -> Iterator[Lattice]:
        """Pass `lattices` on. Steps are judged by many of them, and so more fairly."""

        def each() -> Iterator[Lattice]:
            for lattice in lattices:
                if self._is_new_kind(lattice):
                    self._check_model(lattice)
                yield lattice

        return checked(each(), self._builder, self._builder.learned)

    def dismiss(self) -> None:
        """Check nothing, because the input is checked elsewhere."""
        self._seen.update(product((False, True), (False, True)))

    def _is_new_kind(self, lattice: Lattice) -> bool:
        sentence = lattice.sentence
        kind = (bool(sentence and sentence.layers), bool(sentence and sentence.heads))
        if kind in self._seen or not lattice.num_arcs:
            return False
        self._seen.add(kind)
        return True

    def _check_model(self, lattice: Lattice) -> None:
        if lacking := " and ".join(", ".join(self._lacking(lattice)).rsplit(", ", 1)):
            _logger.warning(
                "the model was trained with %s that the input lacks, so it will reorder words "
                "less well. Give a --tagger, or CoNLL-U, that annotates like its training data.",
                lacking,
            )

    def _lacking(self, lattice: Lattice) -> Iterator[str]:
        sentence, next_word, learned = (
            lattice.sentence,
            self._builder.next_word,
            self._builder.learned,
        )
        kinds = learned.compiled.kinds
        rules_lack = (
            Kind.TAG in kinds and not learned.classes and not _has_tags_of(learned, lattice)
        )
        known, given = next_word.tags if next_word else (), sentence and sentence.tags
        if rules_lack or (known and not any(tag in known for tag in given or ())):
            yield "tags"
        if Kind.SUBTREE in kinds and not (sentence and sentence.heads):
            yield "trees"
        if Kind.CHUNK in kinds and not (
            sentence and (sentence.heads or "chunk" in sentence.layers)
        ):
            yield "chunks"


def _has_tags_of(grammar: Grammar, lattice: Lattice) -> bool:
    tags = (tag for layer in token_tags(lattice) for tag in layer)
    return any(Item(Kind.TAG, tag).symbol in grammar.compiled.symbols for tag in tags)
