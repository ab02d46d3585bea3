"""What makes a model.

- `train`: from a corpus to a `Model`; `tuning`: `tune_model`; `beam`: choosing that.
- `corpus`, `dev_set`, `monolingual`: what training reads; `settings`: what can be chosen about it.
- `corpus_checks` and `slips`: what may be wrong with a corpus; `sentence_pairs`: cutting its lines.
- `recipes`: how each system puts the `stages` together; `pipeline`: how those are kept and resumed.
- `rules`: `learn_rules` alone; `additions`: more examples for a model.
"""
