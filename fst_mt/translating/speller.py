"""`Speller`: the step that offers ways to write an unknown word, such as a name in another script.

Its character transducer is a tuple n-gram model over letters (Bisani and Ney, "Joint-Sequence
Models for Grapheme-to-Phoneme Conversion"). So it is a small `Decoder`, whose words are letters.
"""

from __future__ import annotations

import math
from functools import lru_cache
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple, Self

from fst_mt.cascade import Step
from fst_mt.decode import Decoder
from fst_mt.lattice import Lattice
from fst_mt.lattice.arcs import StandInArc
from fst_mt.parts.segmenter import can_cut
from fst_mt.storage import load_json, reading_model, save_json
from fst_mt.text import Sentence, Vocabulary
from fst_mt.text.parts import SPELLED_AS

if TYPE_CHECKING:
    import pynini

_SETTINGS = "settings.json"
_BEAM = 24
_CACHED = 1 << 14
_MARGIN = 5.0  # nats


class Habits(NamedTuple):
    """What became of rare words in training. Those with a capital have habits of their own."""

    spelled: float
    """The share whose translation is spelled like them."""
    copied: float
    """Of those, the share that is the very same."""
    capital: float
    """Of those, the share whose translation has a capital."""


def as_spelled(word: str) -> str:
    """In small letters, unless it is an acronym, whose letters may go by their names."""
    return word if word.isupper() else word.lower()


def _capitalised(text: str) -> str:
    return "-".join(one[:1].upper() + one[1:] for one in text.split("-"))


class Speller(Step):
    """Beside an unknown word it puts tokens such as `Mamoutou⇝Mamutu`, for which a decoder writes
    what follows the arrow. The word itself stays, to be copied. Their score is `spelling`."""

    def __init__(
        self, letters: Decoder, known: Vocabulary, habits: list[Habits], offers: int
    ) -> None:
        self.letters, self.known, self.habits, self.offers = letters, known, habits, offers
        self.spellings = lru_cache(_CACHED)(self._spellings)
        """A word's likeliest spellings with their probabilities. The word itself is one."""

    @property
    def name(self) -> str:
        return "the speller"

    def apply(self, lattice: Lattice) -> Lattice:
        words, offers = lattice.native.words(), self._offers(lattice)
        stand_ins = [(token, offers[word]) for token, word in enumerate(words) if word in offers]
        return lattice.replaced(stand_ins, "spelling")

    def transducer(self, source: Sentence | Lattice) -> pynini.Fst:
        from fst_mt.cascade.binding import replacing

        lattice = Lattice.of(source)
        return replacing(lattice, self._offers(lattice))

    def save(self, folder: Path) -> None:
        self.letters.save(folder / "letters")
        self.known.save(folder / "known")
        settings = {"weights": self.letters.weights, "habits": self.habits, "offers": self.offers}
        save_json(folder / _SETTINGS, settings)

    @classmethod
    def load(cls, folder: Path) -> Self:
        with reading_model(folder):
            settings = load_json(folder / _SETTINGS)
            small, capital = (Habits(*map(float, one)) for one in settings["habits"])
            letters = Decoder.load(folder / "letters", settings["weights"])
            return cls(
                letters,
                Vocabulary.load(folder / "known"),
                [small, capital],
                int(settings["offers"]),
            )

    def __repr__(self) -> str:
        return f"<Speller of {len(self.letters.table):,} changes of letters>"

    def _offers(self, lattice: Lattice) -> dict[str, list[StandInArc]]:
        """A cost is against the odds that the word is to be spelled at all, and not translated."""
        words, terms, offers = lattice.native.words(), lattice.notes.terms, {}
        if lattice.has_score("spelling"):
            return {}
        for word, number in zip(words, self.known.find(words), strict=True):
            if number < 0 and not (word in terms and terms[word].targets) and can_cut(word):
                share = self.habits[word[0].isupper()].spelled
                offers[word] = [
                    StandInArc(
                        0,
                        -1,
                        word if one == word else word + SPELLED_AS + one,
                        cost=math.log((1 - share) / share / probability),
                    )
                    for one, probability in self.spellings(word).items()
                ]
        return offers

    def _spellings(self, word: str) -> dict[str, float]:
        _, copied, capital = self.habits[word[0].isupper()]
        found = self.letters.nbest(
            Sentence.of_tokens(as_spelled(word)).acceptor(), self.offers, _BEAM
        )
        shares = [math.exp(one.score - found[0].score) for one in found]
        spellings = {word: copied}
        for one, share in zip(found, shares, strict=True):
            text = "".join(one.words)
            for form, cased in (text, 1 - capital), (_capitalised(text), capital):
                spellings[form] = spellings.get(form, 0) + (1 - copied) * cased * share / sum(
                    shares
                )
        least = max(spellings.values()) * math.exp(-_MARGIN)
        best = sorted(filter(None, spellings), key=spellings.__getitem__, reverse=True)[
            : self.offers
        ]
        return {
            one: spellings[one] for one in [*best, word] if spellings[one] > least or one == word
        }
