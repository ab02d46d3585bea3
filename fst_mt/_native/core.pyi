from collections.abc import Callable, Sequence
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

class _Ragged(Protocol):
    @property
    def values(self) -> NDArray[Any]: ...
    @property
    def offsets(self) -> NDArray[np.int64]: ...

# Text

class Vocabulary:
    def __init__(self, text: NDArray[Any], offsets: NDArray[Any], slots: NDArray[Any]) -> None: ...
    @staticmethod
    def build(words: Sequence[str]) -> Vocabulary: ...
    def arrays(self) -> tuple[NDArray[np.uint8], NDArray[np.int64], NDArray[np.int32]]: ...
    def prefixes(self, text: str) -> list[tuple[int, int]]: ...
    def find(self, words: Sequence[str]) -> list[int]: ...
    def __getitem__(self, number: int) -> str: ...
    def __len__(self) -> int: ...

class ScoreTable:
    def __init__(self, values: NDArray[Any], codes: NDArray[Any], columns: int) -> None: ...

def join_slices(
    values: NDArray[Any], begins: NDArray[Any], ends: NDArray[Any]
) -> NDArray[np.int32]: ...
def hash_slices(
    values: NDArray[Any], begins: NDArray[Any], ends: NDArray[Any]
) -> NDArray[np.uint64]: ...
def number_keys(keys: NDArray[np.uint64]) -> tuple[NDArray[np.int32], NDArray[np.int64]]: ...
def number_slices(
    values: NDArray[Any], begins: NDArray[Any], ends: NDArray[Any]
) -> NDArray[np.int32]: ...
def build_trie(rows: _Ragged) -> tuple[NDArray[np.int32], NDArray[np.int32]]: ...

# Lattices and rules

_Token = tuple[str, int, int, int]
_Arc = tuple[int, int, int, Sequence[float], Sequence[int]]

class CyclicLattice(Exception): ...

class Lattice:
    @staticmethod
    def from_words(words: Sequence[str]) -> Lattice: ...
    @staticmethod
    def from_arcs(
        tokens: Sequence[_Token], arcs: Sequence[_Arc], start: int, final: int
    ) -> Lattice | None: ...
    @staticmethod
    def concatenate(parts: Sequence[tuple[Lattice, int]]) -> Lattice: ...
    def cut_before(self, positions: Sequence[int]) -> list[tuple[Lattice, int]]: ...
    def tokens(self) -> list[_Token]: ...
    def words(self) -> list[str]: ...
    def arcs(self) -> list[_Arc]: ...
    def with_tokens(self, tokens: Sequence[tuple[str, int, int, int]]) -> Lattice: ...
    def with_bonds(self, bonds: Sequence[tuple[int, int, int, int]]) -> Lattice: ...
    def only_reorders(self, words: Sequence[str]) -> bool: ...
    def has_score(self, score: int) -> bool: ...
    def determinized(self) -> Lattice: ...
    def replaced(
        self,
        stand_ins: Sequence[tuple[int, Sequence[tuple[int, int, str, int, int, float]]]],
        score: int,
    ) -> Lattice: ...
    def arc_posteriors(self, scale: float) -> NDArray[np.float64]: ...
    def arc_table(self) -> tuple[NDArray[np.int32], NDArray[np.float32]]: ...
    def state_count(self) -> int: ...
    def arc_count(self) -> int: ...
    def length(self) -> int: ...
    def rules(self) -> list[int]: ...
    def pruned(self, beam: float, max_arcs: int) -> Lattice: ...

class Annotations:
    def __init__(
        self,
        tags: Sequence[Sequence[str]],
        spans: Sequence[tuple[int, int, str]],
        tests: Sequence[Sequence[int]],
        heads: Sequence[int],
        any_order: bool,
    ) -> None: ...

class Automaton:
    def __init__(
        self,
        arcs: Sequence[Sequence[tuple[int, int]]],
        is_final: Sequence[bool],
        entries: Sequence[Sequence[tuple[int, int]]],
    ) -> None: ...

class RuleDetails:
    def __init__(self, its_pass: int, head: int, words: Sequence[tuple[str, int, int]]) -> None: ...

class RuleOptions:
    def __init__(
        self,
        recursive: bool,
        max_applications: int,
        max_arcs: int,
        max_cost: float,
        first_rule: int,
        its_pass: int,
    ) -> None: ...

