"""Glossaries: how given terms are to be translated.

- `entries`: `Entry`, its kinds, and which entries contradict each other.
- `step`: `Glossary`, the step that finds the terms and leaves notes for the decoder.
- `joining`: how a term of several words becomes one token, on every path of a lattice.
"""

from fst_mt.translating.glossary.entries import Entry
from fst_mt.translating.glossary.step import Glossary

__all__ = ["Entry", "Glossary"]
