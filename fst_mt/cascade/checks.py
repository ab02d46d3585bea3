"""The warnings for a step that cannot do anything with a batch of inputs."""

import logging
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import islice

from fst_mt.cascade.steps import Cascade, Step, Transducer
from fst_mt.errors import InputError
from fst_mt.lattice import Lattice

SAMPLE = 200
"""Inputs. Steps are judged by many, and so more fairly than by one."""

TRIAL = "trial"
"""The occasion on which a transducer is tried on a batch."""

_FEWEST_FOR_IDLENESS = 20

_logger = logging.getLogger(__name__)


def checked(
    lattices: Iterable[Lattice], cascade: Cascade, trusted: Step | None = None
) -> Iterator[Lattice]:
    """Pass `lattices` on, and after the first few check each step but the `trusted` one."""
    remaining, sample = iter(lattices), []
    for lattice in islice(remaining, SAMPLE):
        sample.append(lattice)
        yield lattice
    for number, step in enumerate(cascade):
        is_due = isinstance(step, Transducer) and len(sample) >= _FEWEST_FOR_IDLENESS
        if is_due and step._is_first(TRIAL) and _is_idle(step, cascade[:number], sample):
            _logger.warning(
                "%s changes none of the first %d inputs. It reads words as they are after "
                "tokenising and casing, and whole words only if it has a symbol table.",
                step.name,
                len(sample),
            )
        elif step is not trusted:
            step.check(sample)
            with suppress(InputError):
                step.check_after(cascade[:number] or None, sample)
    yield from remaining


def _is_idle(step: Step, before: Cascade, sample: Sequence[Lattice]) -> bool:
    def outline(lattice: Lattice) -> object:
        costs = [round(path.cost, 4) for path in lattice.paths(2)]
        return set(lattice.tokens), lattice.count_paths(), lattice.has_score("input"), costs

    with suppress(InputError):  # the input's own turn will raise it, with its line
        return all(outline(step.apply(one)) == outline(one) for one in map(before.apply, sample))
    return False