class RuleIndex:
    def __init__(
        self,
        symbols: Vocabulary,
        trie: NDArray[Any],
        rules_at: _Ragged,
        orders: _Ragged,
        costs: NDArray[Any],
        longest: int,
        automaton: Automaton,
        details: Sequence[RuleDetails],
    ) -> None: ...
    def apply(
        self, lattice: Lattice, annotations: Annotations, options: RuleOptions
    ) -> tuple[Lattice, bool]: ...
    def matches(self, lattice: Lattice, annotations: Annotations) -> NDArray[np.int32]: ...
    def matched_paths(
        self, lattice: Lattice, annotations: Annotations, its_pass: int, most: int
    ) -> tuple[list[tuple[int, list[int], list[int]]], bool]: ...

# N-gram models and word classes

class NgramModel:
    def __init__(self, arcs: NDArray[Any]) -> None: ...
    @staticmethod
    def from_format_1(
        unigrams: NDArray[Any], slots: NDArray[Any], contexts: NDArray[Any]
    ) -> NgramModel: ...
    @staticmethod
    def key_of(symbol: int) -> int: ...
    @staticmethod
    def estimate(
        corpus: _Ragged, words: int, order: int, whole_order: int
    ) -> tuple[NgramModel, list[int], list[int]]: ...
    @staticmethod
    def from_lists(
        words: int, orders: Sequence[tuple[NDArray[Any], NDArray[Any], NDArray[Any]]]
    ) -> tuple[NgramModel, list[int]]: ...
    def arrays(self) -> tuple[NDArray[np.uint32]]: ...
    def vocabulary_size(self) -> int: ...
    def begin_state(self) -> int: ...
    def score(self, state: int, word: int) -> tuple[float, int]: ...
    def end_score(self, state: int) -> float: ...
    def score_rows(self, rows: _Ragged, sentences: bool) -> NDArray[np.float64]: ...

def learn_word_classes(corpus: _Ragged, words: int, count: int, seed: int) -> NDArray[np.int32]: ...

# Neural networks

class Schedule:
    STRIDE: int
    def __init__(
        self, epochs: int, rate: float, dropout: float, seed: int, progress: Callable[[], object]
    ) -> None: ...

class WordFeatures:
    def __init__(self, words: Vocabulary, rows: NDArray[Any], count: int) -> None: ...

class Encoder:
    def __init__(self, sizes: Sequence[int], weights: Sequence[NDArray[Any]]) -> None: ...

class NextWordModel:
    ROLES: int
    def __init__(self, features: WordFeatures, encoder: Encoder, shapes: NDArray[Any]) -> None: ...
    @staticmethod
    def train(
        features: WordFeatures,
        rows: int,
        sizes: Sequence[int],
        sentences: _Ragged,
        tag_rows: _Ragged,
        orders: _Ragged,
        jumps: _Ragged,
        schedule: Schedule,
    ) -> list[NDArray[np.float32]]: ...
    def lattice(
        self,
        lattice: Lattice,
        sentence: Sequence[str],
        tag_rows: Sequence[int],
        jumps: Sequence[int],
        width: int,
        margin: float,
    ) -> tuple[Lattice, bool]: ...

class JointModel:
    def __init__(
        self,
        features: WordFeatures,
        encoder: Encoder,
        target_rows: NDArray[Any],
        histories: NDArray[Any],
        outputs: NDArray[Any],
    ) -> None: ...
    @staticmethod
    def train(
        features: WordFeatures,
        rows: int,
        sizes: Sequence[int],
        sentences: _Ragged,
        events: _Ragged,
        class_rows: NDArray[Any],
        schedule: Schedule,
    ) -> list[NDArray[np.float32]]: ...

def list_events(
    source_lengths: NDArray[Any], targets: _Ragged, links: _Ragged
) -> tuple[NDArray[np.int32], NDArray[np.int64]]: ...

# Search

MAX_NGRAM_FEATURES: int

class UnitTable:
    def __init__(
        self,
        source_words: Vocabulary,
        target_words: Vocabulary,
        trie: NDArray[Any],
        first_unit: NDArray[Any],
        units: NDArray[Any],
        shapes: NDArray[Any],
        target_pool: NDArray[Any],
        tuple_pool: NDArray[Any],
        scores: ScoreTable,
        orientations: NDArray[Any],
        orientation_count: int,
    ) -> None: ...
    def child(self, node: int, word: int) -> int: ...

