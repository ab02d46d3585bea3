"""`Grammar`: a sequence of rules, and how they are applied together."""

from __future__ import annotations

import logging
from collections.abc import Callable, Iterable, Iterator, Sequence
from copy import copy
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, overload

from fst_mt.cascade import Step
from fst_mt.drawable import Drawable
from fst_mt.errors import InputError
from fst_mt.lattice import Lattice
from fst_mt.models import WordClasses
from fst_mt.rules.annotator import Annotator
from fst_mt.rules.index import RuleIndex, passes_of
from fst_mt.rules.options import GrammarOptions
from fst_mt.rules.passes import Passes
from fst_mt.rules.rule import Rule
from fst_mt.rules.saved import SavedRules
from fst_mt.rules.statements import Statements
from fst_mt.settings import describe_settings
from fst_mt.storage import Ints, reading_model
from fst_mt.text import Sentence
from fst_mt.text.files import PathArgument, read_lines
from fst_mt.text.output import open_text_output

if TYPE_CHECKING:
    import pynini

    from fst_mt.pictures import Picture

_logger = logging.getLogger(__name__)


class Grammar(Step, Sequence[Rule], Drawable):
    """Rules, from text in the notation or from a list. Apply them with `lattice @ grammar`.

    Slices, `filter` and `+` give new grammars. `classes` supplies the tags `C0`, `C1`...
    """

    name = "the grammar"
    is_learned = False
    """A model's own grammar does not undo what the user's obligatory rules did."""
    lines: tuple[str, ...] = ()
    """The text that it was read from, if it is still as read."""
    _flat: Sequence[str] = ()

    def __init__(
        self,
        rules: str | Iterable[Rule | str] = (),
        options: GrammarOptions | None = None,
        classes: WordClasses | None = None,
        name: str = "the grammar",
    ) -> None:
        self.classes, self.name = classes, name
        if isinstance(rules, str):
            self._read(rules.split("\n"), None, None, options)
        else:
            options = options or GrammarOptions()
            notation = options.notation
            self._hold((Rule(r, notation) if isinstance(r, str) else r for r in rules), options)

    @classmethod
    def read(
        cls, path: PathArgument, encoding: str | None = None, classes: WordClasses | None = None
    ) -> Grammar:
        """Read a grammar file, or one that comes with fst-mt by its name, such as `fr-en`."""
        from fst_mt.rules.bundled import find_grammar

        path = find_grammar(path)
        return cls.parse(read_lines(path, encoding), path, classes, encoding)

    @classmethod
    def parse(
        cls,
        lines: Iterable[str],
        path: PathArgument,
        classes: WordClasses | None = None,
        encoding: str | None = None,
    ) -> Grammar:
        """`read` for the lines of a file that is open already. `encoding` is for its includes."""
        grammar = cls((), None, classes, str(path))
        grammar._read(lines, path, encoding, None)
        return grammar

    def write(self, path: PathArgument) -> None:
        with open_text_output(path) as file:
            file.write(str(self))

    def save(self, path: Path) -> None:
        """Write the text, and beside it the compiled form, for `load`.

        Any but a plain grammar is written as it was read, with the files that it includes, and is
        compiled at each start.
        """
        if not self.compiled.is_plain:
            with open_text_output(path) as file:
                is_whole = self.lines and self._flat
                file.write("\n".join([*self._flat, ""]) if is_whole else str(self))
            return
        self.write(path)
        self.compiled.save(path.with_suffix(".compiled"))
        (path.with_suffix(".compiled") / "checksum").write_text(SavedRules(path).checksum)

    @classmethod
    def load(cls, path: Path, classes: WordClasses | None = None) -> Grammar:
        """Open a saved grammar without parsing it, unless its text is new or has been edited."""
        compiled = path.with_suffix(".compiled")
        if path.exists() and not compiled.exists():
            return cls.read(path, classes=classes)
        with reading_model(path):
            rules = SavedRules(path)
            edited = (compiled / "checksum").read_text() != rules.checksum
        if edited:
            _logger.warning("%s has been changed, and is compiled anew at each start", path)
            return cls.read(path, classes=classes)
        grammar = cls((), Statements().read([rules.heading], path), classes, str(path))
        grammar.rules, grammar.compiled = rules, RuleIndex.load(compiled)
        return grammar

    @cached_property
    def compiled(self) -> RuleIndex:
        return RuleIndex.build(tuple(self))

    def apply(self, lattice: Lattice) -> Lattice:
        return Passes(self, lattice).result()

    def check(self, sample: Sequence[Lattice]) -> None:
        from fst_mt.rules.coverage import check_tags

        check_tags(self, sample)

    def check_after(self, before: Step | None, sample: Sequence[Lattice]) -> None:
        from fst_mt.rules.coverage import check_turns

        check_turns(self, before, sample)

    def matches(self, source: Sentence | Lattice) -> Ints:
        """One row for each match: the rule's number, and the states where it begins and ends."""
        lattice = Lattice.of(source)
        annotations = Annotator(self.compiled, lattice, self.classes)(
            lattice, self.options.notation == 2
        )
        return self.compiled.native.matches(lattice.native, annotations).reshape(-1, 3)

    def transducer(self, source: Sentence | Lattice | None = None) -> pynini.Fst:
        """The grammar bound to an input, by its slow definition: no `max_arcs` or `max_cost`.

        Without an input, the machine only marks matches; see `fst_mt.rules.marker`.
        """
        from fst_mt.rules.marker import marker
        from fst_mt.rules.transducers import bind_grammar

        if source is not None:
            return bind_grammar(self, Lattice.of(source))
        if self.compiled.has_patterns:
            raise InputError("patterns need an input to become a machine", "Give a sentence.")
        return marker(self.compiled)

    def draw(self, max_rules: int = 24) -> Picture:
        """The likeliest rules, in the grammar's order."""
        return self._picture(max_rules)

    def filter(self, keep: Callable[[Rule], bool]) -> Grammar:
        return self._with_rules(filter(keep, self))

    def with_options(self, **changes: Any) -> Grammar:
        """A copy with other `GrammarOptions`: `grammar.with_options(recursive=False)`."""
        other = self._copy()
        other.options, other.lines = replace(self.options, **changes), ()
        return other

    def with_classes(self, classes: WordClasses | None) -> Grammar:
        other = self._copy()
        other.classes = classes
        return other

    def __add__(self, other: Rule | str | Iterable[Rule | str]) -> Grammar:
        """Both, with the first one's options. A rule in both keeps its higher probability."""
        merged: dict[tuple[Rule, str], Rule] = {}
        notation = GrammarOptions(notation=self.options.notation)
        for rule in (*self, *Grammar([other] if isinstance(other, Rule) else other, notation)):
            key = rule.changed(probability=1.0), rule.section
            if rule.probability > merged.setdefault(key, rule).probability:
                merged[key] = rule
        classes = self.classes or getattr(other, "classes", None)
        return self._with_rules(merged.values()).with_classes(classes)

    @overload
    def __getitem__(self, which: int) -> Rule: ...
    @overload
    def __getitem__(self, which: slice) -> Grammar: ...
    def __getitem__(self, which: int | slice) -> Rule | Grammar:
        if isinstance(which, slice):
            return self._with_rules(self.rules[number] for number in range(len(self))[which])
        return self.rules[which]

    def __iter__(self) -> Iterator[Rule]:
        return iter(self.rules)

    def __len__(self) -> int:
        return len(self.compiled if "compiled" in vars(self) else self.rules)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Grammar) and (
            (tuple(self), self.options) == (tuple(other), other.options)
            and passes_of(self) == passes_of(other)
        )

    def __str__(self) -> str:
        changed = describe_settings(self.options, unless=GrammarOptions())
        heading = [f"#! {' '.join(changed)}"] if changed else []
        rules = self.rules.lines() if isinstance(self.rules, SavedRules) else self._statements()
        return "".join(f"{line}\n" for line in (*heading, *rules))

    def __repr__(self) -> str:
        return f"<Grammar of {len(self):,} rules>"

    def _with_rules(self, rules: Iterable[Rule]) -> Grammar:
        return Grammar(rules, self.options, self.classes, self.name)

    def _copy(self) -> Grammar:
        """It warns anew."""
        other = copy(self)
        for name in [name for name in vars(other) if name.startswith("_once_")]:
            delattr(other, name)
        return other

    def _read(
        self,
        lines: Iterable[str],
        path: PathArgument | None,
        encoding: str | None,
        options: GrammarOptions | None,
    ) -> None:
        statements, lines = Statements(encoding), tuple(lines)
        written = statements.read(lines, path, options.notation if options else 1)
        self._hold(statements.rules, options or written)
        self.lines, self._flat = () if options else lines, statements.as_one_file

    def _hold(self, rules: Iterable[Rule], options: GrammarOptions) -> None:
        self.rules: tuple[Rule, ...] | SavedRules = tuple(rules)
        has_patterns = any(rule.notation == 2 for rule in self.rules)
        self.options = replace(options, notation=2) if has_patterns else options

    def _statements(self) -> Iterator[str]:
        sections: dict[str, list[Rule]] = {}
        for rule in self.rules:
            sections.setdefault(rule.section, []).append(rule)
        for number, (name, rules) in enumerate(sections.items()):
            yield from [f"section {name}".strip()] if name or number else []
            yield from (rule.text(self.options.notation) for rule in rules)
