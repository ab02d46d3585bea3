"""Score one system's translations."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from fst_mt.evaluate.metrics import METRICS, References, measure


@dataclass(frozen=True, repr=False)
class Score:
    """One metric's value, with a signature that says how it was computed."""

    name: str
    value: float
    signature: str
    details: str
    decimals: int

    def __float__(self) -> float:
        return self.value

    def __repr__(self) -> str:
        parts = (f"{self.name} = {self.value:.{self.decimals}f}", self.details)
        return f"{' '.join(filter(None, parts))} [{self.signature}]"


class Scores(dict[str, Score]):
    """Scores by metric, as in `scores["bleu"].value`. Prints one on each line."""

    def __repr__(self) -> str:
        return "\n".join(map(repr, self.values()))


def score(
    hypotheses: Sequence[str],
    references: References,
    metrics: str | Iterable[str] = METRICS,
    tokenize: str = "auto",
) -> Scores:
    """Score a corpus. `references` has for each sentence one reference, or a list of them.

    `tokenize` is sacrebleu's tokeniser for BLEU and NIST: `none` for tokenised text, or `13a`,
    `intl`, `zh` or `char`. `grapheme` is like `char`, but keeps combining marks on their letter.
    `auto` is `char` for Chinese or Japanese references without spaces, `grapheme` for other scripts
    without spaces, and otherwise `13a`.
    chrF ignores spaces; `chrf++` also counts words and pairs of words.
    TER ignores case, and splits at spaces; with `zh` or `char` also between
    ideographs, and with `grapheme` everywhere. Lower is better for TER alone.
    """
    scores = Scores()
    measured = measure({"the translation": hypotheses}, references, metrics, tokenize)
    for name, (metric, statistics) in measured.items():
        sums = statistics[0].sum(axis=0).tolist()
        scores[name] = Score(
            metric.name, metric.value(sums), metric.signature, metric.details(sums), metric.decimals
        )
    return scores
