"""The chart search, against the paper's examples and against exhaustive search."""

import math
import pickle
import random
from itertools import chain, combinations, pairwise, product

import numpy as np
import pytest

from fst_mt import Lattice, Sentence
from fst_mt.align.links import parse_links
from fst_mt.align.spans import span_tags
from fst_mt.decode import ChartDecoder, NgramFeature
from fst_mt.decode.chart import ChartSettings
from fst_mt.errors import InputError
from fst_mt.lattice import Arc, Scores, Token
from fst_mt.models import NgramModel
from fst_mt.models.boundary_classifier import BoundaryClassifier
from fst_mt.text import Ragged, Vocabulary
from fst_mt.units.table import GAPS, UnitTable

WIDE = 10**5
NAMES = dict(zip(("X1", "X2"), GAPS, strict=True))
FIGURE_1 = Sentence("她 将 成为 印度 有史以来 的 首位 女 总统")
WEIGHTS = {"forward": 1, "lm2": 0.3, "lm4": 0.5, "words": 0.4, "units": -0.2, "glue": 0.3}
WEIGHTS |= {"unknown": -1, "input": -0.7, "boundaries": 0.6}


class Given(BoundaryClassifier):
    def __init__(self, matrix):
        self.matrix = np.log(matrix)

    def log_probabilities(self, sentence):
        return self.matrix[: len(sentence)]


def sure_of(tags):
    return Given([[0.85 if tag == one else 0.05 for one in "bmes"] for tag in tags])


def make_decoder(rules, weights, classifier=None, text=(), **settings):
    """`rules` are source, target, links and score."""
    sources, targets, links, scores = zip(*rules, strict=True)
    sides = []
    for lines in sources, targets:
        rows = [[NAMES.get(word, word) for word in line.split()] for line in lines]
        words = Vocabulary([*(word for word in chain(*rows) if word not in GAPS), *GAPS])
        sides.append((words, Ragged.from_rows(map(words.find, rows))))
    rows = Ragged.from_rows([*chain(*parse_links(one))] for one in links)
    table = UnitTable.build(*sides, {"forward": np.array(scores)}, rows)
    words, corpus = Vocabulary.encode(text)
    numbers = np.array(words.find(list(table.target_words)), np.int32)
    ngrams = [
        NgramFeature(f"lm{order}", NgramModel.estimate(corpus, words, order), False, numbers)
        for order in ((2, 4) if text else ())
    ]
    return ChartDecoder(table, ngrams, weights, ChartSettings(**settings), classifier)


def figure_1_decoder(**settings):
    """Any stretch on one side of 的 is a phrase, which translates as itself."""
    rules = [("X1 的 X2", "X2 in X1", "0-2 1-1 2-0", 0)]
    for begin, end in combinations(range(len(FIGURE_1) + 1), 2):
        if "的" not in (words := FIGURE_1.words[begin:end]):
            links = " ".join(f"{at}-{at}" for at in range(len(words)))
            rules.append((" ".join(words), " ".join(words), links, 0))
    return make_decoder(rules, {"boundaries": 1}, sure_of("bmebesbme"), **settings)


def test_the_derivation_of_section_4():
    table_1 = [[0.78, 6.4e-8, 2.1e-8, 0.22], [0.1, 0.75, 0.11, 0.04], [1.2e-5, 5.4e-5, 0.87, 0.13]]
    rules = [("她 X1", "She X1", "0-0 1-1", 0), ("将 成为", "will become", "0-0 1-1", 0)]
    decoder = make_decoder(rules, {"boundaries": 1, "unknown": -9}, Given(table_1))
    best = decoder.decode(Sentence("她 将 成为").acceptor())
    assert best.text == "She will become"
    assert best.score == pytest.approx(math.log(0.78) + math.log(0.75) + math.log(0.87))
    assert [step.score for step in best.steps] == pytest.approx(np.log([1, 0.78, 0.75 * 0.87]))
    assert [node.rule for node, _ in best.derivation.walk()] == [
        "glue",
        "她 [X1] => She [X1]",
        "将 成为 => will become",
    ]


