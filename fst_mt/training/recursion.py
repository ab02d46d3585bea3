"""Choosing whether learned rules apply to each other's results. For languages of much the same
order that only adds wrong paths; for Japanese and English it is worth many BLEU."""

import logging

from fst_mt import evaluate
from fst_mt.parallel import Cluster, Jobs
from fst_mt.rules.learn import RuleSettings
from fst_mt.training.dev_set import DevSet
from fst_mt.translating.model import Model

_SAMPLE, _BEAM = 500, 200
_LEAST_GAIN = 0.5  # in BLEU, since the lattices take longer

_logger = logging.getLogger(__name__)


def with_recursion(model: Model, settings: RuleSettings) -> Model:
    recursive = model.grammar.with_options(recursive=True, max_cost=settings.max_cost)
    return model.with_cascade([recursive if one is model.grammar else one for one in model.cascade])


def recursion_helps(model: Model, dev: DevSet, settings: RuleSettings, jobs: Jobs) -> bool:
    flat, recursive = (_bleu(one, dev, jobs) for one in (model, with_recursion(model, settings)))
    is_better = recursive > flat + _LEAST_GAIN
    report = "Recursive rules give BLEU %.1f against %.1f, untuned: %s"
    _logger.info(report, recursive, flat, "taking them" if is_better else "leaving them")
    return is_better


def _bleu(model: Model, dev: DevSet, jobs: Jobs) -> float:
    encode, cores = model.reference, None if isinstance(jobs, Cluster) else jobs
    references = [[str(encode(one)) for one in texts] for texts in dev.references[:_SAMPLE]]
    found = model.with_beam(max(_BEAM, model.beam)).translate_all(dev.sources[:_SAMPLE], cores)
    texts = [" ".join(one.words) for one in found]
    return evaluate.score(texts, references, "bleu", "none")["bleu"].value
