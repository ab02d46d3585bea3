"""What uses a model. None of it loads what only training needs.

- `model`: `Model`; `cascade`: its steps; `readable`: how it finishes raw text.
- `glossary`: terms that it must obey; `review`: what to check in a translation.
- `checks`: what it says of input that does not fit; `output`: `write_translations`.
- `directory`, `manifest`, `cascade_files`: how a model is stored.
- `remote`, `remaking`: a model on a cluster.
"""