def test_of_15_matches_the_feature_prefers_figure_2():
    found = figure_1_decoder().nbest(FIGURE_1.acceptor(), 100, WIDE)
    scores = {one.text: one.score for one in found if "in" in one.words}
    assert len(scores) == 15
    figure_2 = "她 将 成为 首位 女 总统 in 印度 有史以来"
    assert found[0].text == figure_2
    assert found[0].segmentation == "她 将 成为 ‖ 印度 有史以来 ‖ 的 ‖ 首位 女 总统"
    assert scores[figure_2] > scores["她 将 成为 首位 女 in 印度 有史以来 总统"]


def test_the_hard_constraint_lets_no_rule_cross_a_boundary():
    found = figure_1_decoder(constraint="hard").nbest(FIGURE_1.acceptor(), 100, WIDE)
    assert {one.text for one in found} == {
        str(FIGURE_1),
        "她 将 成为 首位 女 总统 in 印度 有史以来",
        "首位 女 总统 in 她 将 成为 印度 有史以来",
    }


def random_rules(rng):
    sources = [*"ab", "a b", "b b", "c a", "X1 a", "b X1", "X1 b X2", "X1 c X2", "a X1 b"]
    sources += ["a X1 b X2", "X1 a X2 c", "b a X1"]
    for source in map(str.split, rng.choices(sources, k=14)):
        words = rng.choices("xyz", k=rng.randint(1, 2))
        target = [*words, *(one for one in source if one in NAMES)]
        rng.shuffle(target)
        places = (
            [at for at, one in enumerate(side) if one not in NAMES] for side in (source, target)
        )
        links = set(rng.choices(list(product(*places)), k=rng.randint(1, 3)))
        links |= {(source.index(one), target.index(one)) for one in NAMES if one in source}
        text = " ".join(f"{one}-{other}" for one, other in links)
        yield " ".join(source), " ".join(target), text, -rng.random()


def layouts(symbols, begin, end, words):
    """The ways to give each symbol a span."""
    for cuts in combinations(range(begin + 1, end), len(symbols) - 1):
        spans = list(pairwise([begin, *cuts, end]))
        if all(s in NAMES or words[a:b] == (s,) for s, (a, b) in zip(symbols, spans, strict=True)):
            yield spans


def derivations(rules, words, begin, end):
    """Score, target words with their source positions, and unaligned words that begin a rule."""
    if end == begin + 1 and all(rule[0] != words[begin] for rule in rules):
        yield WEIGHTS["unknown"] + WEIGHTS["units"], [(words[begin], [begin])], set()
    for source, target, text, score in rules:
        symbols, links = source.split(), parse_links(text)
        for spans in layouts(symbols, begin, end, words):
            gaps = {one: span for one, span in zip(symbols, spans, strict=True) if one in NAMES}
            for below in product(*(derivations(rules, words, *span) for span in gaps.values())):
                filled, output = dict(zip(gaps, below, strict=True)), []
                for at, word in enumerate(target.split()):
                    linked = [spans[one][0] for one, other in links if other == at]
                    output += filled[word][1] if word in NAMES else [(word, linked)]
                leading = {start for start, _ in spans[: min(links)[0]]}
                total = score + WEIGHTS["units"] + sum(one[0] for one in below)
                yield total, output, leading.union(*(one[2] for one in below))


