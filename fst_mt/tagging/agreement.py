"""Case, number and gender, which a word's form often leaves open and its neighbours settle."""

from collections import Counter
from collections.abc import Sequence
from functools import lru_cache
from itertools import chain
from typing import Self

from fst_mt.models.chain import Crf, Templates, around, fit
from fst_mt.text import Sentence

_FEATURES = ("Case", "Number", "Gender")
_COMMON_BUNDLES = 40


class Agreement(Crf):
    """Its labels are bundles such as `Case=Dat|Number=Sing`. It reads words and their tags."""

    @classmethod
    def train(
        cls, sentences: Sequence[Sentence], tags: Sequence[list[str]], iterations: int
    ) -> Self | None:
        """None for a treebank that has none of these features."""
        bundles = [list(map(_bundle, one.layers.get("feats", ()))) for one in sentences]
        common = dict(Counter(chain(*bundles)).most_common(_COMMON_BUNDLES))
        if not any(common):
            return None
        examples = (
            (_templates(sentence, row), [one if one in common else "" for one in wanted])
            for sentence, row, wanted in zip(sentences, tags, bundles, strict=True)
            if wanted
        )
        return cls(*fit(examples, "pa", max_iterations=iterations))

    def correct(self, sentence: Sentence, tags: list[str]) -> tuple[str, ...]:
        """Its layer `feats` with the same features, some of which have other values."""
        bundles = self.best_labels(_templates(sentence, tags))
        return tuple(map(_overridden, sentence.layers["feats"], bundles))


def _bundle(features: str) -> str:
    return "|".join(one for one in features.split("|") if one.partition("=")[0] in _FEATURES)


@lru_cache(1 << 14)
def _overridden(features: str, bundle: str) -> str:
    new = {one.partition("=")[0]: one for one in bundle.split("|")}
    return "|".join(new.get(one.partition("=")[0], one) for one in features.split("|"))


def _templates(sentence: Sentence, tags: list[str]) -> Templates:
    words = [word.lower() for word in sentence]
    endings = [
        [f"{tag} {word[-n:]}" for tag, word in zip(tags, words, strict=True)] for n in (1, 2, 3)
    ]
    return [
        *(around(words, at) for at in (-2, -1, 0)),
        *(around(tags, *at) for at in ([0], [-1, 0], [0, 1], [-2, -1, 0])),
        *endings,
        around(endings[0], 1),
        [word[-4:] for word in words],
    ]
