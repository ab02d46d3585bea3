"""What to check in a translation: `Reviewer` translates, and gives each result as a `Review`."""

import json
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

from fst_mt.decode import Translation
from fst_mt.decode.confidence import RIVALS, Estimator
from fst_mt.lattice import Lattice, Token
from fst_mt.rules import Rule
from fst_mt.text.parts import is_tied
from fst_mt.translating.model import Model, Source

# JSON allows these in a string, but some readers end a line at them.
_LINE_ENDS = {code: f"\\u{code:04x}" for code in (0x85, 0x2028, 0x2029)}
_DIGITS = 3


class Dropped(NamedTuple):
    """A source word that nothing in the translation stands for."""

    position: int
    word: str
    by: Literal["model", "rule"]
    """`rule` if a rule or transducer took it away before the search."""
    usually_translated: float | None
    """About how often training gave it a translation, from 0 to 1. None if that is not known."""
    usually_as: str | None
    """The target word that its translations most often have."""


@dataclass(frozen=True, eq=False)
class Review:
    translation: Translation
    confidence: tuple[float, ...]
    """For each of `translation.words`, the probability that a person's translation has it too."""
    dropped: tuple[Dropped, ...]
    """In source order."""

    def as_dict(self) -> dict[str, Any]:
        """What `--json` writes."""
        translation = self.translation
        return {
            "text": translation.text,
            "source": translation.source,
            "target": list(translation.words),
            "confidence": [round(value, _DIGITS) for value in self.confidence],
            "alignment": [list(link) for link in translation.alignment],
            "rules": list(map(_described, translation.path.rules)),
            "unknown": [{"position": one.begin, "word": one.word} for one in translation.unknown],
            "dropped": [one._asdict() for one in self.dropped],
            "score": round(translation.score, _DIGITS),
        }


class Reviewer:
    """Keep one for many sentences: it remembers the words that it has looked up."""

    def __init__(self, model: Model) -> None:
        self.model, self._estimator = model, Estimator(model.decoder)

    def translate(self, source: Source) -> Review:
        """`model.translate`, reviewed."""
        lattice = self.model.lattice(source)
        return self.review(lattice, [self.model.decode(lattice)])[0]

    def review(self, lattice: Lattice, translations: Iterable[Translation]) -> list[Review]:
        """Precondition: these come from `model.decode`, `nbest` or `mbr` of this lattice."""
        model = self.model
        rivals = [model.decoder.nbest(part, RIVALS, model.beam) for part in model.parts(lattice)]
        return [self._review(translation, rivals) for translation in translations]

    def __reduce__(self) -> tuple[Any, ...]:
        """A cluster's workers open the model themselves."""
        return type(self), (self.model,)

    def _review(self, translation: Translation, rivals: Sequence[Sequence[Translation]]) -> Review:
        dropped = [self._dropped(token, "model") for token in translation.dropped]
        dropped += [self._dropped(token, "rule") for token in translation.deleted]
        dropped.sort(key=lambda one: one.position)
        parts = map(self._estimator.confidence, translation.sentences, rivals)
        confidence = tuple(value for part in parts for value in part.tolist())
        return Review(translation, confidence, tuple(dropped))

    def _dropped(self, token: Token, by: Literal["model", "rule"]) -> Dropped:
        dictionary = self._estimator.dictionary
        share = dictionary.share_translated(token.word)
        forward = dictionary.entry(token.word).forward
        usual = max(
            (one for one in forward if not is_tied(one)), key=forward.__getitem__, default=None
        )
        return Dropped(token.begin, token.word, by, share and round(share, 2), usual)


def json_line(reviews: Sequence[Review], is_list: bool, name: str | None = None) -> str:
    """The first review. In a list, the others are its `alternatives`."""
    best, *others = (review.as_dict() for review in reviews)
    if is_list:
        best["alternatives"] = others
    if name:
        best = {"name": name, **best}
    return json.dumps(best, ensure_ascii=False).translate(_LINE_ENDS) + "\n"


def _described(rule: Rule) -> dict[str, Any]:
    return {"rule": str(rule), "file": rule.file, "line": rule.line}
