"""A workbench in the notebook: edit rules, a glossary or a sentence, and see what changes.

- `bench`: `Workbench`, which holds the texts and reads them; `trial`: what they do to a sentence.
- `display`: what is shown of that; `widget`, with its script and style sheet: the page. Only
  `widget` needs anywidget.
"""

from fst_mt.workbench.bench import Workbench

__all__ = ["Workbench"]
