"""`report_rules`: translate a dev set with a grammar, and again without each rule."""

from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple, cast

from fst_mt.errors import InputError, located
from fst_mt.evaluate.metrics import measure
from fst_mt.lattice import Lattice
from fst_mt.parallel import map_in_processes
from fst_mt.progress import track
from fst_mt.reports.worth import Change, RuleReport, RuleWorth
from fst_mt.rules import Grammar, Rule
from fst_mt.rules.coverage import Offers, why_unmatched
from fst_mt.rules.passes import Passes
from fst_mt.training.dev_set import DevSet
from fst_mt.translating.model import Model

_WHOLE = -1  # in place of a rule's number


class _Use(NamedTuple):
    """Of the grammar, in one sentence."""

    text: str
    matched: set[int]
    chosen: set[int]


def report_rules(
    model: Model,
    grammar: Grammar | None,
    dev: DevSet,
    *,
    metric: str = "bleu",
    jobs: int | None = None,
) -> RuleReport:
    """What each rule is worth. Without a `grammar`, it is the one that the model was trained with.

    A rule that a translation did not use cannot have changed it, so only the sentences that used a
    rule are translated again without it. For a wall, that is all where it stands.
    """
    measure({"": [""]}, [""], metric, "none")  # a wrong name should not wait for the rest
    with dev.located():
        trial = _Trial(*_holding(model, grammar), dev, jobs)
    scores = _Scores(trial, metric)
    rows = [_worth(trial, scores, number) for number in range(len(trial.grammar))]
    bare = scores.without(_WHOLE, trial.changed[_WHOLE])
    upstream = trial.model.with_cascade(trial.before)
    return RuleReport(
        rows, scores.name, scores.score, bare, len(trial.uses), trial.grammar, upstream
    )


class _Trial:
    """The translations. The grammar is step `at` of the model."""

    def __init__(self, model: Model, at: int, dev: DevSet, jobs: int | None) -> None:
        self.model, self.dev = model, dev
        self.before, self._after = model.cascade[:at], model.cascade[at + 1 :]
        self.grammar = cast(Grammar, model.cascade[at])
        self._acceptors = list(model.prepare(dev.sources))
        found = map_in_processes(self._use, range(len(self._acceptors)), jobs)
        self.uses = list(track(found, "Translating", len(self._acceptors)))
        self.inputs = list(map(self.before.apply, self._acceptors))
        self.offers = Offers(self.grammar, self.inputs)

        tasks = sorted((rule, n) for n, one in enumerate(self.uses) for rule in one.chosen)
        tasks += [(_WHOLE, number) for number, one in enumerate(self.uses) if one.matched]
        self._without = {rule: self._model_without(rule) for rule in dict(tasks)}
        texts = track(map_in_processes(self._translate, tasks, jobs), "Leaving out", len(tasks))
        self.changed: defaultdict[int, dict[int, str]] = defaultdict(dict)
        """By rule and sentence, the translation without that rule where it is another."""
        for (rule, number), text in zip(tasks, texts, strict=True):
            if text != self.uses[number].text:
                self.changed[rule][number] = text

    def source(self, number: int) -> str:
        source = self.dev.sources[number]
        return source.best_path().text if isinstance(source, Lattice) else str(source)

    def why_unmatched(self, rule: Rule) -> str:
        alone = Grammar([rule], self.grammar.options, self.grammar.classes)
        given, left = (
            any(map(len, map(alone.matches, one))) for one in (self._acceptors, self.inputs)
        )
        if given and not left:
            return "a grammar or step of the model's, which comes first, has changed its words"
        return why_unmatched(self.grammar, rule, self.offers, self.inputs)

    def _use(self, number: int) -> _Use:
        with located(None, number + 1):
            translation = self.model.translate(self._acceptors[number])
        source, grammar = self.before.apply(self._acceptors[number]), self.grammar
        first = sum(map(len, source.grammars))
        used = {rule - first for arc in translation.path.arcs for rule in arc.rules}
        matched = {match.rule for match, _ in Passes(grammar, source).all_matches()}
        chosen = used.intersection(range(len(grammar))) | {n for n in matched if grammar[n].wall}
        return _Use(translation.text, matched | chosen, chosen)

    def _model_without(self, rule: int) -> Model:
        rest = [] if rule == _WHOLE else [*self.grammar[:rule], *self.grammar[rule + 1 :]]
        grammar = Grammar(rest, self.grammar.options, self.grammar.classes, self.grammar.name)
        return self.model.with_cascade([self.before, grammar, self._after])

    def _translate(self, task: tuple[int, int]) -> str:
        model = self._without[task[0]]
        return model.decode(model.cascade.apply(self._acceptors[task[1]])).text


