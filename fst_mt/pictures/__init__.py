"""Pictures. Objects reach them through `fst_mt.drawable`, so nothing below imports this package.

- `picture`: `Picture`, with `fonts`; `canvas`: rows of boxed words with links between them;
  `wrapping`: where a row ends.
- `lattices` with `simplify`, `paths`, `rules`, `cascades`, `units`, `translations`,
  `revisions` and `derivations`: one module for each kind of thing that is drawn.
"""

from collections.abc import Callable

from fst_mt.align import AlignedPair
from fst_mt.cascade import Cascade
from fst_mt.decode import Translation
from fst_mt.decode.derivation import ChartTranslation, Derivation
from fst_mt.lattice import Lattice, Path
from fst_mt.neural.revision import Revision
from fst_mt.pictures import (
    cascades,
    derivations,
    lattices,
    paths,
    revisions,
    rules,
    translations,
    units,
)
from fst_mt.pictures.picture import Picture
from fst_mt.rules import Grammar, Rule

__all__ = ["Picture"]

_DRAWERS: dict[type, Callable[..., Picture]] = {
    AlignedPair: units.draw_pair,
    Cascade: cascades.draw_cascade,
    ChartTranslation: derivations.draw_chart_translation,
    Derivation: derivations.draw_derivation,
    Grammar: rules.draw_grammar,
    Lattice: lattices.draw_lattice,
    Path: paths.draw_path,
    Revision: revisions.draw_revision,
    Rule: rules.draw_rule,
    Translation: translations.draw_translation,
}


def draw(thing: object, *options: object) -> Picture:
    """What `thing.draw` gives."""
    kind = next(kind for kind in type(thing).__mro__ if kind in _DRAWERS)
    return _DRAWERS[kind](thing, *options)
