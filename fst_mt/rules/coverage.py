"""Why a rule cannot match an input, and the warnings for that."""

import logging
import math
import re
from collections.abc import Iterable, Sequence
from difflib import get_close_matches
from functools import lru_cache
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from fst_mt.cascade import Step
from fst_mt.lattice import Lattice
from fst_mt.rules.bundled import bundled_grammars
from fst_mt.rules.grammar import Grammar
from fst_mt.rules.index import WALLS
from fst_mt.rules.items import Item, Kind, input_spans, token_symbols, token_tags
from fst_mt.rules.lexemes import format_item
from fst_mt.rules.passes import Passes
from fst_mt.rules.pattern_notation import is_feature
from fst_mt.rules.rule import Rule
from fst_mt.rules.tag_sets import RELATIONS, TAG_SETS, UNIVERSAL

_SHOWN = 6
_MOST_RULES = 1000  # a larger grammar was learned, and has no typos
_MANY_INPUTS = 50
# What each kind is called, and how an input comes by it.
_ANNOTATIONS = {
    Kind.TAG: ("tags", "Give a --tagger or CoNLL-U, or put words in double quotes."),
    Kind.CHUNK: ("chunks", "Give CoNLL-U with trees, or with Chunk=B-NP in its last column."),
    Kind.SUBTREE: ("subtrees", "Give CoNLL-U with dependency trees."),
}

_logger = logging.getLogger(__name__)


class Obstacle(NamedTuple):
    reason: str
    is_mistake: bool
    """Or else other inputs of the same kind may have what these lack."""
    has_guess: bool = False
    """Whether the reason says what may have been meant."""


