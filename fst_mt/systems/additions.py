from fst_mt.training.additions import add_examples

__all__ = ["add_examples"]
