"""The search against a definition that lists every derivation and scores it from scratch."""

from collections import Counter
from functools import cache
from itertools import pairwise
from random import Random

import numpy as np
import pytest

from fst_mt import Grammar, InputError, Lattice, Sentence
from fst_mt.decode import Decoder
from fst_mt.decode.features import BUILT_IN, JointFeature
from fst_mt.lattice import Arc, Scores, Token
from fst_mt.settings import override
from fst_mt.text import Ragged
from fst_mt.training.settings import Settings
from fst_mt.training.stages import Stages
from fst_mt.units.layout import ORIENTATIONS, SHAPE

WIDE = 100_000
KINDS = ("monotone", "swap", "jump_forward", "jump_back")
GRAMMAR = Grammar("""
    T T -> $2 $1 @ 0.5
    T T T -> $3 $2 $1 @ 0.3
    "a" T -> "a"^1 T "a"^2 @ 0.4
    "x" T -> "x"^1 T "x"^2 @ 0.4
""")


def derivations(decoder, lattice, state=0):
    """Lists of steps. A step is its arcs, its target words, and a unit's number or None."""
    if state == lattice.final_state:
        yield []
    table, paths = decoder.table, [(arc,) for arc in lattice.arcs_from[state]]
    for arcs in paths:
        token = arcs[-1].token
        options = units_of(table).get(tuple(label(table, arc.token) for arc in arcs), [])
        if len(arcs) == 1 and not options:
            options = [((token.word,) if token and token.part < 2 else (), None)]
        for rest in derivations(decoder, lattice, arcs[-1].target) if options else ():
            yield from ([(arcs, *option), *rest] for option in options)
        paths += [(*arcs, arc) for arc in lattice.arcs_from[arcs[-1].target]]


def label(table, token):
    """The first part of a word that training never split stands for all of it."""
    if token and token.part == 1 and f"{token.word} 1" not in table.source_words:
        return token.word
    return token and token.label


@cache
def units_of(table):
    units = {}
    for number, unit in enumerate(table):
        units.setdefault(unit.source, []).append((unit.target, number))
    return units


def features_of(decoder, steps, vectors):
    table, features, tuples = decoder.table, Counter(), []

    def jump(before, span):
        if span[0] == before[1] or span == (before[1] - 1, before[1]):
            return "monotone"
        kind = "swap" if span[1] == before[0] else KINDS[2 + (span[0] < before[1])]
        features.update({kind: 1, "distortion": abs(span[0] - before[1])})
        return kind

    before, previous = (-1, 0), None
    for arcs, target, unit in steps:
        for arc in arcs:
            features.update(arc.scores._asdict())
        if not arcs[0].token:
            continue
        spans = [arc.token[1:3] for arc in arcs]
        for one, other in pairwise(spans):
            jump(one, other)
        kind = jump(before, before := (spans[0][0], spans[-1][1]))
        features.update(units=1, words=len(target), unknown=int(unit is None))
        tuples += [-1] if unit is None else table.tuples[unit]
        if unit is not None:
            features.update(dict(zip(table.columns, table.scores[unit], strict=True)))
        for side, (name, number) in enumerate([("before", unit), ("after", previous)]):
            if number is not None and len(
                row := table.arrays["orientations"][table.arrays["units"][number, ORIENTATIONS]]
            ):
                features[f"{name}_{kind}"] += row[4 * side + KINDS.index(kind)]
        previous = unit
    words = table.target_words.find([word for _, target, _ in steps for word in target])
    for ngram in decoder.ngrams:
        symbols = [
            ngram.unknown if one < 0 else ngram.numbers[one] if len(ngram.numbers) else one
            for one in (tuples if ngram.over_tuples else words)
        ]
        [features[ngram.name]] = ngram.model.native.score_rows(Ragged.from_rows([symbols]), True)
    if decoder.joint:
        features["joint"] = joint_score(decoder, steps, vectors)
    return {name: float(features[name]) for name in decoder.weights}


def carried(values):
    """A quarter of the channels hear of earlier words, and a quarter of later ones."""
    quarter, result = values.shape[1] // 4, values.copy()
    for here, there in np.ndindex(len(values), len(values)):
        channels = slice(0, quarter) if there < here else slice(quarter, 2 * quarter)
        heard = 0.95 ** abs(here - there) * values[there, channels]
        result[here, channels] = np.maximum(result[here, channels], heard)
    return result