class WholeWords:
    def __init__(self, trie: NDArray[Any], words: NDArray[Any], outlooks: NDArray[Any]) -> None: ...

class NgramFeature:
    def __init__(
        self,
        model: NgramModel,
        over_tuples: bool,
        numbers: NDArray[Any],
        unknown: int,
        whole_words: WholeWords | None,
    ) -> None: ...

class LogLinearModel:
    def __init__(
        self,
        table: UnitTable,
        ngrams: Sequence[NgramFeature],
        estimates: ScoreTable,
        weights: Sequence[float],
        joint: tuple[JointModel, _Ragged] | None,
        takes_parts: NDArray[Any],
    ) -> None: ...

class ChunkSettings:
    def __init__(
        self,
        boundaries: Sequence[float],
        max_length: int,
        distortion_limit: int,
        max_chunks: int,
        starts: int,
        leftward: bool,
        jump_estimate: float,
    ) -> None: ...

class SuffixArray:
    def __init__(self, text: _Ragged, places: _Ragged) -> None: ...
    def find(self, words: Sequence[int]) -> NDArray[np.int32]: ...

class Lexicon:
    def __init__(
        self, keys: NDArray[Any], first_key: NDArray[Any], probabilities: NDArray[Any], floor: float
    ) -> None: ...

class MatchSettings:
    def __init__(
        self,
        max_length: int,
        sample: int,
        translations: int,
        max_cost: float,
        untranslated_cost: float,
        neighbours: int,
        veto: bool,
    ) -> None: ...

class ExampleBase:
    def __init__(
        self,
        source_words: Vocabulary,
        source: SuffixArray,
        target: SuffixArray,
        example_at: NDArray[Any],
        links: _Ragged,
        chunk_pairs: _Ragged,
        lexicon: Lexicon,
        added: NDArray[Any],
        newest_added: NDArray[Any],
        source_marks: NDArray[Any],
        target_marks: NDArray[Any],
    ) -> None: ...
    def fragments(
        self, settings: MatchSettings, lattice: Lattice, chunks: Sequence[Sequence[int]]
    ) -> tuple[NDArray[Any], ...]: ...

JUMP_MARGIN: int

class Tally:
    def add(self, entries: NDArray[np.uint64]) -> None: ...
    def entries(self) -> NDArray[np.uint64]: ...

class JumpWeights:
    def __init__(self, weights: Sequence[NDArray[Any]], reach: int) -> None: ...

class HmmDirection:
    def __init__(
        self,
        given: NDArray[Any],
        produced: NDArray[Any],
        unlinked: NDArray[Any],
        jump_rows: NDArray[Any],
    ) -> None: ...

class HmmPair:
    def __init__(
        self,
        forms: NDArray[Any],
        levels: int,
        keys: NDArray[Any],
        counts: NDArray[Any],
        forward: HmmDirection,
        backward: HmmDirection,
    ) -> None: ...
    def expect(
        self,
        source: _Ragged,
        target: _Ragged,
        jumps: JumpWeights,
        levels: int,
        is_soft: bool,
        least: float,
    ) -> tuple[NDArray[np.uint64], tuple[NDArray[Any], ...], tuple[NDArray[Any], ...]]: ...
    def posteriors(
        self, source: _Ragged, target: _Ragged, jumps: JumpWeights, least: float
    ) -> tuple[NDArray[Any], ...]: ...

def extract_phrases(
    source_offsets: NDArray[Any], target_offsets: NDArray[Any], links: _Ragged, max_length: int
) -> tuple[NDArray[Any], ...]: ...

class Terms:
    def __init__(
        self,
        phrases: Sequence[tuple[Sequence[str], Sequence[int], Sequence[int]]],
        terms: Sequence[tuple[Sequence[int], Sequence[int], bool, bool]],
        marks: Sequence[tuple[int, bool, bool]],
    ) -> None: ...

class Options:
    def __init__(
        self, model: LogLinearModel, lattice: Lattice, by_depth: bool, terms: Terms
    ) -> None: ...

class Decoding:
    def __init__(
        self,
        model: LogLinearModel,
        lattice: Lattice,
        beam: int,
        nbest: int,
        reordering: int | ChunkSettings | None,
        reference: Sequence[str] | None,
        found: Options | None = None,
        terms: Terms | None = None,
    ) -> None: ...
    def texts(self) -> list[str]: ...
    def scores(self) -> list[float]: ...
    def features(self) -> NDArray[np.float32]: ...
    def trace(self, rank: int) -> list[tuple[list[int], list[str], int, int, list[float]]]: ...
    def lattice(self) -> Lattice: ...
    def longest_prefix(self) -> int: ...
    def offered_words(self) -> list[str]: ...