class Offers:
    """The words, tags, chunks and subtrees that some inputs offer to a grammar."""

    def __init__(self, grammar: Grammar, sample: Sequence[Lattice]) -> None:
        symbols = {name for one in sample for *_, name in input_spans(one)}
        for one in sample:
            symbols.update(*token_symbols(one, token_tags(one, grammar.classes)))
        self.seen = {Item(Kind(symbol[0]), symbol[1:]) for symbol in symbols}
        self._size = len(sample)
        # A sentence without an adjective is no sign of a mistake.
        sentences = [one.sentence for one in sample if one.sentence]
        layers = (
            {tag for one in sentences for tag in one.layers.get(name, ())} - {"_"}
            for name in ("pos", "xpos")
        )
        sets = [[known for known in TAG_SETS if tags <= known] for tags in layers if tags]
        self._is_universal = any(UNIVERSAL in found for found in sets)
        self._has_others = not (sets and all(sets))
        known = {tag for found in sets for one in found for tag in one}
        known.update(f"C{n}" for n in range(grammar.classes.count if grammar.classes else 0))
        self.possible = self.seen | {Item(Kind.TAG, tag) for tag in known}
        passes = grammar.compiled.pass_of
        self._pass_of = dict(zip(map(id, grammar), passes, strict=False)) if passes else {}
        self._written: dict[Item, int] = {}  # each new word, and the first pass that writes it
        for number, rule in sorted(zip(passes, grammar, strict=False), key=lambda one: -one[0]):
            self._written.update({Item(Kind.WORD, word): number for word in rule.words})
        self.possible |= {Item(item.kind) for item in self.seen}
        self._layers = {item.name.partition("=")[0] for item in self.seen if item.kind is Kind.TAG}

    def lacking(self, rule: Rule) -> list[Item]:
        """What keeps the rule from matching any of the inputs, if that is one of its items."""

        def is_there(item: Item) -> bool:
            is_hidden = rule.notation == 1 and item.kind is Kind.TAG and is_feature(item.name)
            if self._written.get(item, math.inf) < self._pass_of.get(id(rule), 0):
                return True
            return item in self.possible and not (is_hidden and "feats" in self._layers)

        return [item for pattern in rule.patterns for item in pattern.lacking(is_there)]

    def obstacle(self, rule: Rule) -> Obstacle | None:
        """The likeliest mistake among the items that it lacks."""
        found = (self.explain(item, rule) for item in self.lacking(rule))
        return max(found, key=lambda one: one.is_mistake, default=None)

    def misspelt(self, rule: Rule) -> list[str]:
        """Likely mistakes in its alternatives and exclusions, with which it may still match."""
        atoms = dict.fromkeys(atom for pattern in rule.patterns for atom in pattern.atoms())
        doubtful = (atom for atom in atoms if not (atom in self.possible or atom in self._written))
        found = (self.explain(atom, rule) for atom in doubtful if not _is_well_known(atom))
        return [one.reason for one in found if one.is_mistake and one.has_guess]

    def explain(self, item: Item, rule: Rule) -> Obstacle:
        kind, name, shown = *item, format_item(item)
        if kind is Kind.WORD:
            if item in self._written and self._size >= _MANY_INPUTS:
                return Obstacle(
                    f"{shown} is a new word, which only a later section sees", True, True
                )
            stem = name.rstrip(".,;:!?")
            for other, why in (name.lower(), "is cased"), (stem, "is tokenised"):
                if other != name and Item(kind, other) in self.seen:
                    return Obstacle(f'the input {why} as "{other}", not {shown}', True, True)
            return Obstacle(f"no input has the word {shown}", False)
        if Item(kind) not in self.possible:
            return Obstacle(f"the input has no {'. '.join(_ANNOTATIONS[kind])[:-1]}", True)
        if rule.notation == 1 and kind is Kind.TAG and self._looks_like_pattern(name):
            return Obstacle(f"{shown} is read as one tag. For patterns, write #! notation=2", True)
        if self.has_layer_of(item):
            values = (one.name for one in self.seen if is_feature(one.name) and is_feature(name))
            alike = _close_names(name, tuple(sorted(values))) if self._size >= _MANY_INPUTS else []
            hint = f". Is it {alike[0]}?" if alike else ""
            return Obstacle(f"no input has {shown}{hint}", bool(alike), bool(alike))
        if kind is Kind.TAG and (layer := name.partition("=")[0]) != name:
            return Obstacle(f"the input has no {layer!r}, which {shown} asks for", True)
        close = [name.upper()] if Item(kind, name.upper()) in self.possible else []
        for items in self.seen, self.possible:
            names = [one.name for one in items if one.kind is kind and "=" not in one.name]
            close = close or _close_names(name, tuple(sorted(names)))
        if not close and Item(Kind.WORD, name) in self.seen and kind is Kind.TAG:
            return Obstacle(f'{shown} is read as a tag. For the word, write "{name}"', True, True)
        hint = f". Is it {format_item(Item(kind, close[0]))}?" if close else ""
        is_closed = kind is Kind.TAG and not self._has_others
        is_likely = self._size >= _MANY_INPUTS or (self._is_universal and _is_universal(rule))
        is_likely &= not _is_well_known(item)
        return Obstacle(
            f"no input has {shown}{hint}", is_closed or bool(close and is_likely), bool(close)
        )

    def has_layer_of(self, item: Item) -> bool:
        """For `lemma=go`: whether the inputs have any lemma."""
        layer, has_layer, _ = item.name.partition("=")
        is_known = layer in self._layers or (is_feature(item.name) and "feats" in self._layers)
        return item.kind is Kind.TAG and bool(has_layer) and is_known

    def such_as(self, kind: Kind) -> str:
        return _some(sorted(self.seen, key=lambda item: ("=" in item.name, item)), kind)

    def _looks_like_pattern(self, name: str) -> bool:
        pieces = re.split(r"[?*+|&!()]+", name)
        known = (Item(Kind.TAG, piece) in self.possible for piece in pieces if piece)
        return is_feature(name) or (len(pieces) > 1 and any(known))


def check_tags(grammar: Grammar, sample: Sequence[Lattice]) -> None:
    """Warn of the rules that cannot match such inputs: once if that is all that need annotations,
    and otherwise once for each likely mistake."""
    is_small = len(grammar) <= _MOST_RULES
    is_annotated = grammar.compiled.kinds & _ANNOTATIONS.keys()
    if not ((is_small or is_annotated) and any(one.num_arcs for one in sample)):
        return
    offers = Offers(grammar, sample)
    hindered: dict[str, list[Rule]] = {}
    for rule in grammar if is_small else ():
        if (obstacle := offers.obstacle(rule)) and obstacle.is_mistake:
            hindered.setdefault(obstacle.reason, []).append(rule)
        for reason in () if obstacle else offers.misspelt(rule):
            _logger.warning("%s: in %s, %s", _place(grammar, rule), rule, reason)
    has_advice = any("is read as" in reason for reason in hindered)
    if not has_advice and (cause := _why_none_can_match(grammar, offers)):
        _logger.warning("%s needs %s", grammar.name, cause)
        return
    for reason, (rule, *others) in islice(hindered.items(), _SHOWN):
        more = f", nor can {len(others)} more" if others else ""
        # A bundled grammar has rules for each kind of annotation, and few inputs have them all.
        is_bundled = Path(rule.file or "") in bundled_grammars().values()
        say = _logger.info if is_bundled else _logger.warning
        say("%s: %s cannot match%s: %s", _place(grammar, rule), rule, more, reason)
    if len(hindered) > _SHOWN:
        _logger.warning("%s has more such rules; fst-mt report names them all", grammar.name)


