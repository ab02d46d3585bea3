"""Generate a file of lattices: streaming, in order, on all cores, with a closing summary."""

import math
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from decimal import Decimal
from itertools import accumulate, chain, islice
from typing import Any, NamedTuple, TypeVar

from fst_mt.errors import located
from fst_mt.lattice.formats import MAX_PATHS, LatticeWriter
from fst_mt.lattice.lattice import Lattice
from fst_mt.parallel import Jobs, map_in_processes
from fst_mt.progress import track
from fst_mt.text.files import PathArgument

Input = TypeVar("Input")

_DIGITS = 3
_RULES_SHOWN = 5


@dataclass
class Distribution:
    """Whole numbers of any size, without keeping each."""

    total: int = 0
    maximum: int = 0
    rounded: Counter[int] = field(default_factory=Counter)
    """How often each value came, to three significant digits."""

    def add(self, value: int) -> None:
        self.total += value
        self.maximum = max(self.maximum, value)
        self.rounded[round(value, _DIGITS - 1 - int(math.log10(value or 1)))] += 1

    @property
    def mean(self) -> Decimal:
        """Not a float, because the paths of a long sentence can outnumber the largest."""
        return Decimal(self.total) / (self.rounded.total() or 1)

    @property
    def median(self) -> int:
        """The lower median, to three significant digits."""
        values, half = sorted(self.rounded), self.rounded.total() / 2
        up_to = zip(values, accumulate(self.rounded[value] for value in values), strict=True)
        return min(self.maximum, next((value for value, count in up_to if count >= half), 0))

    def __str__(self) -> str:
        return f"mean {_show(self.mean)}, median {_show(self.median)}, max {_show(self.maximum)}"


@dataclass
class Summary:
    """What a batch made. It prints as the closing lines."""

    sentences: int = 0
    arcs: Distribution = field(default_factory=Distribution)
    paths: Distribution = field(default_factory=Distribution)
    """Routes through each lattice, so two that spell the same words both count."""
    rules: Counter[int] = field(default_factory=Counter)
    """How often each rule fired, by its number."""
    example: Lattice | None = field(default=None, compare=False, repr=False)
    """A lattice of the batch, whose grammars give the numbers their rules."""

    def commonest_rules(self, limit: int | None = None) -> list[tuple[Any, int]]:
        """`Rule`s with their counts. Only this needs the grammars' text to be parsed."""
        known = sum(map(len, self.example.grammars)) if self.example else 0
        return [
            (self.example.rule(number) if self.example and number < known else number, count)
            for number, count in self.rules.most_common(limit)
        ]

    def __str__(self) -> str:
        lines = [f"sentences: {self.sentences:,}"]
        if self.sentences:
            lines += [f"arcs per sentence: {self.arcs}", f"paths per sentence: {self.paths}"]
            fired = f"{len(self.rules):,} different, {self.rules.total():,} in all"
            lines.append(f"rules fired: {fired if self.rules else 'none'}")
            lines += [f"{count:>10,}  {rule}" for rule, count in self.commonest_rules(_RULES_SHOWN)]
        return "\n".join(lines)


class _Made(NamedTuple):
    """All that a worker sends back of a lattice."""

    data: bytes
    arcs: int
    paths: int
    rules: list[int]


def generate(
    inputs: Iterable[Input],
    build: Callable[[Input], Lattice],
    path: PathArgument,
    format: str | None = None,
    jobs: Jobs = None,
    *,
    max_paths: int = MAX_PATHS,
    symbols: PathArgument | None = None,
    symbols_output: PathArgument | None = None,
    encoding: str | None = None,
) -> Summary:
    """Write `build(input)` for each input, as `write_lattices` would, whatever `jobs` is.

    `build` runs in other processes, so what it changes outside itself is lost. For the summary to
    name rules rightly, it must apply the same grammars in the same order to each input.
    `encoding` is that of `symbols`.
    """
    writer = LatticeWriter(path, format, max_paths, symbols, symbols_output, encoding)
    summary, remaining = Summary(), iter(inputs)
    first = list(islice(remaining, 1))
    if first and isinstance(first[0], Lattice) and first[0].grammars:
        jobs = 1  # each lattice would take its grammars along to the worker

    with located(None, 1):
        summary.example = build(first[0]) if first else None

    def make(numbered: tuple[int, Input]) -> _Made:
        number, source = numbered
        with located(None, number + 1):
            lattice = build(source)
        if isinstance(source, Lattice) and source.name:
            lattice = lattice.named(source.name)
        data = writer.serialise(lattice, number)
        return _Made(
            data, lattice.num_arcs, lattice.count_paths(distinct=False), lattice.native.rules()
        )

    def entries() -> Iterator[bytes]:
        results = map_in_processes(make, enumerate(chain(first, remaining)), jobs)
        for made in track(results, "Making lattices"):
            summary.sentences += 1
            summary.arcs.add(made.arcs)
            summary.paths.add(made.paths)
            summary.rules.update(made.rules)
            yield made.data

    writer.write(entries())
    return summary


def _show(value: Decimal | int) -> str:
    if value < 10**9:
        return f"{value:,.1f}".removesuffix(".0")
    return f"{Decimal(value):.{_DIGITS - 1}e}"
