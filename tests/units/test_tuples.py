import math
from collections import Counter, defaultdict
from itertools import pairwise
from random import Random
from statistics import mean

import numpy as np
import pytest

from fst_mt.training.settings import Settings
from fst_mt.training.stages import Stages
from fst_mt.units import TupleSettings, UnitTable

ALL = 1000


def table_of(corpus, **settings):
    return Stages(corpus, Settings(tuples=TupleSettings(**settings))).tuple_table


def targets(table, source):
    return sorted(" ".join(unit.target) for unit in table.lookup(source))


@pytest.fixture(scope="module")
def stages(aligned, random_pair):
    random = Random(1)
    # Every word and part also stands alone, so the table has nothing but tuples.
    alone = [(word, "x", "0-0") for word in "abcd"]
    apart = [(f"{word} a a", "x y x y x", "0-0 1-1 0-2 2-3 0-4") for word in "abcd"]
    return Stages(
        aligned(*alone, *apart, *(random_pair(random, 5) for _ in range(150))), Settings()
    )


def unfolded_pairs(stages):
    """For each pair: the unfolded source, the target, the links between them, and the cuts."""
    corpus = stages.corpus
    for source, target, links, (order, cuts) in zip(
        corpus.source, corpus.target, corpus.alignments, stages.unfoldings, strict=True
    ):
        labels = tuple(source.words[at] + (f"^{part}" if part else "") for at, part in order)
        moved = [
            (place, word)
            for (begin, first), (end, last) in pairwise([(0, 0), *cuts])
            for place in range(begin, end)
            for word in range(first, last)
            if (order[place][0], word) in links
        ]
        yield labels, target.words, moved, [(0, 0), *cuts]


def lexical_weights(pairs):
    """For each pair, each word's log probability given the words that it is linked to."""
    partners = [
        [[other[j] for i, j in links if i == at] or [None] for at in range(len(words))]
        for words, other, links in pairs
    ]
    linked = [
        list(zip(pair[0], own, strict=True)) for pair, own in zip(pairs, partners, strict=True)
    ]
    both = Counter((word, one) for row in linked for word, all_ in row for one in all_)
    given = Counter(one for _, one in both.elements())
    return [
        [math.log(mean(both[word, one] / given[one] for one in all_)) for word, all_ in row]
        for row in linked
    ]


@pytest.mark.parametrize(("longest", "longest_singleton"), [(0, 5), (3, 5), (4, 2)])
def test_scores_follow_a_slow_count(stages, longest, longest_singleton):
    pairs = list(unfolded_pairs(stages))
    backward = lexical_weights([pair[:3] for pair in pairs])
    forward = lexical_weights([(t, s, [link[::-1] for link in links]) for s, t, links, _ in pairs])
    runs = defaultdict(list)
    for number, (source, target, _, cuts) in enumerate(pairs):
        singles = [(source[a:c], target[b:d]) for (a, b), (c, d) in pairwise(cuts)]
        for first, (a, b) in enumerate(cuts):
            for last, (c, d) in enumerate(cuts[first + 1 :], first + 1):
                weights = sum(forward[number][b:d]), sum(backward[number][a:c])
                runs[tuple(singles[first:last])].append(((source[a:c], target[b:d]), weights))
    seen = defaultdict(list)
    for run, occurrences in runs.items():
        for unit, weights in occurrences:
            limit = longest if len(occurrences) > 1 else min(longest, longest_singleton)
            if len(run) == 1 or len(unit[0]) <= limit:
                seen[unit].append(weights)

    def frequency(unit, side):
        rivals = [len(seen[other]) for other in seen if other[side] == unit[side]]
        spread = sum(other[1 - side] == unit[1 - side] for other in seen) / len(seen)
        return math.log((len(seen[unit]) - 0.6 + 0.6 * len(rivals) * spread) / sum(rivals))

    settings = TupleSettings(
        sequence_words=longest, singleton_words=longest_singleton, translations=ALL, discount=0.6
    )
    table = stages.tuples.table(settings)
    assert sorted(unit[:2] for unit in table) == sorted(seen)
    for unit, scores in ((one[:2], one.scores) for one in table):
        lexical = scores["lexical_forward"] + scores["lexical_backward"]
        assert scores["forward"] == pytest.approx(frequency(unit, 0), abs=1e-4)
        assert scores["backward"] == pytest.approx(frequency(unit, 1), abs=1e-4)
        assert lexical == pytest.approx(max(map(sum, seen[unit])), abs=1e-4)
        assert any(abs(scores["lexical_forward"] - one) < 1e-4 for one, _ in seen[unit])
        assert scores["singleton"] == (len(seen[unit]) == 1)


