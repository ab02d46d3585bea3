"""Whole translation systems.

- `training`: `train`, from a corpus to a `Model`; `tuning`: `tune_model`; `beam`: choosing that.
- `corpus`, `dev_set`, `monolingual`: what training reads; `settings`: what can be chosen about it.
- `recipes`: how each system puts the `stages` together; `pipeline`: how those are kept and resumed.
- `steps`: `learn_rules` alone; `additions`: more examples; `moses`, `moses_ini`: importing a model.
- `model`: `Model`; `lattices`: how it makes its own; `readable`: how it finishes raw text.
- `tags`, `unknown_words`, `limits`: how it checks its input.
- `output`: `write_translations`; `remote`, `remaking`: a model on a cluster.
- `directory`, `manifest`: how a model is stored.

Import from these modules: translating should not have to load what only training needs.
"""
