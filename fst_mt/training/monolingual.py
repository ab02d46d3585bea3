"""The user's monolingual files: text, and extra language models of the target language."""

import logging
from collections.abc import Iterable, Sequence
from itertools import islice

from fst_mt._native import core
from fst_mt.errors import InputError, display_name
from fst_mt.models import NgramModel, arpa
from fst_mt.progress import track
from fst_mt.text import Ragged, Sentence, Vocabulary, read_sentences
from fst_mt.text.corpus import parse_raw
from fst_mt.text.files import PathArgument, read_lines
from fst_mt.text.untokenized import watched
from fst_mt.training.corpus import Corpus

MAX_LANGUAGE_MODELS = core.MAX_NGRAM_FEATURES - 4
"""A system has up to four n-gram models of its own."""

_SAMPLE = 1000  # sentences
_LEAST_KNOWN = 0.5

_logger = logging.getLogger(__name__)


def read_monolingual(path: PathArgument, encoding: str | None = None) -> tuple[Vocabulary, Ragged]:
    """Tokenised text."""
    return _numbered(watched(read_sentences(path, encoding), path), path)


def read_language_models(
    paths: Sequence[PathArgument], corpus: Corpus, order: int = 5, encoding: str | None = None
) -> list[NgramModel]:
    """For `train`: each file is an ARPA model, or text to estimate one of this `order` from.

    Text is tokenised and cased like the target side of `corpus`.
    """
    check_count(paths)
    # Every file is read before any model is estimated, so that a mistake shows soon.
    contents = [_read(path, corpus, encoding) for path in paths]
    models = []
    for path, content in zip(paths, contents, strict=True):
        if not isinstance(content, NgramModel):
            words, rows = content
            content = NgramModel.estimate(rows, words, order, display_name(path))
        _check_words(content, corpus, path)
        models.append(content)
    return models


def check_count(models: Sequence[object]) -> None:
    if len(models) > MAX_LANGUAGE_MODELS:
        problem = f"there are {len(models)} extra language models"
        raise InputError(problem, f"Give at most {MAX_LANGUAGE_MODELS}, and join texts into one.")


def _read(
    path: PathArgument, corpus: Corpus, encoding: str | None
) -> NgramModel | tuple[Vocabulary, Ragged]:
    is_arpa, lines = arpa.recognise(read_lines(path, encoding))
    if is_arpa:
        return NgramModel.parse_arpa(lines, path)
    entries = track(parse_raw(lines, path), f"Reading {display_name(path)}")
    return _numbered(filter(None, map(corpus.target_codec.encode, entries)), path)


def _numbered(sentences: Iterable[Sentence], path: PathArgument) -> tuple[Vocabulary, Ragged]:
    words, rows = Vocabulary.encode(sentence.words for sentence in sentences)
    if not len(words):
        raise InputError("there are no words in it", "Give text, one sentence a line.", path)
    return words, rows


def _check_words(model: NgramModel, corpus: Corpus, path: PathArgument) -> None:
    words = [word for sentence in islice(corpus.target, _SAMPLE) for word in sentence]
    known = sum(number >= 0 for number in model.vocabulary.find(words))
    if known < _LEAST_KNOWN * len(words):
        _logger.warning(
            "%s has only %.0f%% of the target's words. Is it in that language, and cased like it?",
            display_name(path),
            100 * known / len(words),
        )
