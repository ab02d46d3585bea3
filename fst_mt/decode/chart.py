"""`ChartDecoder`: CKY search with hierarchical rules, and phrase boundaries as a constraint.

After Chiang, "Hierarchical Phrase-Based Translation", and section 4 of He, Meng and Yu, "Learning
Phrase Boundaries for Hierarchical Phrase-based Translation".
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from functools import partial
from itertools import pairwise
from pathlib import Path
from typing import Self

import numpy as np

from fst_mt._native import core
from fst_mt.align.spans import TAGS
from fst_mt.decode.base import COPY, BaseDecoder, Input, all_links
from fst_mt.decode.derivation import ChartTranslation, Derivation
from fst_mt.decode.features import NgramFeature
from fst_mt.decode.forced import FORCED_BEAM, Reach
from fst_mt.decode.translation import Translation
from fst_mt.errors import InputError
from fst_mt.lattice import Arc, Lattice
from fst_mt.models.boundary_classifier import BoundaryClassifier
from fst_mt.settings import require, require_ranges
from fst_mt.storage import Floats, load_json, reading_model, save_json
from fst_mt.text import Ragged
from fst_mt.units.score_table import ScoreTable
from fst_mt.units.table import GAPS, UnitTable

_CONSTRAINTS = ("soft", "hard", "none")
_SETTINGS = "chart.json"


@dataclass(frozen=True)
class ChartSettings:
    max_span: int = 20
    """The most source words under one rule. Longer stretches are glued together in order."""
    constraint: str = "soft"
    """How phrase boundaries count. `soft`: as the feature `boundaries`. `hard`: a rule covers
    words of one predicted span, or whole spans. `none`: there is no classifier."""

    def __post_init__(self) -> None:
        require_ranges(self, max_span=(1, 100))
        choices = ", ".join(_CONSTRAINTS)
        require(self.constraint in _CONSTRAINTS, "constraint", self.constraint, choices)


class ChartDecoder(BaseDecoder[core.ChartDecoding]):
    """`table` is a `rule_table`. `beam` is how many items the search takes for each span.

    Its translations are `ChartTranslation`s. Without a `classifier` there is no constraint.
    """

    def __init__(
        self,
        table: UnitTable,
        ngrams: Sequence[NgramFeature],
        weights: Mapping[str, float],
        settings: ChartSettings | None = None,
        classifier: BoundaryClassifier | None = None,
        estimates: ScoreTable | Floats | None = None,
    ) -> None:
        for words in table.source_words, table.target_words:
            if words.find(GAPS) != [len(words) - 2, len(words) - 1]:
                raise InputError("the table has no non-terminals", "Make it with `rule_table`.")
        self._order = max((ngram.model.order for ngram in ngrams), default=1)
        if self._order > core.MAX_CHART_ORDER:
            raise InputError(
                f"the chart search cannot use an n-gram model of order {self._order}",
                f"Use one of order {core.MAX_CHART_ORDER} or less.",
            )
        super().__init__(table, ngrams, weights, estimates=estimates)
        self.settings, self.classifier = settings or ChartSettings(), classifier

    @property
    def chunker(self) -> BoundaryClassifier | None:
        return self.classifier

    def force(self, lattice: Lattice, reference: Sequence[str]) -> Reach:
        """Search for a derivation of these very words."""
        source = self._input(lattice)
        decoding = self._search(source, FORCED_BEAM, 1, reference)
        found = self._translations(decoding, source)
        return Reach.of(reference, found, decoding, self.table.target_words)

    def save(self, folder: Path) -> None:
        super().save(folder)
        save_json(folder / _SETTINGS, asdict(self.settings))
        if self.classifier:
            self.classifier.save(folder / "classifier")

    @classmethod
    def load(cls, folder: Path, weights: Mapping[str, float]) -> Self:
        with reading_model(folder):
            table, ngrams, estimates = cls._load_tables(folder)
            stored, path = load_json(folder / _SETTINGS), folder / "classifier"
            settings = ChartSettings(int(stored["max_span"]), stored["constraint"])
            classifier = BoundaryClassifier.load(path) if path.is_dir() else None
            decoder = cls(table, ngrams, {}, settings, classifier, estimates)
        return decoder.with_weights(weights)

    def _estimate(self, ngram: NgramFeature) -> Floats:
        """Each run of words between non-terminals is estimated as a unit of its own."""
        targets = self.table.targets.take()
        is_word = targets.values < len(self.table.target_words) - len(GAPS)
        begins_run = np.append(True, ~is_word)
        begins_run[targets.offsets] = True
        begins = np.flatnonzero(begins_run)
        gaps_before = np.append(0, np.cumsum(~is_word[begins[1:] - 1]))
        runs = Ragged(targets.values[is_word], begins - gaps_before)
        firsts = np.searchsorted(begins, targets.offsets[:-1])
        return np.add.reduceat(ngram.estimate_rows(runs), firsts)

    def _search(
        self, source: Input, beam: int, size: int, reference: Sequence[str] | None = None
    ) -> core.ChartDecoding:
        self._check_room(beam, size)
        settings = core.ChartSettings(
            self.table.distinct_links,
            self._order,
            self.settings.max_span,
            *self._constraints(source.lattice),
            source.terms,
            reference,
        )
        return core.ChartDecoding(self._native, source.lattice.native, settings, beam, size)

    def _constraints(self, lattice: Lattice) -> tuple[Floats, list[int]]:
        """The tag matrix or the numbers of the predicted spans, by depth in the lattice. Where it
        has several paths, the best one speaks for them."""
        nothing = np.empty(0, np.float32)
        if not self.classifier or self.settings.constraint == "none":
            return nothing, []
        sentence = lattice.best_sentence
        length = lattice.native.length()
        if self.settings.constraint == "hard":
            begins = [span.begin for span in self.classifier.chunks(sentence)]
            return nothing, np.searchsorted(begins, np.arange(length), "right").tolist()
        matrix = np.full((length, len(TAGS)), -math.log(len(TAGS)), np.float32)
        matrix[: len(sentence)] = self.classifier.log_probabilities(sentence)
        return matrix, []

    def _translations(self, decoding: core.ChartDecoding, source: Input) -> list[Translation]:
        lattice = source.lattice.in_source_positions()
        return [
            ChartTranslation.of(
                text,
                score,
                self.weights,
                lattice,
                values,
                partial(self._tree, decoding, lattice, source.phrases, rank),
            )
            for rank, (text, score, values) in enumerate(self._results(decoding))
        ]

    def _tree(
        self,
        decoding: core.ChartDecoding,
        lattice: Lattice,
        phrases: Sequence[Sequence[str]],
        rank: int,
    ) -> tuple[Derivation, list[range]]:
        rules, glued, begins, values = decoding.trace(rank)
        rows = values.reshape(-1, self._size)[:, self._active].tolist()
        words, first_gap = self.table.target_words, len(self.table.target_words) - len(GAPS)
        nodes: list[Derivation] = []

        def scored() -> tuple[dict[str, float], float]:
            features = dict(zip(self.weights, rows[len(nodes)], strict=True))
            return features, math.fsum(self.weights[name] * features[name] for name in features)

        for unit, arcs, children in rules:
            below = (nodes[child] for child in children)
            source: list[Arc | Derivation] = [
                lattice.arcs[arc] if arc >= 0 else next(below) for arc in arcs
            ]
            target: list[str | Derivation]
            if unit >= 0:
                target = [
                    words[word] if word < first_gap else nodes[children[word - first_gap]]
                    for word in self.table.targets[unit]
                ]
                nodes.append(Derivation(source, target, self.table.links.pairs(unit), *scored()))
            elif unit < COPY:
                target = [*phrases[COPY - 1 - unit]]
                nodes.append(
                    Derivation(source, target, all_links(len(arcs), len(target)), *scored())
                )
            else:
                token = lattice.arcs[arcs[0]].token
                target = [token.word] if token and token.part < 2 else []
                links = [(0, 0)] * len(target)
                nodes.append(Derivation(source, target, links, *scored(), is_unknown=bool(token)))
        root = Derivation.glue([nodes[number] for number in glued], *scored())
        places = [*np.flatnonzero(begins).tolist(), len(begins)]
        return root, [range(*pair) for pair in pairwise(places)]
