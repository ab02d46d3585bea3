"""Steps of training that are also useful alone."""

from collections.abc import Iterable

from fst_mt.errors import InputError
from fst_mt.models import WordClasses
from fst_mt.parallel import Jobs
from fst_mt.rules import Grammar
from fst_mt.settings import override
from fst_mt.training.corpus import Corpus
from fst_mt.training.recipes import preorder
from fst_mt.training.settings import Settings
from fst_mt.training.stages import Stages

_PRESETS = {None: Settings(), "stymne": preorder.SETTINGS}


def learn_rules(
    corpus: Corpus,
    *,
    settings: Settings | Iterable[str] = (),
    preset: str | None = None,
    classes: WordClasses | None = None,
    seed: int = 0,
    jobs: Jobs = None,
) -> Grammar:
    """Learn a grammar, with `settings` such as `rules.threshold=0.1` on top of the `preset`.

    The corpus is aligned first, if it is not yet. Rules are over `classes` if those are given, else
    over the source's parts of speech, else over induced classes, which become `grammar.classes`.
    """
    if not isinstance(settings, Settings):
        settings = rule_settings(settings, preset)
    corpus = corpus.cleaned(settings.max_length)
    settings = settings.for_corpus(corpus.source, bool(classes))
    return Stages(corpus, settings, seed, jobs, classes).grammar


def rule_settings(changes: Iterable[str], preset: str | None) -> Settings:
    """The settings that `learn_rules` makes of its arguments."""
    if preset not in _PRESETS:
        raise InputError(f"there is no preset {preset!r}", "Use stymne.")
    return override(_PRESETS[preset], changes)
