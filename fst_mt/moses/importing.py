"""`import_moses`: a phrase-based Moses system as a model of ours, with the same scores.

Moses counts words and distortion as negative numbers, and an unknown word as -100. Here they are
plain counts, and their weights carry the sign.
"""

import logging
import re
from collections.abc import Mapping

import numpy as np

from fst_mt._native import core
from fst_mt.decode import Decoder, NgramFeature
from fst_mt.decode.features import MSD_REORDERING
from fst_mt.decode.reordering import DistortionLimit
from fst_mt.errors import InputError, display_name
from fst_mt.models import NgramModel, arpa
from fst_mt.moses.ini import Configuration, Feature, read_ini
from fst_mt.moses.sections import check_sections
from fst_mt.storage import Floats
from fst_mt.text.files import PathArgument, read_lines
from fst_mt.translating.cascade import ModelCascade
from fst_mt.translating.model import Model
from fst_mt.units import UnitTable
from fst_mt.units.moses_tables import column_names, read_table
from fst_mt.units.scoring import best_of_each

BEAM = 500

_COUNTS = {
    "WordPenalty": ("words", -1),
    "PhrasePenalty": ("units", 1),
    "Distortion": ("distortion", -1),
    "UnknownWordPenalty": ("unknown", -100),
    "InputFeature": ("input", -1),
}
_TABLE, _REORDERING = "PhraseDictionaryMemory", "LexicalReordering"
_LANGUAGE_MODELS = ("KENLM", "SRILM", "IRSTLM")
_MSD = re.compile(r"((wbe|phrase)-)?msd-bidirectional-fe(-allff)?")
_OPTIONS = {
    *("name", "path", "type", "num-features", "order", "table-limit"),
    # These are about tuning, loading and logs.
    *(
        "tuneable",
        "tuneable-components",
        "filterable",
        "verbosity",
        "cache-size",
        "lazyken",
        "load",
    ),
}
_FIXED_OPTIONS = {
    **dict.fromkeys(("factor", "input-factor", "output-factor", "oov-feature"), "0"),
    **{"real-word-count": "0", "num-input-features": "1"},
}
_MAX_PHRASE_LENGTH = 20

_logger = logging.getLogger(__name__)


def import_moses(ini: PathArgument, encoding: str | None = None) -> Model:
    """Its input must be tokenised as for Moses. A feature that we lack is refused by name."""
    configuration = read_ini(ini, encoding)
    check_sections(configuration, ini)
    _check(configuration, ini)
    distortion = DistortionLimit(_limit(configuration, ini, "distortion-limit", -1))
    longest = _limit(configuration, ini, "max-phrase-length", _MAX_PHRASE_LENGTH)
    features = configuration.features
    (phrases,) = (one for one in features if one.kind == _TABLE)
    orientations = next((one for one in features if one.kind == _REORDERING), None)
    language_models = [one for one in features if one.kind in _LANGUAGE_MODELS]
    lm_names = ["target_lm", *(f"extra_lm_{n}" for n in range(1, len(language_models)))]

    weights = {"unknown": -100.0, "words": 0.0, "input": -1.0, "rules": -0.1}
    for feature in features:
        if feature.kind in _COUNTS and feature.weights:
            name, factor = _COUNTS[feature.kind]
            weights[name] = factor * feature.weights[0]
    weights |= zip(column_names(len(phrases.weights)), phrases.weights, strict=True)
    weights |= zip(lm_names, (one.weights[0] for one in language_models), strict=False)
    if orientations:
        weights |= zip(MSD_REORDERING, orientations.weights, strict=True)

    phrase_path = phrases.path
    reordering = (orientations.path, len(MSD_REORDERING)) if orientations else None
    models = [_language_model(one, encoding) for one in language_models]
    # With their words in the table's vocabulary, the models also know a word that is only copied.
    known = dict.fromkeys(word for model in models for word in model.vocabulary)
    table = read_table(phrase_path, len(phrases.weights), reordering, known, encoding)
    if (lengths := table.sources().lengths).max(initial=0) > longest:
        table = table.take(np.flatnonzero(lengths <= longest))
    ngrams = [
        NgramFeature.over_words(name, model, table.target_words)
        for name, model in zip(lm_names, models, strict=False)
    ]
    if limit := int(phrases.options.get("table-limit", 20)):
        quality = _isolated_scores(table, ngrams, weights)
        table = table.take(best_of_each(table.nodes(), quality, limit))
    decoder = Decoder(table, ngrams, weights, reordering=distortion)
    return Model("phrase", ModelCascade(), decoder, BEAM)


