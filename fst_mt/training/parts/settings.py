"""What can be chosen about word parts and spelling."""

from dataclasses import dataclass

from fst_mt.settings import require, require_ranges

AUTO, NONE, ALIGN, OWN = KINDS = "auto", "none", "align", "own"
FEWEST_WORDS = 20_000
"""A smaller corpus has too few examples of parts, or of changes in spelling."""
SOME_UNKNOWN = 0.035
"""Below this share of new words, unknown ones are not worth the time that they would take."""


@dataclass(frozen=True)
class PartSettings:
    source: str = AUTO
    """How many parts to learn besides single letters. Or `none`; or `align`, to use parts only for
    word alignment; or `own`, for the user's morphology; or `auto`, to choose among these."""
    target: str = AUTO
    margin: float = 4.0
    """The lattice has the ways to cut a word that cost up to so much more than the likeliest."""

    def __post_init__(self) -> None:
        for key in "source", "target":
            value = getattr(self, key)
            is_number = value.isdecimal() and 0 < int(value) <= 1_000_000
            require(
                is_number or value in KINDS, key, value, f"a number from 1, or {', '.join(KINDS)}"
            )


@dataclass(frozen=True)
class SpellingSettings:
    offers: int = 5
    """How many spellings an unknown word gets. With 0 it is only copied."""
    least_unknown: float = SOME_UNKNOWN
    """Where both languages have one script, no speller is learned unless about this share of new
    words will be unknown. With 0, even the smallest corpus is tried."""

    def __post_init__(self) -> None:
        require_ranges(self, offers=(0, 100), least_unknown=(0, 1))
