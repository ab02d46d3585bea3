"""What a model of raw text does after the search: it minds placeholders, tags, case and spacing."""

import logging
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from itertools import chain, islice

from fst_mt.decode import Translation
from fst_mt.lattice import Lattice
from fst_mt.models import NgramModel
from fst_mt.text.casing import restore_case
from fst_mt.text.codec import TextCodec
from fst_mt.text.enclosures import Pair, alternatives, put_back, with_usual_pairs
from fst_mt.text.verbatim import unnumbered_placeholders

_SPARE_WORDS = 20_000  # in all the further translations that are looked through
_MOST_SPARE = 500

_logger = logging.getLogger(__name__)


def readable(
    translation: Translation,
    codec: TextCodec,
    source: Lattice | None = None,
    target_model: NgramModel | None = None,
) -> Translation:
    """`source` is what was decoded, in which a glossary's terms keep their case. Quotes become
    those that `target_model` likes best."""
    if not codec.tokenizer:
        return translation
    sentence = translation.lattice.sentence
    marked: Sequence[str] = () if sentence is None else sentence.marked
    if marked and target_model:
        marked = with_usual_pairs(marked, partial(_usual_pair, target_model))
    words: Sequence[str] = translation.words
    if codec.truecaser and codec.truecaser.cased:
        terms = source.notes.terms.values() if source else ()
        fixed = {word for term in terms for word in term.fixed_case}
        cased = (restore_case(one.words, codec.language, fixed) for one in translation.sentences)
        words, codec = list(chain(*cased)), replace(codec, truecaser=None)
    text = codec.decode(words, marked, translation.alignment if marked else ())
    return replace(translation, text=put_back(text, marked))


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


def _usual_pair(model: NgramModel, pair: Pair) -> Pair:
    known = (one for one in alternatives(pair) if min(model.vocabulary.find(one)) >= 0)
    return max(known, key=model.score, default=pair)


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
