"""Everything between a sentence and the decoder is a step, with one operation: `lattice @ step`.

- `steps`: `Step`; `Transducer`, a pynini machine as one; `Cascade`, several in a row.
- `pieces`: how a cascade takes a very long line; `checks`: whether steps fit a batch of inputs.
- `binding`: what steps build their `pynini.Fst` with; `files`: transducers in OpenFst's files.

Rules and grammars are steps too, and so are the next-word model and the compound splitter.
"""

from fst_mt.cascade.steps import Cascade, Step, Transducer

__all__ = ["Cascade", "Step", "Transducer"]
