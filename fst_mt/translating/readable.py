"""What a model of raw text does after the search: it minds placeholders, tags, case and spacing."""

import logging
import math
from collections.abc import Callable, Iterable, Sequence, Set
from dataclasses import replace
from functools import partial
from itertools import accumulate, chain, islice
from typing import Any

from fst_mt.decode import Translation
from fst_mt.decode.base import BaseDecoder
from fst_mt.lattice import Lattice
from fst_mt.text.casing import restore_case
from fst_mt.text.characters import PAUSE, shape
from fst_mt.text.codec import TextCodec
from fst_mt.text.enclosures import Pair, alternatives, put_back, with_usual_pairs
from fst_mt.text.verbatim import unnumbered_placeholders

_SPARE_WORDS = 20_000  # in all the further translations that are looked through
_MOST_SPARE = 500
_AS_A_NAME = math.log(0.5)  # how much rarer than in lower case a name's own spelling may be

_logger = logging.getLogger(__name__)


def readable(
    translation: Translation,
    codec: TextCodec,
    source: Lattice | None = None,
    decoder: BaseDecoder[Any] | None = None,
) -> Translation:
    """`source` is what was decoded, in which a glossary's terms keep their case. The `decoder`
    knows the target's usual quotes, and which words are names."""
    if not codec.tokenizer:
        return translation
    sentence = translation.lattice.sentence
    marked: Sequence[str] = () if sentence is None else sentence.marked
    if marked and decoder:
        marked = with_usual_pairs(marked, partial(_usual_pair, decoder))
    words = list(translation.words)
    if codec.truecaser and codec.truecaser.cased:
        terms = source.notes.terms.values() if source else ()
        fixed = {word for term in terms for word in term.fixed_case}
        cased = (restore_case(one.words, codec.language, fixed) for one in translation.sentences)
        words, codec = list(chain(*cased)), replace(codec, truecaser=None)
        if sentence and decoder:
            names = _names(decoder, sentence.words, {*words} - fixed)
            for source_at, at in translation.alignment if names else ():
                if (name := sentence.words[source_at]) in names and words[at] == name.lower():
                    words[at] = name
    links = translation.alignment if marked else []
    for at in reversed(_pauses(translation)):
        words.insert(at, PAUSE)
        links = [(one, other + (other >= at)) for one, other in links]
    text = codec.decode(words, marked, links)
    return replace(translation, text=put_back(text, marked))


def with_placeholders_in_order(
    nbest: Callable[[int], list[Translation]], size: int, codec: TextCodec
) -> list[Translation]:
    """The best `size` in which `%s` and `%d` have not changed places, or failing that the best."""
    found = nbest(size)
    if not codec.tokenizer or all(map(keeps_order, found)):
        return found
    spare = min(_MOST_SPARE, _SPARE_WORDS // max(1, len(found[0].words)))
    if kept := list(islice(filter(keeps_order, nbest(size + spare)), size)):
        return kept
    _logger.warning(
        "placeholders have changed places in %r. Number them, as in %%2$s or {1}.",
        readable(found[0], codec).text[:200],
    )
    return found


def _pauses(translation: Translation) -> list[int]:
    """Where a sentence ends in a script such as Thai, which has only a space to show that."""
    ends = accumulate(len(one.words) for one in translation.sentences[:-1])
    return [end for end in ends if end and shape(translation.words[end - 1][0]) == "ก"]


def _names(decoder: BaseDecoder[Any], source: Iterable[str], target: Set[str]) -> set[str]:
    """Names that lost their capital, as `Apple` may where the corpus is careless about it."""
    names = set()
    for word in source:
        if (lower := word.lower()) != word and lower in target:
            scores = {unit.target: unit.scores.get("forward", 0) for unit in decoder.lookup(word)}
            if scores.get((word,), -math.inf) >= scores.get((lower,), math.inf) + _AS_A_NAME:
                names.add(word)
    return names


def _usual_pair(decoder: BaseDecoder[Any], pair: Pair) -> Pair:
    """Of its kind, the one that the language model likes best."""
    for model in (ngram.model for ngram in decoder.ngrams if ngram.name == "target_lm"):
        known = [one for one in alternatives(pair) if min(model.vocabulary.find(one)) >= 0]
        pair = max(known, key=model.score, default=pair)
    return pair


def keeps_order(translation: Translation) -> bool:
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