def encode(network, words):
    """The encoder's vector for each word."""
    rows = [[0], *network.features.rows[network.features.words.find(words)], [1]]
    embeddings = network.weights[0].reshape(-1, network.sizes[0])
    values = np.array([sum(embeddings[row] for row in own if row >= 0) for own in rows])
    for layer, weights in enumerate(network.weights[1:]):
        window, width = network.sizes[2 * layer + 1 : 2 * layer + 3]
        padded = np.pad(carried(np.maximum(values, 0)) if layer else values, [[window // 2], [0]])
        inputs = [[*padded[at : at + window].ravel(), 1] for at in range(len(values))]
        values = inputs @ weights.reshape(-1, width)
    return values[1:-1]


def joint_score(decoder, steps, vectors):
    arrays, start, unknown, nothing = decoder.joint.model.network.arrays, 0, 1, 2
    outputs = arrays["outputs"].reshape(-1, vectors.shape[1])
    histories, history, total = arrays["histories"].reshape(len(outputs), 3, -1), [start] * 3, 0
    for arcs, target, unit in steps:
        if unit is None:
            for word in decoder.table.target_words.find(target):
                history.insert(0, unknown if word < 0 else arrays["target_rows"][word])
            continue
        for source, at in decoder.joint.events.pairs(decoder.table.arrays["units"][unit, SHAPE]):
            word = -1 if at < 0 else decoder.table.targets[unit][at]
            row = nothing if word < 0 else arrays["target_rows"][word]
            hidden = vectors[arcs[source].token.begin] + histories[history[:3], range(3)].sum(0)
            total += outputs[row] @ np.maximum(hidden, 0)
            history = history if word < 0 else [row, *history]
    return total


def exhaustive(decoder, lattice):
    """Each translation's best score and its features, best first."""
    vectors = decoder.joint and encode(decoder.joint.model.network, lattice.sentence.words)
    best = {}
    for steps in derivations(decoder, lattice):
        features = features_of(decoder, steps, vectors)
        score = sum(decoder.weights[name] * value for name, value in features.items())
        text = " ".join(word for _, target, _ in steps for word in target)
        if text not in best or score > best[text][0]:
            best[text] = (score, features)
    return dict(sorted(best.items(), key=lambda entry: -entry[1][0]))


def reordered_sentence(random):
    words = random.choices("aabcdx?", k=random.randint(1, 3))
    return GRAMMAR.apply(Sentence(words, tags=["T"] * len(words)).acceptor())


def any_lattice(random):
    """With epsilons, several words on an arc's place, and scores of every kind."""
    final = random.randint(0, 3)
    ends = [(state, state + 1) for state in range(final)]
    ends += [sorted(random.sample(range(final + 1), 2)) for _ in range(final)]
    tokens = [*map(Token, "abcdx?"), None]
    arcs = [
        Arc(*pair, random.choice(tokens), Scores(*(random.random() for _ in Scores._fields)))
        for pair in ends
    ]
    return Lattice.from_arcs(arcs, [final])


@pytest.fixture(scope="module", params=["plain", "rich", "joint"])
def cases(request, aligned, random_pair):
    """Random decoders and lattices, each with the result of exhaustive search."""
    random, is_rich = Random(request.param), request.param != "plain"
    changes = [f"tuples.lexical_reordering={is_rich}", f"tuples.sequence_words={3 * is_rich}"]
    changes += ["tuples.translations=2", "classes=2", "fine_classes=3", "joint.max_epochs=2"]
    changes += [f"tuples.quantise={is_rich}"]
    corpus = aligned(*(random_pair(random, 4) for _ in range(80)))
    stages = Stages(corpus, override(Settings(), changes))
    table = stages.tuple_table
    ngrams = [stages.target_lm, *([stages.tuple_lm, stages.class_lm] if is_rich else [])]
    joint = JointFeature.build(stages.joint_model, table) if request.param == "joint" else None
    names = [*BUILT_IN, *table.columns, *(ngram.name for ngram in ngrams)]
    result = []
    for number in range(30):
        decoder = Decoder(table, ngrams, {name: random.uniform(-1, 1) for name in names}, joint)
        lattice = reordered_sentence(random) if joint or number % 2 else any_lattice(random)
        result.append((decoder, lattice, exhaustive(decoder, lattice)))
    return result


def close(expected):
    return pytest.approx(expected, abs=2e-3)


def test_a_wide_beam_equals_exhaustive_search(cases):
    for decoder, lattice, expected in cases:
        found = decoder.decode(lattice, WIDE)
        assert found.score == close(next(iter(expected.values()))[0])
        assert found.score == close(expected[found.text][0])


@pytest.mark.parametrize("size", [3, WIDE])
def test_nbest_lists_are_the_exact_distinct_best(cases, size):
    for decoder, lattice, expected in cases:
        found = decoder.nbest(lattice, size, WIDE)
        scores = [one.score for one in found]
        assert scores == close([score for score, _ in expected.values()][:size])
        assert scores == close([expected[one.text][0] for one in found])
        assert len({one.text for one in found}) == len(found)


def test_features_are_those_of_the_steps_taken(cases):
    for decoder, lattice, _ in cases:
        vectors = decoder.joint and encode(decoder.joint.model.network, lattice.sentence.words)
        for found in decoder.nbest(lattice, 2, 5):
            taken = [(step.arcs, step.target) for step in found.steps]
            [steps] = (
                one for one in derivations(decoder, lattice) if [s[:2] for s in one] == taken
            )
            assert found.features == close(features_of(decoder, steps, vectors))


@pytest.mark.parametrize("beam", [1, WIDE])
def test_a_score_is_the_weighted_sum_of_its_features_and_of_its_steps(cases, beam):
    for decoder, lattice, _ in cases:
        texts, rows = decoder.nbest_features(lattice, 5, beam)
        found = decoder.nbest(lattice, 5, beam)
        assert texts == [one.text for one in found]
        assert rows @ list(decoder.weights.values()) == close([one.score for one in found])
        for one in found if lattice.num_arcs else ():
            assert sum(step.score for step in one.steps) == close(one.score)
            assert one.path in lattice
            assert all(0 <= target < len(one.words) for _, target in one.alignment)


@pytest.mark.parametrize("beam", [3, WIDE])
def test_what_tuning_keeps_changes_no_list(cases, beam):
    random = Random(1)
    for decoder, lattice, _ in cases:
        other = decoder.with_weights({name: random.uniform(-1, 1) for name in decoder.weights})
        texts, rows = decoder.for_tuning(lattice)(other, 5, beam)
        expected = other.nbest_features(lattice, 5, beam)
        assert (texts, rows.tolist()) == (expected[0], expected[1].tolist())


def test_the_translation_lattice_has_every_translation_at_its_score(cases):
    for decoder, lattice, expected in cases:
        paths = decoder.translation_lattice(lattice, WIDE).paths()
        scores = {text: score for text, (score, _) in expected.items()}
        assert {text: -cost for text, cost in paths} == close(scores)


def test_forced_decoding_reaches_exactly_what_can_be_derived(cases):
    random = Random(0)
    for decoder, lattice, expected in cases:
        texts = [*random.choices(list(expected), k=2), "", " ".join(random.choices("wxyz", k=3))]
        for text in texts:
            reach, words = decoder.force(lattice, text.split()), text.split()
            assert bool(reach) == (text in expected)
            if reach:
                assert (reach.translation.text, reach.prefix) == (text, len(words))
                assert reach.translation.score == close(expected[text][0])


def test_a_saved_decoder_is_the_same(cases, tmp_path):
    cases[0][0].save(tmp_path)
    for decoder, lattice, _ in cases[:5]:
        both = (decoder, Decoder.load(tmp_path, decoder.weights))
        lines = [[one.nbest_line(0) for one in each.nbest(lattice, 5)] for each in both]
        assert lines[0] == lines[1]


def test_wrong_weights_and_beams(cases):
    decoder, lattice, _ = cases[0]
    with pytest.raises(InputError, match="no feature 'colour'"):
        decoder.with_weights({"colour": 1})
    with pytest.raises(InputError, match="weight of words is nan"):
        decoder.with_weights({"words": float("nan")})
    with pytest.raises(InputError, match="no room"):
        decoder.decode(lattice, 0)