def exhaustive(decoder, rules, words, depths):
    """The best score of each translation, with its tags taken from the finished alignment."""
    best, matrix = {}, decoder.classifier.matrix
    for cuts in (one for n in range(len(words)) for one in combinations(range(1, len(words)), n)):
        spans = list(pairwise([0, *cuts, len(words)]))
        if max(end - begin for begin, end in spans) > decoder.settings.max_span:
            continue
        for parts in product(*(derivations(rules, words, *span) for span in spans)):
            output = [word for part in parts for word in part[1]]
            links = [(source, at) for at, (_, linked) in enumerate(output) for source in linked]
            begins = [*(tag in "bs" for tag in span_tags(links, len(words))), True]
            for at in sorted(set().union(*(part[2] for part in parts)), reverse=True):
                begins[at], begins[at + 1] = begins[at] or begins[at + 1], False
            tags = ["mebs"[2 * before + after] for before, after in pairwise(begins)]
            target = [word for word, _ in output]
            features = {
                "boundaries": sum(matrix[depths[at], "bmes".index(t)] for at, t in enumerate(tags)),
                "words": len(target),
                "glue": len(parts),
                **{ngram.name: ngram.model.score(target) for ngram in decoder.ngrams},
            }
            score = sum(part[0] for part in parts)
            score += sum(WEIGHTS[name] * value for name, value in features.items())
            best[" ".join(target)] = max(score, best.get(" ".join(target), -math.inf))
    return best


def random_decoder(rng, **settings):
    rules = list(random_rules(rng))
    text = [rng.choices("xyz", k=rng.randint(1, 7)) for _ in range(30)]
    classifier = Given([[rng.uniform(0.01, 1) for _ in "bmes"] for _ in range(40)])
    return rules, make_decoder(rules, WEIGHTS, classifier, text, **settings)


