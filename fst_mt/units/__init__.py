"""Translation units.

- `table`: `UnitTable`, where the decoder looks units up.
- `scoring`: from occurrences in a corpus to a table.
- `hierarchical`: rules with gaps.
- `tuples`: minimal tuples and their sequences.
"""

from fst_mt.units.table import Unit, UnitTable
from fst_mt.units.tuples import TupleCorpus, TupleSettings

__all__ = ["TupleCorpus", "TupleSettings", "Unit", "UnitTable"]
