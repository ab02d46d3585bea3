"""Moses' systems as models of ours: `importing`, which reads an `ini` file."""

from fst_mt.moses.importing import import_moses

__all__ = ["import_moses"]
