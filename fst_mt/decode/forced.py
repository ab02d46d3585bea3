"""The result of forced decoding: whether a model can produce a reference, and if not, why."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

from fst_mt._native import core
from fst_mt.decode.translation import Translation
from fst_mt.text import Vocabulary

FORCED_BEAM = 20_000


@dataclass(frozen=True)
class Reach:
    """True if the reference is within reach."""

    reference: tuple[str, ...]
    translation: Translation | None
    """The best derivation of the reference."""
    prefix: int
    """How many of its words, from the first, can be produced."""
    unknown_words: tuple[str, ...]
    """Its words that are on no unit's target side at all."""
    unoffered_words: tuple[str, ...]
    """Its other words that no unit for this input has."""

    @classmethod
    def of(
        cls,
        reference: Sequence[str],
        found: Sequence[Translation],
        decoding: core.Decoding | core.ChartDecoding,
        target_words: Vocabulary,
    ) -> Self:
        """What a forced search has `found`, with a table that has these `target_words`."""
        offered = set(decoding.offered_words())
        missing = [word for word in dict.fromkeys(reference) if word not in offered]
        return cls(
            tuple(reference),
            next(iter(found), None),
            decoding.longest_prefix(),
            tuple(word for word in missing if word not in target_words),
            tuple(word for word in missing if word in target_words),
        )

    def __bool__(self) -> bool:
        return self.translation is not None

    def __str__(self) -> str:
        if self.translation:
            return f"reachable, with score {self.translation.score:.6g}"
        reasons = [f"unreachable after {self.prefix} of {len(self.reference)} words"]
        if self.unknown_words:
            reasons.append(f"not in the model: {' '.join(self.unknown_words)}")
        if self.unoffered_words:
            reasons.append(f"no unit for this input gives: {' '.join(self.unoffered_words)}")
        if len(reasons) == 1 and self.prefix < len(self.reference):
            word = self.reference[self.prefix]
            reasons.append(
                f"units give every word, but no order and choice of them goes on to: {word}"
            )
        elif len(reasons) == 1:
            reasons.append("source words are left over that no unit deletes")
        return "; ".join(reasons)
