"""What follows from a word and its label: a lemma, morphological features, a rare tag.

A known word gets the value that it most often had with that label. Any other gets that of the words
with the same label and the longest ending in common with it.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable

from fst_mt.text.sentence import NO_TAG

Table = dict[str, str]
"""By label and ending."""

_LONGEST_ENDING = 5


def learn_table(examples: Iterable[tuple[str, str, str]], of_edits: bool = False) -> Table:
    """From labels, words and values. An edit is not learned for endings shorter than it cuts."""
    votes: defaultdict[str, Counter[str]] = defaultdict(Counter)
    shorter: dict[str, list[str]] = {}
    for (label, word, value), count in Counter(examples).items():
        keys = _keys(label, word)
        cut = int(value.split(" ")[0]) if of_edits and value != NO_TAG else 0
        for at, key in enumerate(keys):
            if not at or len(key) > len(label) + cut:
                # An unknown word is like the rare ones, so for an ending each word has one vote.
                votes[key][value] += 1 if at else count
                shorter[key] = keys[at + 1 :]
    best = {key: values.most_common(1)[0][0] for key, values in votes.items()}
    # An entry that only repeats what a shorter ending says is left out.
    return {key: value for key, value in best.items() if value != _first(best, shorter[key])}


def look_up(table: Table, label: str, word: str) -> str:
    return _first(table, _keys(label, word))


def edit_between(word: str, lemma: str) -> str:
    """How many letters to cut, what to add, and whether a capital comes first: `2 en 0`."""
    if lemma == NO_TAG:
        return NO_TAG
    old, new = word.lower(), lemma.lower()
    shared = max(size for size in range(len(old) + 1) if new.startswith(old[:size]))
    return f"{len(old) - shared} {new[shared:]} {lemma[0].isupper():d}"


def edited(word: str, edit: str) -> str:
    if edit == NO_TAG:
        return NO_TAG
    cut, ending, capital = edit.split(" ")
    stem = word if capital == "1" else word.lower()
    lemma = stem[: len(stem) - int(cut)] + ending or stem
    return lemma[0].title() + lemma[1:] if capital == "1" else lemma


def _keys(label: str, word: str) -> list[str]:
    """For the whole word, and then for ever shorter endings."""
    word = word.lower()
    starts = range(max(0, len(word) - _LONGEST_ENDING), len(word) + 1)
    return [f"{label}\t {word}", *(f"{label}\t{word[start:]}" for start in starts)]


def _first(table: Table, keys: list[str]) -> str:
    return next((table[key] for key in keys if key in table), NO_TAG)
