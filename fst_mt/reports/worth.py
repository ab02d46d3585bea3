"""`RuleReport`, and its rows."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from fst_mt.parallel import Jobs
from fst_mt.progress import track
from fst_mt.rules import Grammar, Rule
from fst_mt.rules.fitting import fitted_text
from fst_mt.training.corpus import Corpus
from fst_mt.translating.model import Model


@dataclass(frozen=True)
class Change:
    """A sentence that is translated in another way without a rule."""

    number: int
    """In the dev set, from 1."""
    source: str
    with_rule: str
    without_rule: str
    reference: str
    gain: float
    """What the rule's use here adds to the score of the whole dev set."""


@dataclass(frozen=True)
class RuleWorth:
    rule: Rule
    matched: int
    """In how many sentences it matched."""
    chosen: int
    """In how many of them the translation used it."""
    changes: tuple[Change, ...]
    """The best first."""
    gain: float
    """The score with the rule, less that without it."""
    notes: tuple[str, ...] = ()
    """Why it never matched, and what looks like a mistake in it."""

    @property
    def best(self) -> Change | None:
        return next((one for one in self.changes if one.gain > 0), None)

    @property
    def worst(self) -> Change | None:
        return next((one for one in reversed(self.changes) if one.gain < 0), None)


@dataclass(frozen=True, repr=False)
class RuleReport:
    """It prints as a table, with examples below. Loop over it for its `rows`."""

    rows: Sequence[RuleWorth]
    metric: str
    score: float
    score_without: float
    """Without the whole grammar."""
    sentences: int
    _grammar: Grammar = field(compare=False)
    _model: Model = field(compare=False)
    """With the steps that come before the grammar, and no others."""

    def fitted(self, corpus: Corpus, jobs: Jobs = None) -> str:
        """The grammar's text, comments kept, with probabilities from `corpus`."""
        corpus = corpus.aligned(jobs=jobs)
        sources = map(self._model.cascade.apply, self._model.prepare(corpus.source))
        pairs = zip(sources, corpus.alignments or (), strict=True)
        return fitted_text(self._grammar, track(pairs, "Fitting", len(corpus)))

    def __iter__(self) -> Iterator[RuleWorth]:
        return iter(self.rows)

    def __repr__(self) -> str:
        table: list[tuple[str, ...]] = [
            ("line", "matched", "chosen", "changed", self.metric, "rule")
        ]
        for row in self.rows:
            counts = map(str, (row.matched, row.chosen, len(row.changes)))
            gain = f"{row.gain:+z.2f}" if row.changes else ""
            table.append((self._place(row.rule), *counts, gain, str(row.rule)))
        widths = [max(len(cells[at]) for cells in table) for at in range(5)]
        lines = [
            f"{self.metric} {self.score:.2f} with {self._grammar.name}, "
            f"{self.score_without:.2f} without, on {self.sentences:,} sentences",
            "",
            *("  ".join(map(str.rjust, cells, [*widths, 0])) for cells in table),
        ]
        for row in self.rows:
            details = [f"  {note}" for note in row.notes]
            for name, change in ("best", row.best), ("worst", row.worst):
                details += _example(name, change) if change else []
            lines += ["", f"line {self._place(row.rule)}: {row.rule}", *details] if details else []
        return "\n".join(lines)

    def _place(self, rule: Rule) -> str:
        is_included = rule.file not in (None, self._grammar.name)
        return f"{Path(rule.file or '').name}:" * is_included + str(rule.line)


def _example(name: str, change: Change) -> list[str]:
    return [
        f"  {name}, sentence {change.number}: {change.source}",
        f"    with       {change.with_rule}",
        f"    without    {change.without_rule}",
        f"    reference  {change.reference}",
    ]