def check_turns(grammar: Grammar, before: Step | None, sample: Sequence[Lattice]) -> None:
    """Warn of the rules that would match, but for the steps `before` the grammar or its walls."""
    has_walls = WALLS in grammar.compiled.passes and len(sample) >= _MANY_INPUTS
    if len(grammar) > _MOST_RULES or not (before or has_walls):
        return

    def matching(one: Grammar, inputs: Iterable[Lattice]) -> set[Rule]:
        return {one[found.rule] for each in inputs for found, _ in Passes(one, each).all_matches()}

    alone = grammar.filter(lambda rule: not rule.wall) if has_walls else grammar
    lost = matching(alone, sample) - matching(
        grammar, map(before.apply, sample) if before else sample
    )
    cause = " or ".join(["an earlier grammar or step"] * bool(before) + ["a wall"] * has_walls)
    for rule in islice((rule for rule in grammar if rule in lost), _SHOWN):
        _logger.warning("%s: %s matches, but %s is in its way", _place(grammar, rule), rule, cause)


def why_unmatched(grammar: Grammar, rule: Rule, offers: Offers, inputs: Sequence[Lattice]) -> str:
    """For a rule that matched none of the `inputs` when its turn came."""

    def is_found(items: Sequence[Item], head: int = -1) -> bool:
        probe = rule.changed(items=tuple(items), order=(), words=(), replaced=[], head=head)
        alone = Grammar([probe], grammar.options, grammar.classes)
        return any(len(alone.matches(one)) for one in inputs)

    if obstacle := offers.obstacle(rule):
        return obstacle.reason
    if is_found(rule.items, rule.head):
        return "a wall or an earlier rule is always in its way"
    if rule.head >= 0 and is_found(rule.items):
        return "its subtrees never hang from its head"
    for item, pattern in zip(rule.items, rule.patterns, strict=True):
        if pattern.lengths[0] and not is_found([item]):
            return f"nothing in the inputs is {format_item(item)}"
    return "the inputs have its items, but never in this order"


def _why_none_can_match(grammar: Grammar, offers: Offers) -> str | None:
    missing = {}
    for rule in grammar:
        lacking = [item for item in offers.lacking(rule) if item.kind in _ANNOTATIONS]
        if lacking and all(map(offers.has_layer_of, lacking)):
            return None
        atoms = (atom for pattern in rule.patterns for atom in pattern.atoms())
        if not lacking and any(
            atom.kind in _ANNOTATIONS and atom in offers.possible for atom in atoms
        ):
            return None
        missing.update(dict.fromkeys(lacking))
    if not missing:
        return None
    # Without tags there is seldom a tree, so tags are the first thing to ask for.
    kind = next(kind for kind in _ANNOTATIONS if any(item.kind is kind for item in missing))
    noun, remedy = _ANNOTATIONS[kind]
    if present := offers.such_as(kind):
        cause = f"the input's {noun} are such as {present}. Does it use other names?"
    else:
        cause = f"the input has no {noun}. {remedy}"
    return f"{_some(missing, kind)}, but {cause}"


@lru_cache(1000)
def _close_names(name: str, names: tuple[str, ...]) -> list[str]:
    """Remembered, since the workbench checks a grammar at each key."""
    return get_close_matches(name, names, 1, 0.75)


def _place(grammar: Grammar, rule: Rule) -> str:
    return grammar.name if rule.line is None else f"{rule.file or grammar.name}:{rule.line}"


def _is_well_known(item: Item) -> bool:
    """It may be meant for input that is annotated in another way."""
    relation = item.name.removeprefix("deprel=").partition(":")[0]
    return relation in RELATIONS or any(item.name in tags for tags in TAG_SETS)


def _is_universal(rule: Rule) -> bool:
    return any(item.kind is Kind.TAG and item.name in UNIVERSAL for item in rule.items)


def _some(items: Iterable[Item], kind: Kind) -> str:
    return " ".join(islice((format_item(item) for item in items if item.kind is kind), _SHOWN))
