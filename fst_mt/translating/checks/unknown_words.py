"""The warning for input whose words a model does not know, with the likely cause."""

import logging
from collections.abc import Iterable, Iterator

from fst_mt.cascade.checks import SAMPLE
from fst_mt.lattice import Lattice
from fst_mt.rules import Grammar
from fst_mt.text import Vocabulary
from fst_mt.text.characters import PUNCTUATION, UNSPACED, shape
from fst_mt.text.verbatim import is_verbatim

_LEAST_WORDS, _FOREIGN_SHARE = 20, 0.7
_LEAST_RAW, _RAW_SHARE = 2, 0.2

_logger = logging.getLogger(__name__)


def check_words(
    lattices: Iterable[Lattice], known: Vocabulary, tokenized: bool
) -> Iterator[Lattice]:
    """Pass `lattices` on, and warn once, as soon as the first few sentences give a reason to."""
    remaining = iter(lattices)
    words = unknown = raw = 0
    for _, lattice in zip(range(SAMPLE), remaining, strict=False):
        tokens = list(filter(_is_word, lattice.sentence or ()))
        missing = [
            word for word, number in zip(tokens, known.find(tokens), strict=True) if number < 0
        ]
        words, unknown = words + len(tokens), unknown + len(missing)
        raw += sum(_signs_of_raw_text(word, known) for word in missing) if tokenized else 0
        if warning := _warning(words, unknown, raw):
            _logger.warning("%s", warning)
        yield lattice
        if warning:
            break
    yield from remaining


def check_new_words(grammar: Grammar, known: Vocabulary) -> None:
    """Warn of the words that rules write, and that the model would copy."""
    rules = () if grammar.compiled.is_plain else grammar
    read = {atom.name for rule in rules for pattern in rule.patterns for atom in pattern.atoms()}
    new = dict.fromkeys(word for rule in rules for word in rule.words if word not in read)
    if unknown := [word for word in new if word not in known]:
        message = (
            "%s writes words that the model has never seen: %s. Train with it, or change them."
        )
        _logger.warning(message, grammar.name, " ".join(unknown[:10]))


def _warning(words: int, unknown: int, raw: int) -> str | None:
    if raw >= max(_LEAST_RAW, _RAW_SHARE * words):
        return (
            "the model was trained with --tokenized, and the input seems not to be. Split and case "
            "it like the training text, or train without --tokenized."
        )
    if words >= _LEAST_WORDS and unknown > _FOREIGN_SHARE * words:
        return f"the model lacks {unknown} of the first {words} words. Is this its source language?"
    return None


def _is_word(token: str) -> bool:
    return token.isalpha() or (any(map(str.isalpha, token)) and not is_verbatim(token))


def _signs_of_raw_text(word: str, known: Vocabulary) -> int:
    """An unknown word may be a known one with a capital or punctuation, or a whole sentence."""
    bare = word.strip("".join(one for one in word if shape(one) in PUNCTUATION))
    if bare != word and shape(bare).startswith(tuple(UNSPACED)):
        return _LEAST_RAW
    return bare in known or bare.lower() in known
