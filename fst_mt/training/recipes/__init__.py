"""One recipe for each system: a module with its default `SETTINGS` and a function `build`, which
puts `Stages` together into a `ModelCascade` and a decoder with starting weights."""

from collections.abc import Callable
from typing import NamedTuple

from fst_mt.decode import ChartDecoder, Decoder
from fst_mt.errors import InputError
from fst_mt.training.recipes import chunk, default, ebmt, hiero, ngram, phrase, preorder
from fst_mt.training.settings import Settings
from fst_mt.training.stages import Stages
from fst_mt.translating.cascade import ModelCascade


class Recipe(NamedTuple):
    settings: Settings
    build: Callable[[Stages], tuple[ModelCascade, Decoder | ChartDecoder]]


RECIPES = {
    "default": Recipe(default.SETTINGS, default.build),
    "ngram": Recipe(ngram.SETTINGS, ngram.build),
    "preorder": Recipe(preorder.SETTINGS, preorder.build),
    "phrase": Recipe(phrase.SETTINGS, phrase.build),
    "chunk": Recipe(chunk.SETTINGS, chunk.build),
    "hiero": Recipe(hiero.SETTINGS, hiero.build),
    "ebmt": Recipe(ebmt.SETTINGS, ebmt.build),
}


NEURAL = "neural"
"""It is `default` with a second pass."""


def find_recipe(system: str) -> Recipe:
    if system == NEURAL:
        return RECIPES["default"]
    if system not in RECIPES:
        raise InputError(f"there is no system {system!r}", f"Use {', '.join(RECIPES)} or {NEURAL}.")
    return RECIPES[system]
