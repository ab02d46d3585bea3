"""Learning a `Speller` from the rarer words of an aligned corpus."""

import logging
from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from itertools import islice

import numpy as np

from fst_mt.align import Bitext
from fst_mt.align.letters import align_letters
from fst_mt.decode import Decoder, NgramFeature
from fst_mt.models import NgramModel
from fst_mt.parts.segmenter import can_cut
from fst_mt.text import Ragged, Vocabulary
from fst_mt.training.parts.settings import FEWEST_WORDS, SpellingSettings
from fst_mt.translating.speller import Habits, Speller, as_spelled
from fst_mt.units import UnitTable

_RARE = 50  # times in the corpus
_SHORTEST, _LONGEST = 2, 24  # letters
_MOST_PAIRS, _FEWEST_RESPELLED = 10_000, 50
_LEAST_SHARE = 0.0005  # of new words, that a speller is expected to respell
_WEIGHTS = {"tuple_lm": 0.7, "letter_lm": 0.4, "forward": 0.45, "words": 1.15}

_logger = logging.getLogger(__name__)


def learn_speller(bitext: Bitext, table: UnitTable, settings: SpellingSettings) -> Speller | None:
    """`bitext` has whole words. The speller is for those that the `table` cannot translate."""
    # Words that were seen once are the ones most like those that never were.
    seen_once = np.flatnonzero(np.bincount(bitext.source.values) == 1).tolist()
    once = {word for number in seen_once if can_cut(word := bitext.source_words[number])}
    total, is_one_script = len(bitext.source.values), _have_one_script(once, bitext.target_words)
    is_small = total < FEWEST_WORDS and settings.least_unknown
    if is_one_script and (is_small or len(once) < settings.least_unknown * total):
        return None
    pairs = _candidates(bitext)
    forms = [(as_spelled(source), as_spelled(target)) for source, target in pairs]
    found = align_letters(forms)
    alike = {source: target for (source, target), one in zip(pairs, found, strict=True) if one}
    names = [
        source == target
        for source, target in alike.items()
        if source[0].isupper() and target[0].isupper()
    ]
    copies_names = is_one_script and 2 * sum(names) >= len(names)
    respelled = {source for source, target in alike.items() if source.lower() != target.lower()}
    share = sum(not (copies_names and one[0].isupper()) for one in respelled & once) / total
    is_worth_it = len(respelled) >= _FEWEST_RESPELLED and share >= _LEAST_SHARE
    _logger.info(
        "%d words are respelled in translation, as about %.2f%% of new ones would be: %s",
        len(respelled),
        100 * share,
        "learning to spell" if is_worth_it else "unknown words are only copied",
    )
    if not is_worth_it:
        return None
    changes = {pair: one for pair, one in zip(forms, found, strict=True) if one}
    rows = [list(zip(source, one, strict=True)) for (source, _), one in changes.items()]
    habits = [_habits([one for one in once if one[0].isupper() == case], alike) for case in (0, 1)]
    if copies_names:  # a name that is spelled wrong is worse than a noun that is copied
        habits[1] = habits[1]._replace(copied=1.0)
    return Speller(
        _letter_decoder(rows, bitext.target_words),
        table.translated_words(),
        habits,
        settings.offers,
    )


def _have_one_script(sources: Collection[str], targets: Iterable[str]) -> bool:
    """Whether nearly all `sources` have a letter that is common in the `targets`."""
    theirs = Counter("".join(targets))
    least = theirs.total() / 500
    common = {letter.lower() for letter, count in theirs.items() if count > least}
    return sum(common.isdisjoint(word.lower()) for word in sources) <= len(sources) / 5


def _candidates(bitext: Bitext) -> list[tuple[str, str]]:
    """Linked words. If there are too many, those that keep most to each other."""
    sides = bitext.source.values, bitext.target.values
    keys = sides[0][bitext.link_sources].astype(np.int64) << 32 | sides[1][bitext.link_targets]
    keys, together = np.unique(keys, return_counts=True)
    sources, targets = keys >> 32, keys & 0xFFFFFFFF
    counts = np.bincount(sides[0])[sources], np.bincount(sides[1])[targets]
    ranking = np.argsort(-together / sum(counts), kind="stable")
    ranking = ranking[counts[0][ranking] <= _RARE]
    numbers = zip(sources[ranking].tolist(), targets[ranking].tolist(), strict=True)
    pairs = ((bitext.source_words[one], bitext.target_words[other]) for one, other in numbers)
    usable = (
        pair
        for pair in pairs
        if all(_SHORTEST <= len(one) <= _LONGEST and can_cut(one) for one in pair)
    )
    return list(islice(usable, _MOST_PAIRS))


def _habits(words: Sequence[str], alike: dict[str, str]) -> Habits:
    def share(some: int, total: int) -> float:
        return (some + 0.5) / (total + 1)

    own = {word: alike[word] for word in words if word in alike}
    return Habits(
        share(len(own), len(words)),
        # The letters' model copies too, so half is enough.
        share(sum(source == target for source, target in own.items()), len(own)) / 2,
        share(sum(target[0].isupper() for target in own.values()), len(own)),
    )


def _letter_decoder(rows: Sequence[Sequence[tuple[str, str]]], words: Iterable[str]) -> Decoder:
    """A row has a word's letters with what they become. `words` are all the target's."""
    changes = Counter(change for row in rows for change in row)
    numbers = {change: number for number, change in enumerate(changes)}
    letters = Counter(letter for row in rows for letter, _ in row)
    table = UnitTable.build(
        Vocabulary.encode([letter] for letter, _ in changes),
        Vocabulary.encode(written for _, written in changes),
        {"forward": np.log([count / letters[letter] for (letter, _), count in changes.items()])},
        tuples=Ragged.from_rows([number] for number in range(len(changes))),
    )
    tuples = Ragged.from_rows([numbers[change] for change in row] for row in rows)
    alphabet, spellings = Vocabulary.encode(dict.fromkeys(map(as_spelled, filter(can_cut, words))))
    of_changes = NgramModel.estimate(tuples, len(changes), 4, quiet=True)
    of_letters = NgramModel.estimate(spellings, alphabet, 5, whole_order=3, quiet=True)
    ngrams = [
        NgramFeature("tuple_lm", of_changes, over_tuples=True),
        NgramFeature.over_words("letter_lm", of_letters, table.target_words),
    ]
    return Decoder(table, ngrams, _WEIGHTS)
