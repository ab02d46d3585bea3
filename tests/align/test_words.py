from random import Random

import pytest

from fst_mt.align import AlignmentSettings, align_words, words
from fst_mt.text import Ragged

QUICK = AlignmentSettings(effort=0.1)


def test_a_cipher_is_aligned_the_same_for_any_jobs():
    random = Random(0)
    rows = [random.sample(range(20), 5) for _ in range(200)]
    source = Ragged.from_rows(rows)
    target = Ragged.from_rows([second, first, *rest] for first, second, *rest in rows)
    found = list(align_words(source, target, QUICK, jobs=1))
    assert found.count([(0, 1), (1, 0), (2, 2), (3, 3), (4, 4)]) > 190
    assert list(align_words(source, target, QUICK, jobs=2)) == found


def test_links_stay_inside_the_longest_and_the_shortest_pair():
    source, target = Ragged.from_rows([range(1000), [0]]), Ragged.from_rows([[0, 1], [0]])
    long, short = align_words(source, target, AlignmentSettings(effort=0.01), jobs=1)
    assert all(at < 1000 and word < 2 for at, word in long)
    assert set(short) <= {(0, 0)}


@pytest.mark.parametrize(
    ("order", "pairs", "effort"),
    [
        ([0, 1, 2, 3, 4], 500, 0.5),
        ([1, 0, 3, 2, 4], 500, 2),
        ([0, 1, 2, 3, 4], 400, 2),  # so few that the most effort costs little
    ],
)
def test_orders_that_differ_get_more_effort(monkeypatch, order, pairs, effort):
    monkeypatch.setattr(words, "_SAMPLE", 200)
    random = Random(0)
    rows = [random.sample(range(20), 5) for _ in range(pairs)]
    target = Ragged.from_rows([row[at] for at in order] for row in rows)
    assert words._choose_effort(Ragged.from_rows(rows), target, 0, 1) == effort
