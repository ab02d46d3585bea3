"""What the page shows of a trial, as JSON. All of it is plain text, except for the picture."""

from collections.abc import Callable
from difflib import SequenceMatcher
from typing import Any

from fst_mt.lattice import Lattice
from fst_mt.pictures import Picture
from fst_mt.pictures.picture import MAX_WORDS, legible, number
from fst_mt.rules import Rule
from fst_mt.text.sentence import NO_TAG
from fst_mt.text.verbatim import SPACE
from fst_mt.workbench.trial import Trial

_ARCS, _PATHS, _RULES = 30, 4, 8
_IDLE = "no match"

VIEWS: dict[str, Callable[[Trial], Picture]] = {
    "rules": lambda trial: _draw(trial.after_rules, trial),
    "lattice": lambda trial: _draw(trial.lattice, trial),
    "translation": lambda trial: (trial.translation or trial.lattice.best_path()).draw(),
}


def describe(trial: Trial, unedited: str, view: str) -> dict[str, Any]:
    """`unedited` is the translation without the edits."""
    shown: dict[str, Any] = {
        "words": _words(trial),
        "rules": _rules(trial),
        "picture": VIEWS[view](trial)._repr_html_(),
    }
    if not trial.translation:
        paths = trial.lattice.paths(_PATHS)
        return shown | {"paths": [(number(path.cost), path.text) for path in paths]}
    text = trial.translation.text
    return shown | {"now": _compared(text, unedited), "before": _compared(unedited, text)}


def _draw(lattice: Lattice, trial: Trial) -> Picture:
    """With the path that was translated, if it is there. A glossary may have joined its words."""
    path = trial.translation and trial.translation.path
    texts = (path.text, path.text.replace(SPACE, " ")) if path else ()
    return lattice.draw(_ARCS, next(filter(lattice.__contains__, texts), None))


def _words(trial: Trial) -> list[dict[str, Any]]:
    """Each token with all that a rule can call it: its tags and its class."""
    sentence, classes = trial.sentence, trial.grammar.classes
    layers = [sentence.rule_tags(layer) for layer in sentence.layers]
    layers += [tuple(classes.tags(sentence.words))] if classes else []
    steps = trial.translation.steps if trial.translation else ()
    unknown = {token.begin for step in steps if step.is_unknown for token in step.source}
    return [
        {
            "word": legible(word),
            "tags": [name for tags in layers for name in _names(tags[at])],
            "unknown": at in unknown,
        }
        for at, word in enumerate(sentence.words[:MAX_WORDS])
    ]


def _names(tag: str) -> list[str]:
    """Features are named one by one."""
    if tag.startswith("feats="):
        return tag.removeprefix("feats=").split("|")
    return [tag] if tag and tag != NO_TAG else []


def _rules(trial: Trial) -> list[tuple[str, int | None, str]]:
    """What became of each rule, its line and its text. Of many, those that did something."""
    taken = trial.taken

    def verdict(rule: Rule) -> str:
        if rule in taken:
            return "taken"
        if rule not in trial.matched:
            return _IDLE
        return "not taken" if trial.translation and not rule.wall else "matches"

    rows = [(verdict(rule), None if rule.file else rule.line, str(rule)) for rule in trial.grammar]
    active = [row for row in rows if row[0] != _IDLE]
    if len(rows) > _RULES and (idle := len(rows) - len(active)) > 1:
        rows = [*active, (_IDLE, None, f"{idle:,} rules")]
    return rows + [("model’s", None, str(rule)) for rule in taken if rule not in trial.grammar]


def _compared(text: str, other: str) -> list[tuple[str, bool]]:
    """Runs of words, and whether the other text lacks each."""
    words = text.split(" ")
    runs = SequenceMatcher(None, words, other.split(" ")).get_opcodes()
    return [(" ".join(words[i:j]), kind != "equal") for kind, i, j, _, _ in runs if i < j]
