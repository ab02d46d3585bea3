"""What a model of raw text does after the search: it minds placeholders, tags, case and spacing."""

import logging
from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import islice

from fst_mt.decode import Translation
from fst_mt.lattice import Lattice
from fst_mt.text.casing import restore_case
from fst_mt.text.codec import TextCodec
from fst_mt.text.verbatim import unnumbered_placeholders

_SPARE_WORDS = 20_000  # in all the further translations that are looked through
_MOST_SPARE = 500

_logger = logging.getLogger(__name__)


def readable(
    translation: Translation, codec: TextCodec, source: Lattice | None = None
) -> Translation:
    """`source` is what was decoded. A glossary's terms in it keep their case."""
    if not codec.tokenizer:
        return translation
    sentence = translation.lattice.sentence
    marked = () if sentence is None else sentence.marked
    words: Sequence[str] = translation.words
    terms = getattr(source and source.notes, "terms", {}).values()
    if codec.truecaser and (fixed := {word for term in terms for word in term.fixed_case}):
        words = restore_case(words, codec.language, fixed) if codec.truecaser.cased else words
        codec = replace(codec, truecaser=None)
    text = codec.decode(words, marked, translation.alignment if marked else ())
    return replace(translation, text=text)


def with_placeholders_in_order(
    nbest: Callable[[int], list[Translation]], size: int, codec: TextCodec
) -> list[Translation]:
    """The best `size` in which `%s` and `%d` have not changed places, or failing that the best."""
    found = nbest(size)
    if not codec.tokenizer or all(map(_keeps_order, found)):
        return found
    spare = min(_MOST_SPARE, _SPARE_WORDS // max(1, len(found[0].words)))
    if kept := list(islice(filter(_keeps_order, nbest(size + spare)), size)):
        return kept
    _logger.warning(
        "placeholders have changed places in %r. Number them, as in %%2$s or {1}.",
        readable(found[0], codec).text[:200],
    )
    return found


def _keeps_order(translation: Translation) -> bool:
    holders = {
        at: found
        for at, word in enumerate(translation.words)
        if (found := unnumbered_placeholders(word))
    }
    if len(holders) < 2:
        return True
    source = _source(translation)
    if list(holders.values()) != list(filter(None, map(unnumbered_placeholders, source))):
        return False
    # Only the links tell one `%s` from another.
    words, links = translation.words, translation.alignment
    places = [other for one, other in links if other in holders and source[one] == words[other]]
    return places == sorted(places)


def _source(translation: Translation) -> list[str]:
    """The words that were translated, by the positions that `alignment` gives them."""
    words = {token.begin: token.word for token in translation.path.tokens}
    return [words.get(at, "") for at in range(max(words, default=-1) + 1)]
