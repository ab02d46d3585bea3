"""The two lazy spaces, against exhaustive search."""

import math
import random
from dataclasses import replace
from itertools import pairwise, permutations, product

import numpy as np
import pytest

from fst_mt import Grammar, Model, Sentence
from fst_mt.decode import Decoder, NgramFeature
from fst_mt.decode.reordering import ChunkSettings, DistortionLimit, DynamicChunking
from fst_mt.models import NgramModel
from fst_mt.models.boundaries import BoundaryModel
from fst_mt.text import Vocabulary
from fst_mt.translating.cascade import ModelCascade
from fst_mt.units import UnitTable

WIDE = 10**6
SIDES = [
    f"{side}_{kind}"
    for side in ("before", "after")
    for kind in ("monotone", "swap", "jump_forward")
]


class Given(BoundaryModel):
    def __init__(self, boundaries):
        self.boundaries = boundaries

    def probabilities(self, sentence):
        return np.array(self.boundaries[: len(sentence) - 1])

    def save(self, folder):
        raise AssertionError("not stored")


def make_decoder(pairs, text, weights, reordering, rng=None):
    """`pairs` are source, target, score; the bigram model is estimated from `text`."""
    orientations = [[-2 * rng.random() for _ in SIDES] for _ in pairs] if rng else None
    target = Vocabulary.encode(target.split() for _, target, _ in pairs)
    table = UnitTable.build(
        Vocabulary.encode(source.split() for source, _, _ in pairs),
        target,
        {"forward": np.array([score for *_, score in pairs])},
        orientations=orientations and np.array(orientations),
    )
    words, corpus = Vocabulary.encode(line.split() for line in text)
    model = NgramModel.estimate(corpus, words, 2)
    lm = NgramFeature("target_lm", model, False, np.array(words.find(list(target[0])), np.int32))
    return Decoder(table, [lm], weights, reordering=reordering)


def random_decoder(rng, features, reordering):
    sources = [*"abc", *rng.sample([" ".join(pair) for pair in product("abc", repeat=2)], 3)]
    pairs = [
        (source, f"{source.replace(' ', '')}{n}", -rng.random())
        for source in sources
        for n in range(rng.choice([1, 1, 2]))
    ]
    text = [" ".join(rng.choices([target for _, target, _ in pairs], k=6)) for _ in range(9)]
    weights = {name: rng.uniform(-1, 1) for name in ["forward", "units", *SIDES, *features]}
    return make_decoder(pairs, text, {**weights, "target_lm": 1.0}, reordering, rng)


def cuts(begin, end):
    """Every way to cut a span into spans."""
    for chosen in product([False, True], repeat=end - begin - 1):
        places = [at for at, is_cut in enumerate(chosen, begin + 1) if is_cut]
        yield list(pairwise([begin, *places, end]))


def translations(decoder, words, spans, extra):
    """Each translation of `spans` in this order, with its score."""
    weights = decoder.weights
    for units in product(*(decoder.table.lookup(words[begin:end]) for begin, end in spans)):
        target = [word for unit in units for word in unit.target]
        score = extra + decoder.ngrams[0].model.score(target)
        previous, earlier = (-1, 0), None
        for span, unit in zip(spans, units, strict=True):
            kind = 0 if span[0] == previous[1] else 1 if span[1] == previous[0] else 2
            score += weights["forward"] * unit.scores["forward"] + weights["units"]
            score += weights.get("distortion", 0) * abs(span[0] - previous[1])
            score += weights[SIDES[kind]] * unit.orientations[kind]
            if earlier:
                score += weights[SIDES[3 + kind]] * earlier.orientations[3 + kind]
            previous, earlier = span, unit
        yield " ".join(target), score


def within_limit(order, limit):
    position, uncovered = 0, set(range(max(end for _, end in order)))
    for begin, end in order:
        if abs(begin - position) > limit or (
            begin > min(uncovered) and end - min(uncovered) > limit
        ):
            return False
        position, uncovered = end, uncovered - set(range(begin, end))
    return True


def chunk_derivations(length, boundaries, settings, weights):
    """Each order of spans that chunking allows, with the score of the chunk features."""
    steps = (1, -1) if settings.leftward else (1,)
    for chunks in cuts(0, length):
        if any(end - begin > settings.max_length for begin, end in chunks):
            continue
        ends = {end for _, end in chunks}
        chunking = sum(math.log(p if at in ends else 1 - p) for at, p in enumerate(boundaries, 1))
        for order in permutations(range(len(chunks))):
            jumps = [abs(after - before - 1) for before, after in pairwise([-1, *order])]
            waiting = max(max(order[: turn + 1]) + 1 - turn for turn in range(len(order)))
            if max(jumps) > settings.distortion_limit or waiting > (settings.max_chunks or length):
                continue
            score = weights["chunking"] * chunking + weights["chunks"] * len(chunks)
            score += weights["chunk_distortion"] * sum(jumps)
            ways = [
                {tuple(spans[::step]) for spans in cuts(*chunks[n]) for step in steps}
                for n in order
            ]
            for choice in product(*ways):
                leftward = sum(one[0][1] - one[-1][0] for one in choice if one[0] > one[-1])
                spans = [span for spans in choice for span in spans]
                yield spans, score + weights["leftward"] * leftward