class _Scores:
    """Statistics add up over sentences, so any mixture of translations is scored at once."""

    def __init__(self, trial: _Trial, metric: str) -> None:
        tasks = [(rule, number) for rule, texts in trial.changed.items() for number in texts]
        hypotheses = [one.text for one in trial.uses] + [trial.changed[r][n] for r, n in tasks]
        numbers = [*range(len(trial.uses)), *(number for _, number in tasks)]
        references = [list(map(str, trial.dev.references[number])) for number in numbers]
        tokenize = "auto" if trial.model.target_codec.tokenizer else "none"
        measured = measure({"the translation": hypotheses}, references, metric, tokenize)
        ((self._metric, (rows,)),) = measured.values()
        self._total = rows[: len(trial.uses)].sum(axis=0)
        others = zip(tasks, rows[len(trial.uses) :], strict=True)
        self._shifts = {task: row - rows[task[1]] for task, row in others}
        self.name, self.score = self._metric.name, self.without(_WHOLE, ())

    def without(self, rule: int, sentences: Iterable[int]) -> float:
        shifts = (self._shifts[rule, number] for number in sentences)
        return self._metric.value(sum(shifts, self._total).tolist())

    def gain(self, rule: int, sentences: Iterable[int]) -> float:
        return (self.score - self.without(rule, sentences)) * (-1 if self.name == "TER" else 1)


def _worth(trial: _Trial, scores: _Scores, number: int) -> RuleWorth:
    rule, texts = trial.grammar[number], trial.changed[number]
    changes = [
        Change(
            at + 1,
            trial.source(at),
            trial.uses[at].text,
            text,
            str(trial.dev.references[at][0]),
            scores.gain(number, [at]),
        )
        for at, text in texts.items()
    ]
    changes.sort(key=lambda change: -change.gain)
    matched = sum(number in one.matched for one in trial.uses)
    chosen = sum(number in one.chosen for one in trial.uses)
    notes = trial.offers.misspelt(rule)
    if not matched:
        reason = trial.why_unmatched(rule)
        notes = [f"never matches: {reason}", *(note for note in notes if note != reason)]
    elif rule.is_obligatory and not chosen:
        notes.append("never applies: another obligatory rule always wins, or another path")
    return RuleWorth(
        rule, matched, chosen, tuple(changes), scores.gain(number, texts), tuple(notes)
    )


def _holding(model: Model, grammar: Grammar | None) -> tuple[Model, int]:
    """The model with the grammar among its steps, and its place there."""
    steps, own = list(model.cascade), _users_grammars(model)
    if grammar is None:
        if len(own) != 1:
            raise InputError(
                f"the model has {len(own)} grammars of yours", "Name one with --grammar."
            )
        grammar = cast(Grammar, steps[own[0]])
    if any(rule.line is None for rule in grammar):
        grammar = Grammar(str(grammar), None, grammar.classes, grammar.name)
    for at in own:
        if steps[at] == grammar:  # training has put it there
            return model.with_cascade([*steps[:at], grammar, *steps[at + 1 :]]), at
    model = model.with_grammars(grammar)
    return model, max(_users_grammars(model))


def _users_grammars(model: Model) -> list[int]:
    steps = enumerate(model.cascade)
    return [at for at, step in steps if isinstance(step, Grammar) and not step.is_learned]
