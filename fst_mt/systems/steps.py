"""Steps of training that are also useful alone."""

from collections.abc import Iterable
from dataclasses import replace

from fst_mt.align import UnfoldingSettings
from fst_mt.errors import InputError
from fst_mt.models import WordClasses
from fst_mt.parallel import Jobs
from fst_mt.rules import Grammar
from fst_mt.rules.learn import STYMNE, check_annotations
from fst_mt.settings import override
from fst_mt.systems.corpus import Corpus
from fst_mt.systems.settings import Settings
from fst_mt.systems.stages import Stages

_PRESETS = {
    None: Settings(),
    "stymne": Settings(rules=STYMNE, unfolding=UnfoldingSettings(split=False)),
}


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
        settings = rule_settings(corpus, settings, preset, classes)
    corpus = corpus.cleaned(settings.max_length)
    check_annotations(corpus.source, settings.rules.for_corpus(corpus.source, bool(classes)))
    return Stages(corpus, settings, seed, jobs, classes).grammar


def rule_settings(
    corpus: Corpus, changes: Iterable[str], preset: str | None, classes: WordClasses | None
) -> Settings:
    """The settings that `learn_rules` makes of its arguments."""
    if preset not in _PRESETS:
        raise InputError(f"there is no preset {preset!r}", "Use stymne.")
    settings = override(_PRESETS[preset], changes)
    return replace(settings, rules=settings.rules.for_corpus(corpus.source, bool(classes)))
