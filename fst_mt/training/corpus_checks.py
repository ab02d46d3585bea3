"""What may be wrong with a corpus or its dev set, as warnings. Nothing is left out for them."""

import logging

import numpy as np

from fst_mt.text import Sentence
from fst_mt.text.sentences import Sentences
from fst_mt.training.corpus import Corpus
from fst_mt.training.dev_set import DevSet
from fst_mt.training.slips import find_slip

_LEAST_WORDS = 3  # a shorter pair, such as a name, may well be the same in both languages
_ODD_RATIO, _SLACK = 3.0, 2  # words added to both sides, since short pairs vary most
_WORRYING_SHARE = 0.02
_SEEN_SHARE = 0.1

_logger = logging.getLogger(__name__)


def check_corpus(corpus: Corpus) -> None:
    if not len(corpus):
        return
    source, target = Sentences.of(corpus.source), Sentences.of(corpus.target)
    lines = corpus.line_numbers()
    filled = np.flatnonzero(source.lengths + target.lengths).tolist()
    if filled and (
        slip := find_slip(*(side.take(filled).encode()[1] for side in (source, target)))
    ):
        _logger.warning(
            "from about line %d on, the source and the target seem not to match: a sentence's "
            "translation stands %d line%s %s it. Look there for a line that is missing or broken.",
            lines[filled[slip.pair]],
            abs(slip.offset),
            "s" * (abs(slip.offset) > 1),
            "below" if slip.offset > 0 else "above",
        )
    ratios = np.log((source.lengths + _SLACK) / (target.lengths + _SLACK))
    is_odd = abs(ratios - np.median(ratios)) > np.log(_ODD_RATIO)
    odd = np.flatnonzero(is_odd & (source.lengths > 0) & (target.lengths > 0)).tolist()
    as_long = np.flatnonzero((source.lengths == target.lengths) & (source.lengths >= _LEAST_WORDS))
    same = [at for at in as_long.tolist() if str(source[at]).lower() == str(target[at]).lower()]
    for found, fault in (
        (same, "are the same on both sides, and so untranslated"),
        (odd, "have one side far longer than usual for the other"),
    ):
        if found:
            level = logging.WARNING if len(found) > _WORRYING_SHARE * len(corpus) else logging.INFO
            message = "%d of %d pairs %s, first number %d"
            _logger.log(level, message, len(found), len(corpus), fault, lines[found[0]])


def check_dev(corpus: Corpus, dev: DevSet) -> None:
    inputs = [one for one in dev.sources if isinstance(one, str | Sentence)]
    sources = [corpus.source_codec.encode(one).words for one in inputs]
    seen = set(sources).intersection(sentence.words for sentence in corpus.source)
    if (count := sum(one in seen for one in sources)) and count >= _SEEN_SHARE * len(dev.sources):
        _logger.warning(
            "%d of %d dev sentences are in the training corpus too, so tuning will trust its "
            "memory too much, and BLEU on dev will be too high. Take them out of the corpus.",
            count,
            len(dev.sources),
        )
