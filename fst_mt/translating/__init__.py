"""What uses a model. None of it loads what only training needs.

- `model`: `Model`; `cascade`: its steps; `readable`: how it finishes raw text.
- `checks`: what it says of input that does not fit; `output`: `write_translations`.
- `directory`, `manifest`, `cascade_files`: how a model is stored.
- `remote`, `remaking`: a model on a cluster.
"""
