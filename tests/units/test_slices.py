import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from fst_mt._native import core
from fst_mt.text import Ragged
from fst_mt.units.slices import Pooled, Shared, Slices

ROWS = st.lists(st.lists(st.integers(-1, 2), max_size=3))


@given(st.lists(st.tuples(st.integers(0, 12), st.integers(0, 12)).map(sorted)))
def test_a_trimmed_pool_has_the_same_rows_and_nothing_else(bounds):
    slices = Slices(*np.array(bounds, int).reshape(-1, 2).T)
    pool, slices = Pooled(np.arange(12, dtype=np.int32), slices).trimmed()
    assert list(slices.rows(pool)) == [list(range(*pair)) for pair in bounds]
    assert pool.tolist() == sorted({value for pair in bounds for value in range(*pair)})


@given(ROWS, ROWS)
def test_shared_rows_are_kept_once(first, second):
    distinct, numbers = Shared.concatenate(
        [Shared.of(Ragged.from_rows(r)) for r in (first, second)]
    )
    assert list(distinct.take(numbers)) == first + second
    assert len(distinct) == len(set(map(tuple, first + second)))


def test_keys_are_numbered_as_they_appear():
    keys = np.random.default_rng(0).integers(5000, size=20_000).astype(np.uint64)
    numbers, firsts = core.number_keys(keys)
    assert keys[firsts].tolist() == list(dict.fromkeys(keys.tolist()))
    assert (keys[firsts][numbers] == keys).all()
