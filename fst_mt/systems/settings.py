from fst_mt.training.settings import Settings

__all__ = ["Settings"]
