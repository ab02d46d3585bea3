"""Whole translation systems.

- `training`: `train`, from files to a tuned `Model`; `corpus`, `monolingual`: what it reads.
- `stages`: the steps of training; `settings`: what can be chosen about them.
- `steps`: `learn_rules`, and what else of training is useful alone.
- `recipes`: how each system puts the stages together.
- `model`: `Model`; `lattices`: how it makes its lattices; `directory`: how it is stored.
- `tags`: its warnings for input that lacks annotations.

Import from these modules: translating should not have to load what only training needs.
"""
