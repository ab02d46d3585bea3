"""`import_moses`: a phrase-based Moses system as a model of ours, with the same scores.

Moses counts words and distortion as negative numbers, and an unknown word as -100. Here they are
plain counts, and their weights carry the sign.
"""

import re
from collections.abc import Mapping

import numpy as np

from fst_mt.decode import Decoder, NgramFeature
from fst_mt.decode.features import MSD_REORDERING
from fst_mt.decode.reordering import DistortionLimit
from fst_mt.errors import InputError
from fst_mt.models import NgramModel
from fst_mt.moses.ini import Configuration, read_ini
from fst_mt.storage import Floats
from fst_mt.text.files import PathArgument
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
# Sections that change what a system puts out, with the values that we have.
_SECTIONS = {
    "input-factors": {"0"},
    "output-factors": {"0"},
    "mapping": {"0 T 0", "T 0"},
    "search-algorithm": {"0", "1"},
    **{
        name: {"0", "false"} for name in ("drop-unknown", "monotone-at-punctuation", "mark-unknown")
    },
    **{
        name: set[str]()
        for name in ("weight-file", "placeholder-factor", "alternate-weight-setting")
    },
}


def import_moses(ini: PathArgument, encoding: str | None = None) -> Model:
    """Its input must be tokenised as for Moses. A feature that we lack is refused by name."""
    configuration = read_ini(ini, encoding)
    _check(configuration, ini)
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

    phrase_path, lm_paths = phrases.path, [one.path for one in language_models]
    reordering = (orientations.path, len(MSD_REORDERING)) if orientations else None
    models = [NgramModel.read_arpa(path, encoding) for path in lm_paths]
    # With their words in the table's vocabulary, the models also know a word that is only copied.
    known = dict.fromkeys(word for model in models for word in model.vocabulary)
    table = read_table(phrase_path, len(phrases.weights), reordering, known, encoding)
    ngrams = [
        NgramFeature.over_words(name, model, table.target_words)
        for name, model in zip(lm_names, models, strict=False)
    ]
    if limit := int(phrases.options.get("table-limit", 20)):
        quality = _isolated_scores(table, ngrams, weights)
        table = table.take(best_of_each(table.nodes(), quality, limit))
    decoder = Decoder(table, ngrams, weights, reordering=_distortion_limit(configuration, ini))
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
            is_factored = key.endswith("factor") and value != "0"
            is_extra = key.startswith(("sparse-", "default-scores", "oov-feature"))
            if (
                is_factored
                or is_extra
                or (key in ("table-limit", "num-features") and not value.isdecimal())
            ):
                raise feature.error(f"fst-mt does not have {kind} with {key}={value}", remedy)
        expected = {
            _TABLE: int(options.get("num-features", 4)),
            _REORDERING: len(MSD_REORDERING),
        }.get(kind, 1)
        if len(feature.weights) != expected and (feature.weights or kind != "UnknownWordPenalty"):
            problem = f"{kind} has {len(feature.weights)} weights, not {expected}"
            raise feature.error(problem, "Give them in the [weight] section.")
    if _TABLE not in seen:
        raise InputError("there is no phrase table", f"Add a {_TABLE} feature.", ini)
    for section, allowed in _SECTIONS.items():
        for number, line in configuration.sections.get(section, []):
            if " ".join(line.split()) not in allowed:
                problem = f"fst-mt does not have [{section}] {line[:60]}"
                raise InputError(problem, "It imports plain phrase-based systems.", ini, number)


def _distortion_limit(configuration: Configuration, ini: PathArgument) -> DistortionLimit:
    number, text = (configuration.sections.get("distortion-limit") or [(0, "-1")])[0]
    if not re.fullmatch(r"-1|\d{1,9}", text):
        raise InputError(
            f"{text[:20]!r} is no distortion limit", "Give a number, or -1.", ini, number
        )
    return DistortionLimit(2**30 if text == "-1" else int(text))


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
