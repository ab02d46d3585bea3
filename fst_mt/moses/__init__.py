"""Moses' systems as models of ours: `importing`, with `ini` and `sections`."""

from fst_mt.moses.importing import import_moses

__all__ = ["import_moses"]
