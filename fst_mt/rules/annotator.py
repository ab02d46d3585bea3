"""`Annotator`: what the native matcher needs to know of an input."""

from fst_mt._native import core
from fst_mt.lattice import Lattice
from fst_mt.models import WordClasses
from fst_mt.rules.index import RuleIndex
from fst_mt.rules.items import Kind, input_spans, span_symbols, token_symbols, token_tags

_SPAN_KINDS = {Kind.CHUNK, Kind.SUBTREE}


class Annotator:
    """For one input. It keeps what does not change from one of a grammar's passes to the next."""

    def __init__(self, index: RuleIndex, source: Lattice, classes: WordClasses | None) -> None:
        self._automata, self._classes, sentence = index.automata, classes, source.sentence
        self._has_patterns = Kind.PATTERN in index.kinds
        self._spans = input_spans(source) if index.kinds & _SPAN_KINDS else []
        self._heads = [head - 1 for head in (index.has_heads and sentence and sentence.heads) or ()]
        self._last: tuple[core.Lattice, bool, core.Annotations] | None = None
        self._tests: dict[tuple[str, int, int, int], list[int]] = {}
        if self._has_patterns and sentence and self._spans:
            offers = span_symbols(self._spans, sentence, classes)
            self._spans += [
                (begin, end, index.symbols[test])
                for (begin, end, name), symbols in zip(self._spans, offers, strict=True)
                for test in self._automata.passed(Kind(name[0]), symbols)
            ]

    def __call__(self, lattice: Lattice, any_order: bool) -> core.Annotations:
        if not self._last or self._last[:2] != (lattice.native, any_order):
            self._last = lattice.native, any_order, self._annotate(lattice, any_order)
        return self._last[2]

    def _annotate(self, lattice: Lattice, any_order: bool) -> core.Annotations:
        tags, tests = token_tags(lattice, self._classes), []
        if self._has_patterns:
            tokens, passed = lattice.native.tokens(), self._automata.passed
            if not all(token in self._tests for token in tokens):
                found = (passed(Kind.WORD, symbols) for symbols in token_symbols(lattice, tags))
                self._tests.update(zip(tokens, found, strict=True))
            tests = [*map(self._tests.__getitem__, tokens), passed(Kind.WORD, set())]
        return core.Annotations(tags, self._spans, tests, self._heads, any_order)
