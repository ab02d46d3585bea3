from fst_mt.translating.output import OutputOptions, write_translations

__all__ = ["OutputOptions", "write_translations"]