def test_shards_change_nothing(stages, monkeypatch):
    settings = TupleSettings(sequence_words=3, translations=3, lexical_reordering=True)
    whole = sorted(stages.tuples.table(settings))
    monkeypatch.setattr("fst_mt.units.scoring._SHARD_WORDS", 1)
    monkeypatch.setattr("fst_mt.text.ragged._BLOCK", 7)
    assert sorted(stages.tuples.table(settings)) == whole


def test_a_quantised_table_has_nearly_the_same_scores(stages):
    exact, quantised = (
        stages.tuples.table(TupleSettings(sequence_words=4, quantise=on)) for on in (False, True)
    )
    assert 4 * quantised.arrays["scores"].nbytes == exact.arrays["scores"].nbytes
    for one, other in zip(exact, quantised, strict=True):
        assert (one[:3], one.scores) == (other[:3], pytest.approx(other.scores, abs=0.1))


def test_equal_tuples_have_equal_numbers(stages):
    corpus = stages.corpus
    named = {
        entry
        for source, target, unfolding, numbers in zip(
            corpus.source, corpus.target, stages.unfoldings, stages.tuples.rows, strict=True
        )
        for entry in zip(unfolding.tuples(source.words, target.words), numbers, strict=True)
    }
    assert len(named) == len(dict(named)) == stages.tuples.size


def test_a_source_side_keeps_its_best_translations(aligned):
    corpus = aligned(*(("a", word, "0-0") for word in "xxxyyz"))
    assert targets(table_of(corpus, translations=2), "a") == ["x", "y"]


def test_a_sequence_knows_its_tuples_and_links(aligned):
    table = table_of(aligned(("a u b", "y x", "0-1 2-0")), sequence_words=3)
    [unit] = table.lookup("u b a")
    assert (unit.target, unit.links) == (("y", "x"), [(1, 0), (2, 1)])
    assert (unit.scores["tuples"], unit.scores["empty_tuples"]) == (3, 1)
    assert sorted(table.sources().lengths) == sorted(len(unit.source) for unit in table)
    assert table.lookup("a u") == table.lookup("unknown") == table.lookup("") == []


def test_orientations_count_the_neighbours_of_a_unit(aligned):
    corpus = aligned(*[("a b c d", "b a c d", "0-1 1-0 2-2 3-3")] * 50)
    table = table_of(corpus, lexical_reordering=True)
    likeliest = (
        np.reshape([unit.orientations for unit in table], (-1, 2, 4)).argmax(axis=2).tolist()
    )
    monotone, swap, forward = 0, 1, 2
    assert {unit.source[0]: sides for unit, sides in zip(table, likeliest, strict=True)} == {
        "b": [forward, swap],
        "a": [swap, forward],
        "c": [forward, monotone],
        "d": [monotone, monotone],
    }


@pytest.mark.parametrize("lexical_reordering", [True, False])
def test_words_that_never_stood_alone_still_have_units(aligned, lexical_reordering):
    corpus = aligned(
        ("ice cream", "glace", "0-0 1-0"),
        ("don't want", "ne veux pas", "0-0 0-2 1-1"),
        ("never go", "ne va jamais", "0-0 0-2 1-1"),
        ("never", "jamais", "0-0"),
        ("won't go", "ne va pas", "0-0 0-2 1-1"),
        ("won't go", "va", "1-0"),
    )
    table = table_of(corpus, lexical_reordering=lexical_reordering)
    assert targets(table, "ice") == targets(table, "ice cream") == ["glace"]
    assert [unit[1:3] for unit in table.lookup("don't")] == [(("ne", "pas"), [(0, 0), (0, 1)])]
    assert targets(table, "never") == ["jamais"]
    assert targets(table, "won't") == ["", "ne pas"]


def test_a_word_may_look_like_a_part(aligned):
    table = table_of(aligned(("a b", "x y z", "0-0 0-2 1-1"), ("a^1", "w", "0-0")))
    assert (targets(table, "a^1"), targets(table, "a^2")) == (["w", "x"], ["z"])


def test_a_saved_table_is_the_same(stages, tmp_path):
    stages.tuple_table.save(tmp_path)
    assert list(UnitTable.load(tmp_path)) == list(stages.tuple_table)
