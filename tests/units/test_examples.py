import math
import random
from collections import Counter
from itertools import combinations

import numpy as np
import pytest

from fst_mt import Rule, Sentence, train
from fst_mt.text import Ragged
from fst_mt.units.examples import Examples
from fst_mt.units.suffixes import SuffixArray

BASELINE = "examples.chunks=false"


def examples_of(corpus, *changes):
    return train(corpus, system="ebmt", settings=["tuning.iterations=0", *changes]).decoder.examples


def found(examples, source):
    lattice = (Sentence(source) if isinstance(source, str) else source).acceptor()
    return {" ".join(u.target): u for u in examples.fragments(lattice).lookup(str(source))}


@pytest.mark.parametrize("words", [3, 255, 256, 70_000])
def test_the_suffix_array_equals_a_scan(words):
    draw = random.Random(words)
    choices = [0, 1, words // 2, words - 1]
    rows = [draw.choices(choices, k=draw.randint(1, 9)) for _ in range(60)]
    index = SuffixArray.build(Ragged.from_rows(rows), words)
    text = index.text.values.tolist()
    assert list(index.corpus()) == rows
    for _ in range(100):
        ngram = draw.choices(choices, k=draw.randint(1, 4))
        places = [at for at in range(len(text)) if text[at : at + len(ngram)] == ngram]
        assert sorted(index.find(ngram)) == places
    assert not len(index.find([rows[0][-1], -1]))


def test_matches_on_all_paths_equal_a_scan(aligned):
    draw = random.Random(0)
    rows = [draw.choices("abcd", k=draw.randint(1, 7)) for _ in range(40)]
    corpus = aligned(
        *((" ".join(r), " ".join(r).upper(), [(n, n) for n in range(len(r))]) for r in rows)
    )
    strict = ["examples.max_cost=0", "examples.trust=1", "examples.max_length=4"]
    examples = examples_of(corpus, BASELINE, *strict, "examples.sample=999")

    def ngrams(sentences):
        return Counter(
            tuple(words[begin:end])
            for words in sentences
            for begin, end in combinations(range(len(words) + 1), 2)
            if end - begin <= 4
        )

    lattice = Sentence("a b c x d a b d c") @ Rule('"a" "b" -> "b" "a"')
    table, wanted = examples.fragments(lattice), ngrams(path.words for path in lattice.paths())
    counts = {unit.source: table.origin_of(n).occurrences for n, unit in enumerate(table)}
    assert counts == {ngram: count for ngram, count in ngrams(rows).items() if ngram in wanted}
    assert all(unit.target == tuple(map(str.upper, unit.source)) for unit in table)


def test_the_aligner_picks_the_cheapest_span(aligned, random_pair):
    draw = random.Random(1)
    for _ in range(25):
        source, target, links = random_pair(draw)
        source, target = (
            [f"{word}{n}" for n, word in enumerate(side.split())] for side in (source, target)
        )
        corpus = aligned((" ".join(source), " ".join(target), links))
        examples = examples_of(
            corpus,
            BASELINE,
            "examples.max_cost=99",
            "examples.untranslated_cost=1",
            "examples.translations=1",
        )
        soft = np.reshape(examples.links[0], (-1, 5)).tolist()
        for begin, end in combinations(range(len(source) + 1), 2):
            linked = {t for s, t in links if begin <= s < end}
            costs = {
                " ".join(target[first:last]): len(set(range(first, last)) - linked)
                + sum(f + b for s, t, f, b, _ in soft if (begin <= s < end) != (first <= t < last))
                / 1000
                for first, last in combinations(range(len(target) + 1), 2)
                if linked & set(range(first, last))
            }
            units = found(examples, " ".join(source[begin:end]))
            if not linked:
                assert list(units) == ([""] if end - begin == 1 else [])
                continue
            ((text, unit),) = units.items()
            scores = unit.scores
            cost = scores["untranslated_target"] - scores["aligner_forward"]
            assert cost - scores["aligner_backward"] == pytest.approx(costs[text], abs=1e-3)
            assert costs[text] == pytest.approx(min(costs.values()), abs=1e-3)


def test_a_chunk_pair_inserts_an_article_and_drops_a_case_marker(aligned):
    def korean(noun):
        return Sentence(f"{noun} yi keu-da", chunks="B-NP I-NP B-VP")

    nouns = {"sa-moo-sil": "office", "hak-gyo": "school", "bang": "room"}
    corpus = aligned(*((korean(k), f"the {e} is big", "0-1 2-2 2-3") for k, e in nouns.items()))
    corpus.target[:] = [one.with_layer("chunk", "B-NP I-NP B-VP I-VP") for one in corpus.target]
    source = Sentence("sa-moo-sil yi", chunks="B-NP I-NP")
    examples = examples_of(corpus)
    ((text, unit),) = found(examples, source).items()
    assert (text, unit.links, unit.scores["chunk"]) == ("the office", [(0, 1)], 1)
    assert unit.scores["untranslated_source"] == unit.scores["untranslated_target"] == 1
    # The phrasal aligner prefers the bare noun. It also serves where there is no chunk match.
    assert next(iter(found(examples_of(corpus, BASELINE), source))) == "office"
    assert not any(unit.scores["chunk"] for unit in found(examples, "sa-moo-sil").values())


@pytest.mark.parametrize(("links", "is_dear"), [("2-2 2-3", False), ("0-2 1-3 2-1", True)])
def test_a_chunk_pair_with_no_word_links_is_used(aligned, links, is_dear):
    source = Sentence("sa-moo-sil yi keu-da", chunks="B-NP I-NP B-VP")
    words = [("sa-moo-sil", "office", "0-0"), ("keu-da", "is big", "0-0 0-1")]
    corpus = aligned((source, "the office is big", links), *words * 5)
    corpus.target[0] = corpus.target[0].with_layer("chunk", "B-NP I-NP B-VP I-VP")
    model = train(corpus, system="ebmt", settings=["tuning.iterations=0"])
    phrase = Sentence("sa-moo-sil yi", chunks="B-NP I-NP")
    unit = found(model.decoder.examples, phrase)["the office"]
    scores = unit.scores
    assert (unit.links, scores["chunk"]) == ([], 1)
    # It counts as a whole occurrence at any cost, which is left to the weights.
    assert scores["forward"] == pytest.approx(math.log(1 / 1.5))
    cut = scores["aligner_forward"] + scores["aligner_backward"]
    assert scores["chunk_cost"] == pytest.approx(2 * 0.7 - cut)
    assert (scores["chunk_cost"] > 6) == is_dear
    (step,) = model.with_weights({**model.weights, "chunk": 20}).translate(phrase).steps
    assert (step.target, step.features["chunk"]) == (("the", "office"), 1)
    assert ("the office" in found(examples_of(corpus, "examples.veto=true"), phrase)) != is_dear


@pytest.mark.parametrize(
    ("neighbours", "targets"),
    [(0, {"x"}), (1, {"x", "b x"}), (2, {"x", "b x", "a b x"}), (50, {"x", "b x", "a b x"})],
)
def test_spans_near_the_best_are_offered(aligned, neighbours, targets):
    corpus = aligned(("w", "a b x", "0-2"))
    assert (
        set(found(examples_of(corpus, BASELINE, f"examples.neighbours={neighbours}"), "w"))
        == targets
    )


def test_examples_stored_without_the_setting_keep_the_veto(aligned, tmp_path):
    examples_of(aligned(("a", "x", "0-0")), BASELINE).save(tmp_path)
    assert not Examples.load(tmp_path).settings.veto
    (tmp_path / "settings.json").write_text('["chunks=false"]')
    assert Examples.load(tmp_path).settings.veto


def test_frequent_ngrams_are_sampled_evenly(aligned):
    corpus = aligned(*((f"a b{n}", "x y" if n < 75 else "z y", "0-0 1-1") for n in range(100)))
    examples = examples_of(corpus, BASELINE, "examples.sample=20")
    table = examples.fragments(Sentence("a").acceptor())
    assert {u.target: table.origin_of(n).occurrences for n, u in enumerate(table)} == {
        ("x",): 15,
        ("z",): 5,
    }
    assert math.exp(found(examples, "a")["x"].scores["backward"]) > 0.9


def test_orientations_are_counted(aligned):
    examples = examples_of(aligned(*[("a b c", "B A C", "0-1 1-0 2-2")] * 5), BASELINE)
    kinds = {
        word: np.reshape(found(examples, word)[word.upper()].orientations, (2, 3))
        .argmax(1)
        .tolist()
        for word in "abc"
    }
    assert kinds == {"a": [1, 2], "b": [2, 1], "c": [2, 0]}
