from fst_mt.moses import import_moses

__all__ = ["import_moses"]
