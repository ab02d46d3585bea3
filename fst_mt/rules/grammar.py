"""`Grammar`: a sequence of rules, and how they are applied together."""

from __future__ import annotations

import logging
import math
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from copy import copy
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, overload

from fst_mt.cascade import Step
from fst_mt.drawable import Drawable
from fst_mt.errors import located
from fst_mt.lattice import Lattice
from fst_mt.models import WordClasses
from fst_mt.rules.index import RuleIndex
from fst_mt.rules.items import Item, Kind, Move, input_spans, token_tags
from fst_mt.rules.notation import parse_rule
from fst_mt.rules.rule import Rule
from fst_mt.rules.saved import SavedRules
from fst_mt.settings import describe_settings, override, require
from fst_mt.storage import Ints, reading_model
from fst_mt.text import Sentence
from fst_mt.text.files import PathArgument, read_lines
from fst_mt.text.output import open_text_output

if TYPE_CHECKING:
    import pynini

    from fst_mt.pictures import Picture

_OPTIONS_LINE = re.compile(r"\s*#!(\s*\w[^#]*)(?:#.*)?")
_SPAN_KINDS = {Kind.CHUNK, Kind.SUBTREE}

_logger = logging.getLogger(__name__)


@dataclass(frozen=True)
class GrammarOptions:
    """How a grammar is applied. A grammar file sets them on a line such as `#! recursive=false`."""

    recursive: bool = True
    """Apply the longest rules first, and shorter ones also to the paths that those made (Crego and
    Yvon). Otherwise apply every rule to the input only (Stymne)."""
    max_applications: int = 0
    """Block a rule on an input where it matches more often than this. 0 blocks none."""
    max_arcs: int = 10_000
    """The most arcs that the rules may add to one lattice. Past it, the cheapest paths stay."""
    max_cost: float = 0.0
    """Apply no rule where that must cost more than this beyond the best path. 0 is no limit."""

    def __post_init__(self) -> None:
        for key in ("max_applications", "max_arcs"):
            value = getattr(self, key)
            holds = isinstance(value, int) and 0 <= value < 2**31
            require(holds, key, value, "a whole number from 0")
        require(self.max_cost >= 0, "max_cost", self.max_cost, "a number from 0")