# Hierarchical rules

MAX_RULE_SYMBOLS: int
MAX_CHART_ORDER: int

class CorpusSide:
    def __init__(self, sentences: _Ragged, lexical_sums: NDArray[Any], first_gap: int) -> None: ...

class RuleLimits:
    def __init__(
        self, max_length: int, max_symbols: int, max_gaps: int, unaligned_edges: int
    ) -> None: ...

class ExtractedRules:
    def __init__(
        self, source: CorpusSide, target: CorpusSide, links: _Ragged, limits: RuleLimits
    ) -> None: ...
    def take_columns(self) -> tuple[NDArray[Any], ...]: ...
    def spell(self, rules: NDArray[Any]) -> list[tuple[NDArray[np.int32], NDArray[np.int32]]]: ...

def span_begins(lengths: NDArray[Any], links: _Ragged) -> NDArray[np.uint8]: ...

class ChartSettings:
    def __init__(
        self,
        links: _Ragged,
        order: int,
        max_span: int,
        tags: NDArray[Any],
        segments: Sequence[int],
        terms: Terms,
        reference: Sequence[str] | None,
    ) -> None: ...

class ChartDecoding:
    def __init__(
        self,
        model: LogLinearModel,
        lattice: Lattice,
        settings: ChartSettings,
        beam: int,
        nbest: int,
    ) -> None: ...
    def longest_prefix(self) -> int: ...
    def offered_words(self) -> list[str]: ...
    def texts(self) -> list[str]: ...
    def scores(self) -> list[float]: ...
    def features(self) -> NDArray[np.float32]: ...
    def trace(
        self, rank: int
    ) -> tuple[
        list[tuple[int, list[int], list[int]]], list[int], list[int], NDArray[np.float32]
    ]: ...
    def lattice(self) -> Lattice: ...

# Tuning

class MatchCounts:
    length: float
    reference_length: float
    matches: list[float]
    totals: list[float]

class NbestPool:
    def __init__(self, references: Sequence[Sequence[str]], width: int, is_chrf: bool) -> None: ...
    def measure(self, counts: MatchCounts) -> float: ...
    def add(self, sentence: int, translations: Sequence[str], features: NDArray[Any]) -> None: ...
    def count(self, translations: Sequence[str]) -> MatchCounts: ...
    def best_counts(self, weights: NDArray[Any]) -> MatchCounts: ...
    def deviations(self, sentence: int) -> NDArray[np.float64]: ...
    def line_search(
        self, weights: NDArray[Any], direction: NDArray[Any], low: float, high: float
    ) -> tuple[float, float]: ...
    def __len__(self) -> int: ...

class Mira:
    def __init__(
        self,
        weights: Sequence[float],
        rates: Sequence[float],
        counts: MatchCounts,
        repeats: float,
        decay: float,
    ) -> None: ...
    def epoch(self, pool: NbestPool, order: NDArray[np.int64]) -> NDArray[np.float64]: ...

class NgramPosteriors:
    words: list[str]
    def __init__(self, lattice: Lattice, scale: float, order: int, least: float) -> None: ...
    def arrays(self) -> tuple[NDArray[np.int32], NDArray[np.int32], NDArray[np.float64]]: ...
    def best_path(self, gains: NDArray[np.float64]) -> list[int]: ...

class Guide:
    tokens: list[str]
    def __init__(self, lattice: Lattice, scale: float) -> None: ...

class Choices:
    def __init__(
        self,
        rows: NDArray[np.int32],
        features: NDArray[np.float64],
        floors: NDArray[np.float32],
        is_tied: NDArray[np.uint8],
        words: _Ragged,
    ) -> None: ...

class Revised:
    choices: list[int]
    sources: list[int]
    features: list[float]

class Network:
    def __init__(self, weights: Sequence[NDArray[np.float32]]) -> None: ...
    def search(
        self,
        source: NDArray[np.int32],
        guide: Guide,
        choices: Choices,
        weights: Sequence[float],
        edit: float,
        beam: int,
        count: int,
    ) -> list[Revised]: ...
