"""A finite-state lattice toolkit for machine translation.

sentence = Sentence("la maison bleue", tags="DET NOUN ADJ")
lattice = sentence.acceptor() @ Rule("NOUN ADJ -> ADJ NOUN @ 0.8")
Model.load("model").decode(lattice)
"""

from typing import TYPE_CHECKING

from fst_mt.lazy import exports

if TYPE_CHECKING:
    from fst_mt.cascade import Cascade
    from fst_mt.errors import FstMtError, InputError
    from fst_mt.lattice import Lattice
    from fst_mt.parallel import Cluster
    from fst_mt.parts.morphology import Morphology
    from fst_mt.reports import report_rules
    from fst_mt.rules import Grammar, Rule
    from fst_mt.text import Sentence, read_sentences
    from fst_mt.training.corpus import Corpus
    from fst_mt.training.dev_set import DevSet
    from fst_mt.training.rules import learn_rules
    from fst_mt.training.train import train
    from fst_mt.training.tuning import tune_model
    from fst_mt.translating.glossary import Glossary
    from fst_mt.translating.model import Model
    from fst_mt.translating.output import translate_document
    from fst_mt.workbench import Workbench

__all__ = [
    "Cascade",
    "Cluster",
    "Corpus",
    "DevSet",
    "FstMtError",
    "Glossary",
    "Grammar",
    "InputError",
    "Lattice",
    "Model",
    "Morphology",
    "Rule",
    "Sentence",
    "Workbench",
    "learn_rules",
    "read_sentences",
    "report_rules",
    "train",
    "translate_document",
    "tune_model",
]

# Imported on first use, so that `fst-mt --help` need not wait for NumPy.
_HOMES = {
    "Cascade": "cascade",
    "Cluster": "parallel",
    "Corpus": "training.corpus",
    "DevSet": "training.dev_set",
    "FstMtError": "errors",
    "Glossary": "translating.glossary",
    "Grammar": "rules",
    "InputError": "errors",
    "Lattice": "lattice",
    "Model": "translating.model",
    "Morphology": "parts.morphology",
    "Rule": "rules",
    "Sentence": "text",
    "Workbench": "workbench",
    "learn_rules": "training.rules",
    "read_sentences": "text",
    "report_rules": "reports",
    "train": "training.train",
    "translate_document": "translating.output",
    "tune_model": "training.tuning",
}


__getattr__ = exports(__name__, _HOMES)


def __dir__() -> list[str]:
    return __all__
