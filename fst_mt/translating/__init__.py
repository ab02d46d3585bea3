"""What uses a model. None of it loads what only training needs.

- `model`: `Model`; `lattices`: how it makes its own; `readable`: how it finishes raw text.
- `checks`: what it says of input that does not fit; `output`: `write_translations`.
- `directory`, `manifest`: how a model is stored; `remote`, `remaking`: a model on a cluster.
"""
