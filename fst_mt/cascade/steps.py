"""`Step`, and the two that are made of other things: `Transducer` and `Cascade`."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from functools import reduce
from typing import TYPE_CHECKING, Any, overload

from fst_mt.cascade.pieces import in_pieces
from fst_mt.drawable import Drawable
from fst_mt.errors import InputError
from fst_mt.lattice import Lattice
from fst_mt.text import Sentence

if TYPE_CHECKING:
    import pynini

    from fst_mt.pictures import Picture


class Step(ABC):
    """`lattice @ step` is a lattice, and `step @ step` is a `Cascade`."""

    @property
    def name(self) -> str:
        """What messages and pictures call it."""
        return type(self).__name__

    @abstractmethod
    def apply(self, lattice: Lattice) -> Lattice:
        """`lattice @ step`, without `check`."""

    @abstractmethod
    def transducer(self, source: Sentence | Lattice) -> pynini.Fst:
        """The step bound to this input, as a machine over words.

        `source @ step.transducer(source)` has the same words and costs as `source @ step`.
        """

    def check(self, sample: Sequence[Lattice]) -> None:  # noqa: B027
        """Warn if these inputs lack something that the step needs."""

    def check_after(self, before: Step | None, sample: Sequence[Lattice]) -> None:  # noqa: B027
        """Warn if the steps `before` this one take from these inputs what it would work on."""

    def __matmul__(self, following: object) -> Cascade:
        return Cascade(self, following)

    def __rmatmul__(self, source: Sentence | Lattice) -> Lattice:
        if not isinstance(source, Sentence | Lattice):
            return NotImplemented
        lattice = Lattice.of(source)
        self.check([lattice])
        return self.apply(lattice).named(lattice.name)

    def _is_first(self, occasion: str) -> bool:
        """True once for each occasion, also among threads."""
        mine = object()
        return vars(self).setdefault(f"_once_{occasion}", mine) is mine


class Transducer(Step):
    """A pynini machine as a step. It is prepared once, where `lattice @ machine` does so each time.

    `fst_mt.lattice.compose` says how it reads a lattice.
    """

    def __init__(self, fst: pynini.Fst, name: str = "the transducer") -> None:
        from fst_mt.lattice.compose import prepare

        self._name, self._prepared = name, prepare(fst, name)

    @property
    def name(self) -> str:
        return self._name

    @property
    def fst(self) -> pynini.Fst:
        """A copy of the machine, with tropical weights."""
        return self._prepared.fst.copy()

    def apply(self, lattice: Lattice) -> Lattice:
        return self._prepared.compose(lattice)

    def transducer(self, source: Sentence | Lattice) -> pynini.Fst:
        return self._prepared.bind(Lattice.of(source))

    def check(self, sample: Sequence[Lattice]) -> None:
        self._prepared.check(sample, is_only_input=False)

    def __reduce__(self) -> tuple[Any, ...]:
        return Transducer, (self.fst, self.name)

    def __repr__(self) -> str:
        return f"<Transducer of {self._prepared.fst.num_states():,} states>"


class Cascade(Step, Sequence[Step], Drawable):
    """Steps in a row: `Cascade(machine, rule)`, or `rule @ machine`. Slices are cascades too.

    A step may also be a `pynini.Fst`, or any object for which `lattice @ step` works. pynini keeps
    `machine @ step` to itself, so to begin with a machine write `Cascade(machine) @ step`.
    """

    def __init__(self, *steps: object) -> None:
        self.steps = tuple(_flattened(steps))

    @property
    def name(self) -> str:
        return "the cascade"

    def apply(self, lattice: Lattice) -> Lattice:
        return in_pieces(lattice, self._apply_steps)

    def stages(self, source: Sentence | Lattice) -> list[Lattice]:
        """The input's lattice, and what it is after each step."""
        self.check([lattice := Lattice.of(source)])
        return [lattice, *(self[: at + 1].apply(lattice) for at in range(len(self)))]

    def transducer(self, source: Sentence | Lattice) -> pynini.Fst:
        from fst_mt.cascade.binding import chain, copying

        lattices = self.stages(source)
        machines = (step.transducer(one) for step, one in zip(self, lattices, strict=False))
        return reduce(chain, machines, copying(token.label for token in lattices[0].tokens))

    def check(self, sample: Sequence[Lattice]) -> None:
        if any(lattice.num_arcs for lattice in sample) and self._is_first("check"):
            for step in self:
                step.check(sample)

    def draw(self, source: Sentence | Lattice | None = None) -> Picture:
        """The steps in a row, or with a `source` what each of them does to its lattice."""
        return self._picture(source)

    @overload
    def __getitem__(self, which: int) -> Step: ...
    @overload
    def __getitem__(self, which: slice) -> Cascade: ...
    def __getitem__(self, which: int | slice) -> Step | Cascade:
        return Cascade(self.steps[which]) if isinstance(which, slice) else self.steps[which]

    def __iter__(self) -> Iterator[Step]:
        return iter(self.steps)

    def __len__(self) -> int:
        return len(self.steps)

    def __repr__(self) -> str:
        return f"Cascade({', '.join(map(repr, self))})"

    def _apply_steps(self, lattice: Lattice) -> Lattice:
        for step in self.steps:
            lattice = step.apply(lattice)
        return lattice


class _Adopted(Step):
    """An object of the user's that answers to `lattice @ it`."""

    def __init__(self, step: Any) -> None:
        self._step = step

    @property
    def name(self) -> str:
        return str(getattr(self._step, "name", type(self._step).__name__))

    def apply(self, lattice: Lattice) -> Lattice:
        if not isinstance(result := lattice @ self._step, Lattice):
            raise InputError(f"lattice @ {self.name} gives no lattice", "Return a Lattice.")
        return result

    def transducer(self, source: Sentence | Lattice) -> pynini.Fst:
        if not hasattr(self._step, "transducer"):
            raise InputError(f"{self.name} has no transducer", "Give it a method of that name.")
        return self._step.transducer(source)

    def __repr__(self) -> str:
        return repr(self._step)


def _flattened(steps: Sequence[object]) -> Iterator[Step]:
    for step in steps:
        if isinstance(step, Cascade | list | tuple):
            yield from _flattened(step)
        elif isinstance(step, Step):
            yield step
        elif hasattr(step, "arc_type"):
            yield Transducer(step)
        elif hasattr(step, "__rmatmul__"):
            yield _Adopted(step)
        else:
            remedy = "Give a Rule, a Grammar or a pynini.Fst, and apply steps as sentence @ steps."
            raise InputError(f"a {type(step).__name__} is no step", remedy)