def _check(configuration: Configuration, ini: PathArgument) -> None:
    remedy = "Remove it and its weights, import the rest, and run `fst-mt tune`."
    seen = set()
    for feature in configuration.features:
        kind, options = feature.kind, feature.options
        if kind.startswith("PhraseDictionary") != (kind == _TABLE) or kind == "ProbingPT":
            advice = f"Give the table as text, with {_TABLE}."
            raise feature.error(f"fst-mt does not have the feature {kind}", advice)
        if kind not in (*_COUNTS, _TABLE, _REORDERING, *_LANGUAGE_MODELS):
            raise feature.error(f"fst-mt does not have the feature {kind}", remedy)
        if kind in seen and kind not in _LANGUAGE_MODELS:
            raise feature.error(f"fst-mt cannot have a second {kind}", remedy)
        seen.add(kind)
        if kind == _REORDERING and not _MSD.fullmatch(options.get("type", "")):
            problem = f"fst-mt does not have {kind} of type {options.get('type')}"
            raise feature.error(problem, f"It has wbe-msd-bidirectional-fe-allff. {remedy}")
        for key, value in options.items():
            if key in ("table-limit", "num-features", "order"):
                is_known = bool(re.fullmatch(r"\d{1,9}", value))
            else:
                is_known = key in _OPTIONS or value == _FIXED_OPTIONS.get(key)
            if not is_known:
                problem = f"fst-mt does not have {kind} with {key}={value}"
                raise feature.error(problem, "Remove that option, import, and run `fst-mt tune`.")
        expected = {
            _TABLE: int(options.get("num-features", 4)),
            _REORDERING: len(MSD_REORDERING),
        }.get(kind, 1)
        if len(feature.weights) != expected and (feature.weights or kind != "UnknownWordPenalty"):
            problem = f"{kind} has {len(feature.weights)} weights, not {expected}"
            raise feature.error(problem, "Give them in the [weight] section.")
    if _TABLE not in seen:
        raise InputError("there is no phrase table", f"Add a {_TABLE} feature.", ini)


def _language_model(feature: Feature, encoding: str | None) -> NgramModel:
    """With `order=` as Moses takes it: KenLM ignores it, and the others look no further."""
    words, orders = arpa.parse(read_lines(feature.path, encoding), feature.path)
    order = int(feature.options.get("order", 0)) or len(orders)
    if feature.kind != "KENLM":
        orders = arpa.truncated(orders, order)
    elif order < len(orders):
        _logger.warning(
            "%s:%d: KENLM ignores order=%d, here as in Moses, and uses all %d orders. "
            "To use fewer, write SRILM in its place.",
            display_name(feature.ini),
            feature.line,
            order,
            len(orders),
        )
    return NgramModel(*core.NgramModel.from_lists(len(words), orders), words)


def _limit(configuration: Configuration, ini: PathArgument, section: str, default: int) -> int:
    """A section's number, where -1 is no limit."""
    number, text = (configuration.sections.get(section) or [(0, str(default))])[0]
    if not re.fullmatch(r"-1|\d{1,9}", text):
        problem = f"{text[:20]!r} is no {section.replace('-', ' ')}"
        raise InputError(problem, "Give a number, or -1.", ini, number)
    return 2**30 if text == "-1" else int(text)


def _isolated_scores(
    table: UnitTable, ngrams: list[NgramFeature], weights: Mapping[str, float]
) -> Floats:
    """What Moses ranks the translations of a phrase by, when it keeps the best few."""
    targets = table.targets.take()
    scores = table.scores[:] @ np.array([weights[name] for name in table.columns])
    scores += weights["words"] * targets.lengths
    for ngram in ngrams:
        scores += weights[ngram.name] * ngram.model.score_fragments(targets.map(ngram.numbers))
    result: Floats = scores.astype(np.float32)
    return result