class Grammar(Step, Sequence[Rule], Drawable):
    """Rules, from text in the notation or from a list. Apply them with `lattice @ grammar`.

    Slices, `filter` and `+` give new grammars. `classes` supplies the tags `C0`, `C1`...
    """

    name = "the grammar"

    def __init__(
        self,
        rules: str | Iterable[Rule | str] = (),
        options: GrammarOptions | None = None,
        classes: WordClasses | None = None,
        name: str = "the grammar",
    ) -> None:
        written = GrammarOptions()
        if isinstance(rules, str):
            rules, written = _parse(rules.split("\n"), None)
        self.rules: tuple[Rule, ...] | SavedRules = tuple(
            rule if isinstance(rule, Rule) else Rule(rule) for rule in rules
        )
        self.options, self.classes, self.name = options or written, classes, name
        self._capped = False

    @classmethod
    def read(
        cls, path: PathArgument, encoding: str | None = None, classes: WordClasses | None = None
    ) -> Grammar:
        """Read a grammar file, or one that comes with fst-mt by its name, such as `fr-en`."""
        from fst_mt.rules.bundled import find_grammar

        path = find_grammar(path)
        return cls.parse(read_lines(path, encoding), path, classes)

    @classmethod
    def parse(
        cls, lines: Iterable[str], path: PathArgument, classes: WordClasses | None = None
    ) -> Grammar:
        """`read` for the lines of a file that is open already."""
        return cls(*_parse(lines, path), classes, str(path))

    def write(self, path: PathArgument) -> None:
        with open_text_output(path) as file:
            file.write(str(self))

    def save(self, path: Path) -> None:
        """Write the text, and beside it the compiled form, for `load`."""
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
        grammar = cls((), _parse([rules.heading], path)[1], classes, str(path))
        grammar.rules, grammar.compiled = rules, RuleIndex.load(compiled)
        return grammar

    @cached_property
    def compiled(self) -> RuleIndex:
        return RuleIndex.build(tuple(self))

    def apply(self, lattice: Lattice) -> Lattice:
        native, complete = self.compiled.native.apply(
            lattice.native,
            *self._annotations(lattice),
            self.options.recursive,
            self.options.max_applications,
            self.options.max_arcs,
            self.options.max_cost or math.inf,
            sum(map(len, lattice.grammars)),
        )
        if not complete and not self._capped:
            self._capped = True
            _logger.warning(
                "%s makes too many paths for an input; there and wherever it happens again, the "
                "cheapest that were found stay, up to max_arcs=%d",
                self.name,
                self.options.max_arcs,
            )
        return Lattice(native, lattice.sentence, (*lattice.grammars, self), lattice.notes)

    def check(self, sample: Sequence[Lattice]) -> None:
        from fst_mt.rules.coverage import check_tags

        check_tags(self, sample)

    def matches(self, source: Sentence | Lattice) -> Ints:
        """One row for each match: the rule's number, and the states where it begins and ends."""
        lattice = Lattice.of(source)
        return self.compiled.native.matches(lattice.native, *self._annotations(lattice)).reshape(
            -1, 3
        )

    def transducer(self, source: Sentence | Lattice | None = None) -> pynini.Fst:
        """The grammar bound to an input, by its slow definition: no `max_arcs` or `max_cost`.

        Without an input, the machine only marks matches; see `fst_mt.rules.marker`.
        """
        from fst_mt.rules.marker import marker
        from fst_mt.rules.transducers import bind_grammar

        return marker(self.compiled) if source is None else bind_grammar(self, Lattice.of(source))

    def draw(self, max_rules: int = 24) -> Picture:
        """The likeliest rules, in the grammar's order."""
        return self._picture(max_rules)

    def filter(self, keep: Callable[[Rule], bool]) -> Grammar:
        return self._with_rules(filter(keep, self))

    def with_options(self, **changes: Any) -> Grammar:
        """A copy with other `GrammarOptions`: `grammar.with_options(recursive=False)`."""
        other = copy(self)
        other.options, other._capped = replace(self.options, **changes), False
        return other

    def with_classes(self, classes: WordClasses | None) -> Grammar:
        other = copy(self)
        other.classes = classes
        return other

    def __add__(self, other: Rule | str | Iterable[Rule | str]) -> Grammar:
        """Both, with the first one's options. A rule in both keeps its higher probability."""
        merged: dict[tuple[tuple[Item, ...], tuple[Move, ...]], Rule] = {}
        for rule in (*self, *Grammar([other] if isinstance(other, Rule) else other)):
            known = merged.setdefault((rule.items, rule.order), rule)
            if rule.probability > known.probability:
                merged[rule.items, rule.order] = rule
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
        )

    def __str__(self) -> str:
        changed = describe_settings(self.options, unless=GrammarOptions())
        heading = [f"#! {' '.join(changed)}"] if changed else []
        rules = self.rules.lines() if isinstance(self.rules, SavedRules) else self.rules
        return "".join(f"{line}\n" for line in (*heading, *rules))

    def __repr__(self) -> str:
        return f"<Grammar of {len(self):,} rules>"

    def _with_rules(self, rules: Iterable[Rule]) -> Grammar:
        return Grammar(rules, self.options, self.classes, self.name)

    def _annotations(self, lattice: Lattice) -> tuple[list[list[str]], list[tuple[int, int, str]]]:
        spans = input_spans(lattice) if self.compiled.kinds & _SPAN_KINDS else []
        return token_tags(lattice, self.classes), spans


def _parse(lines: Iterable[str], path: PathArgument | None) -> tuple[list[Rule], GrammarOptions]:
    entries = [GrammarOptions(), *_entries(lines, path)]
    options = next(entry for entry in reversed(entries) if isinstance(entry, GrammarOptions))
    return [entry for entry in entries if isinstance(entry, Rule)], options


def _entries(lines: Iterable[str], path: PathArgument | None) -> Iterator[Rule | GrammarOptions]:
    options = GrammarOptions()
    for number, line in enumerate(lines, 1):
        with located(path, number):
            if found := _OPTIONS_LINE.fullmatch(line):
                assignments = re.sub(r"\s*=\s*", "=", found[1]).replace(", ", " ").split()
                yield (options := override(options, assignments))
            elif parsed := parse_rule(line):
                yield Rule.from_parts(*parsed)