def assert_finds(decoder, lattice, scored):
    best = {}
    for text, score in scored:
        best[text] = max(score, best.get(text, score))
    found = decoder.nbest(lattice, WIDE, WIDE)
    assert {one.text: one.score for one in found} == pytest.approx(best, abs=1e-3)
    for one in found[:5]:
        total = sum(decoder.weights[name] * value for name, value in one.features.items())
        assert one.score == pytest.approx(total, abs=1e-3)


@pytest.mark.parametrize("seed", range(40))
def test_coverage_equals_exhaustive_search_on_every_path_of_a_lattice(seed):
    rng = random.Random(seed)
    limit = rng.choice([0, 2, 3, 9])
    decoder = random_decoder(rng, ["distortion", "rules"], DistortionLimit(limit))
    sentence = Sentence(rng.choices("abc", k=rng.randint(1, 5)))
    lattice = sentence @ Grammar(
        '"a" "b" -> $2 $1 @ 0.5\n"c" "a" -> $2 $1 @ 0.5' if seed % 2 else ""
    ).with_options(recursive=False)
    scored = (
        result
        for path in lattice.paths()
        for spans in cuts(0, len(sentence))
        for order in permutations(spans)
        if within_limit(order, limit)
        for result in translations(decoder, path.words, order, decoder.weights["rules"] * path.cost)
    )
    assert_finds(decoder, lattice, scored)


@pytest.mark.parametrize("seed", range(80))
def test_chunking_equals_exhaustive_search(seed):
    rng = random.Random(seed)
    words = rng.choices("abc", k=rng.randint(1, 5))
    boundaries = [rng.uniform(0.05, 0.95) for _ in words[1:]]
    settings = ChunkSettings(
        rng.choice([1, 2, 3, 100, 100]), 1, rng.choice([0, 0, 1, 2, 3]), rng.choice([0, 2, 3, 6])
    )
    settings = replace(settings, leftward=seed % 4 > 0)
    features = ["chunking", "chunks", "chunk_distortion", "leftward", "distortion"]
    decoder = random_decoder(rng, features, DynamicChunking(Given(boundaries), settings))
    scored = (
        result
        for spans, score in chunk_derivations(len(words), boundaries, settings, decoder.weights)
        for result in translations(decoder, words, spans, score)
    )
    assert_finds(decoder, Sentence(words).acceptor(), scored)


@pytest.mark.parametrize("beam", [1, 2, 5])
@pytest.mark.parametrize("seed", range(10))
def test_a_narrow_beam_still_translates_every_word(seed, beam):
    rng = random.Random(seed)
    words = rng.choices("abc", k=60)
    chunking = DynamicChunking(Given([rng.uniform(0.1, 0.9) for _ in words]))
    for reordering in (DistortionLimit(6), chunking):
        decoder = random_decoder(rng, ["distortion", "chunking", "chunk_distortion"], reordering)
        assert sorted(decoder.decode(Sentence(words).acceptor(), beam).path.positions) == list(
            range(60)
        )
        assert decoder.decode(Sentence("").acceptor(), beam).text == ""


GERMAN = "man muss die schwierigkeiten bei der bestimmung von ursache und wirkung anerkennen ."
ENGLISH = "we must recognise the difficulties in the provision of cause and effect ."


def figure_2(reordering):
    english = "we must the difficulties in the provision of cause and effect recognise ."
    pairs = [(*pair, 0.0) for pair in zip(GERMAN.split(), english.split(), strict=True)]
    pairs = list(dict.fromkeys(pairs))
    weights = {"target_lm": 1.0, "chunking": 1.0, "chunk_distortion": -0.1, "distortion": 0.0}
    return make_decoder(pairs, [ENGLISH] * 20, weights, reordering)


def test_figure_2_jumps_over_a_chunk_of_nine_words():
    boundaries = [0.9 if at in (2, 11, 12) else 0.1 for at in range(1, 13)]
    translation = figure_2(DynamicChunking(Given(boundaries))).decode(Sentence(GERMAN).acceptor())
    assert translation.text == ENGLISH
    assert [chunk[:2] for chunk in translation.chunks] == [(0, 2), (11, 12), (2, 11), (12, 13)]
    assert translation.features["chunk_distortion"] == 1 + 2 + 1
    assert translation.features["chunking"] == pytest.approx(12 * math.log(0.9))
    chunks = f"[man muss]1 [{' '.join(GERMAN.split()[2:11])}]3 [anerkennen]2 [.]4"
    assert chunks in translation.trace()


def test_figure_2_is_out_of_reach_of_distortion_limit_6():
    lattice = Sentence(GERMAN).acceptor()
    assert not figure_2(DistortionLimit(6)).force(lattice, ENGLISH.split())
    assert figure_2(DistortionLimit(10)).force(lattice, ENGLISH.split())


def test_a_users_chunk_rules_get_the_models_chunks():
    decoder = figure_2(DynamicChunking(Given([0.1, 0.9, 0.1])))
    model = Model("chunk", ModelCascade(), decoder, 10)
    lattice = model.with_grammars(Grammar("[X] [X] -> $2 $1")).lattice("man muss die wirkung")
    assert {path.text for path in lattice} == {"man muss die wirkung", "die wirkung man muss"}
