"""Translation units.

- `table`: `UnitTable`, where the decoder looks units up; `scoring`: from occurrences to a table.
- `layout`: a table's arrays, with `score_table` for its scores and `slices` for rows that overlap.
- `tuples`, `phrases` and `hierarchical`: the kinds of unit that are extracted in training.
- `examples`: a corpus that gives `fragments` for each input, through its `suffixes`.
- `verbatim`: keeping numbers and placeholders as they are; `moses_tables`: tables as text.
"""

from typing import TYPE_CHECKING

from fst_mt.lazy import exports
from fst_mt.units.table import Unit, UnitTable

if TYPE_CHECKING:
    from fst_mt.units.tuples import TupleCorpus, TupleSettings

__all__ = ["TupleCorpus", "TupleSettings", "Unit", "UnitTable"]

__getattr__ = exports(__name__, {"TupleCorpus": "tuples", "TupleSettings": "tuples"})