@pytest.mark.parametrize("seed", range(25))
def test_a_wide_beam_equals_exhaustive_search(seed):
    rng = random.Random(seed)
    rules, decoder = random_decoder(rng, max_span=rng.choice([3, 10, 10]))
    sentence = Sentence(rng.choices("aabbc", k=rng.randint(3, 6)))
    expected = exhaustive(decoder, rules, sentence.words, range(len(sentence)))
    found = decoder.nbest(sentence.acceptor(), WIDE, WIDE)
    assert {one.text: one.score for one in found} == pytest.approx(expected, abs=1e-3)
    assert all(one.score >= other.score - 1e-4 for one, other in pairwise(found))
    lattice = decoder.translation_lattice(sentence.acceptor(), WIDE)
    assert lattice.count_paths() == len(expected)
    for one in found[:: 1 + len(found) // 5]:
        assert lattice.find(one.text).cost == pytest.approx(-one.score, abs=1e-3)


@pytest.mark.parametrize("seed", range(12))
def test_forcing_reaches_just_what_exhaustive_search_does(seed):
    rng = random.Random(seed)
    rules, decoder = random_decoder(rng, max_span=rng.choice([3, 10]))
    sentence = Sentence(rng.choices("aabbc", k=rng.randint(3, 5)))
    expected = exhaustive(decoder, rules, sentence.words, range(len(sentence)))
    for words in map(str.split, rng.choices(sorted(expected), k=5)):
        for reference in words, rng.sample(words, len(words)), words[:-1], [*words, "x"]:
            reach, text = decoder.force(sentence.acceptor(), reference), " ".join(reference)
            assert bool(reach) == (text in expected)
            if reach:
                assert reach.translation.text == text
                assert reach.translation.score == pytest.approx(expected[text], abs=1e-3)


@pytest.mark.parametrize(
    ("source", "reference", "verdict"),
    [
        ("a de new", "new of A", "reachable, with score -1"),
        ("", "", "reachable, with score 0"),
        ("", "A", "unreachable after 0 of 1 words; no unit for this input gives: A"),
        ("a de b", "B of Z", "unreachable after 0 of 3 words; not in the model: Z"),
        ("a b", "A of B", "unreachable after 1 of 3 words; no unit for this input gives: of"),
        ("a b", "B A", "no order and choice of them goes on to: B"),
        ("a b", "A", "source words are left over that no unit deletes"),
    ],
)
def test_forcing_says_what_is_missing(source, reference, verdict):
    rules = [("X1 de X2", "X2 of X1", "0-2 1-1 2-0", 0), ("a", "A", "0-0", 0), ("b", "B", "0-0", 0)]
    decoder = make_decoder(rules, {"unknown": -1})
    assert str(decoder.force(Sentence(source).acceptor(), reference.split())).endswith(verdict)


@pytest.mark.parametrize("seed", range(10))
def test_a_lattice_equals_the_best_of_its_paths(seed):
    rng = random.Random(seed)
    rules, decoder = random_decoder(rng)
    steps = [(0, 1), (1, 2), (2, 3), (3, 4), (1, 2), (3, 4), (0, 2), (2, 4)]
    costs = [Scores(rng.random() + 9 * (end - begin > 1)) for begin, end in steps]
    arcs = [
        Arc(*one, Token(rng.choice("aabbc")), cost) for one, cost in zip(steps, costs, strict=True)
    ]
    lattice, expected = Lattice.from_arcs(arcs, [4]), {}
    for path in lattice.paths():
        depths = [arc.source for arc in path.arcs]
        for text, score in exhaustive(decoder, rules, tuple(path.words), depths).items():
            score += WEIGHTS["input"] * path.cost
            expected[text] = max(score, expected.get(text, -math.inf))
    found = decoder.nbest(lattice, WIDE, WIDE)
    assert {one.text: one.score for one in found} == pytest.approx(expected, abs=1e-3)


@pytest.mark.parametrize("seed", range(10))
def test_the_incremental_score_equals_that_of_the_finished_derivation(seed):
    rng = random.Random(seed)
    _, decoder = random_decoder(rng)
    sentence = Sentence(rng.choices("aabbc", k=25))
    for one in decoder.nbest(sentence.acceptor(), 20, 5):
        total = sum(WEIGHTS[name] * value for name, value in one.features.items())
        assert one.score == pytest.approx(total, abs=1e-3)
        assert one.score == pytest.approx(sum(step.score for step in one.steps), abs=1e-3)
        assert one.features["lm4"] == pytest.approx(decoder.ngrams[1].model.score(one.words), 1e-5)
        tags = "".join("s" if b == a + 1 else f"b{'m' * (b - a - 2)}e" for a, b, _ in one.chunks)
        chosen = decoder.classifier.matrix[range(25), ["bmes".index(tag) for tag in tags]]
        assert one.features["boundaries"] == pytest.approx(chosen.sum(), abs=1e-3)
        assert tuple(one.path.words) == sentence.words


def test_a_lattice_with_the_empty_sentence():
    _, decoder = random_decoder(random.Random(0))
    lattice = Sentence("").acceptor() | Sentence("new").acceptor()
    found = decoder.nbest(lattice, 5)
    assert {one.text: one.segmentation for one in found} == {"": "", "new": "new"}
    for one in found:
        assert one.score == pytest.approx(sum(step.score for step in one.steps))
        assert decoder.force(lattice, one.words).translation.score == pytest.approx(one.score)


def test_a_derivation_knows_its_alignment_and_draws_itself(texts_in):
    rules = [("X1 de X2", "X2 of the X1", "0-3 1-1 2-0", 0), ("a b", "<y> x", "0-1 1-0", 0)]
    best = make_decoder(rules, {"unknown": -1}).decode(Sentence("a b de new").acceptor())
    assert best.text == "new of the <y> x"
    assert pickle.loads(pickle.dumps(best.detached())).trace() == best.trace()
    assert best.alignment == [(0, 4), (1, 3), (2, 1), (3, 0)]
    assert {"S", "X1", "X2", "de", "<y>"} <= set(texts_in(best.derivation.draw()))
    assert {"spans: a ‖ b ‖ de ‖ new", "unknown", best.text} <= set(texts_in(best.draw()))


def test_too_high_an_order_is_refused():
    table = figure_1_decoder().table
    words, corpus = Vocabulary.encode([list("abcdefghijk")])
    with pytest.raises(InputError, match="order 9"):
        ChartDecoder(table, [NgramFeature("lm", NgramModel.estimate(corpus, words, 9))], {})
