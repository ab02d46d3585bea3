"""What PLF and confusion networks share: columns of arcs, with scores of an unstated kind."""

import logging
import math
from collections.abc import Iterator
from functools import lru_cache
from itertools import chain
from typing import NamedTuple

from fst_mt.errors import display_name, located
from fst_mt.lattice.arcs import make_arc, parse_origin
from fst_mt.lattice.formats.source import Source, Weights, cost_of_probability
from fst_mt.lattice.labels import Spelling
from fst_mt.lattice.lattice import Lattice
from fst_mt.text.arriving import must_wait

SPELLING = Spelling("*EPS*")
LOOKAHEAD = 100
"""How many lattices decide what kind of scores a file has. Of a pipe, only those that have come."""

_MAX_COST = 80.0  # e to the power of ±80 still fits Moses' 32-bit floats
_NOISE = 1e-3  # recognisers' rounding gives logs just over 0, and probabilities just over 1
_KINDS = {"probability": "probabilities", "log": "natural logs of probabilities", "cost": "costs"}

_logger = logging.getLogger(__name__)


class Network(NamedTuple):
    line: int
    columns: int
    arcs: list[tuple[int, int, str, list[float]]]
    """Source column, target column, word as written, scores."""
    origins: list[str] | None = None
    """One for each arc, in a lattice that fst-mt wrote. Its scores are then probabilities."""

    @property
    def has_unknown_scores(self) -> bool:
        return not self.origins and any(scores for *_, scores in self.arcs)


@lru_cache(1 << 12)
def write_probability(cost: float) -> str:
    return f"{math.exp(-max(-_MAX_COST, min(cost, _MAX_COST))):.9g}" if cost else "1.0"


def lattices(networks: Iterator[Network], source: Source) -> Iterator[Lattice]:
    weights = source.weights
    while network := next(networks, None):
        if weights == "auto" and network.has_unknown_scores:
            ahead: list[Network] = []
            while len(ahead) < LOOKAHEAD - 1 and not must_wait(source.lines):
                if not (following := next(networks, None)):
                    break
                ahead.append(following)
            weights = _assume_weights([network, *ahead], source)
            networks = chain(ahead, networks)
        with located(source.path, network.line):
            yield _lattice(network, "probability" if network.origins else weights)


def _assume_weights(networks: list[Network], source: Source) -> Weights:
    highest_in_column: dict[tuple[int, int], float] = {}
    lowest = 0.0
    for network in networks:
        for column, _, _, scores in network.arcs if network.has_unknown_scores else ():
            place = network.line, column
            highest_in_column[place] = max([highest_in_column.get(place, 0.0), *scores])
            lowest = min([lowest, *scores])
    highest = highest_in_column.values()
    weights: Weights
    if lowest < 0 or (min(highest) == 0 and max(highest) <= _NOISE):
        weights = "log"
    else:
        weights = "probability" if max(highest) <= 1 + _NOISE else "cost"
    # A column whose arcs are all impossible is as unlikely as a probability over 1.
    doubtful = weights == "cost" or (weights == "probability" and min(highest) == 0)
    _logger.log(
        logging.WARNING if doubtful else logging.INFO,
        "%s: taking the scores for %s. If they are not, say so with --weights.",
        display_name(source.path),
        _KINDS[weights],
    )
    return weights


def _lattice(network: Network, weights: Weights) -> Lattice:
    arcs = []
    for number, (source, target, name, scores) in enumerate(network.arcs):
        if weights == "probability":
            cost = sum(map(cost_of_probability, scores))
        else:
            cost = -sum(scores) if weights == "log" else sum(scores)
        origin = network.origins[number] if network.origins else ""
        if abs(cost) > _MAX_COST - _NOISE and (known := parse_origin(origin)):
            cost = known[-1].cost if abs(cost) < _MAX_COST + _NOISE else cost  # it was cut off
        arcs.append(make_arc(source, target, SPELLING.read(name), cost, origin))
    return Lattice.from_arcs(arcs, [network.columns])
