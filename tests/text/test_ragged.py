import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fst_mt.text import Ragged

DIGITS = st.integers(0, 9)


@given(st.lists(st.lists(DIGITS)))
def test_behaves_like_a_list_of_lists(rows):
    ragged = Ragged.from_rows(iter(rows))
    assert list(ragged) == rows
    assert ragged.lengths.tolist() == list(map(len, rows))
    assert [ragged[row] for row in range(-len(rows), 0)] == rows
    assert list(ragged.map(np.arange(10) * 2)) == [[2 * value for value in row] for row in rows]
    with pytest.raises(IndexError):
        ragged[len(rows)]


@given(st.lists(st.tuples(DIGITS, DIGITS).map(sorted)))
def test_slices(bounds):
    values = np.arange(10) ** 2
    begins, ends = np.array(bounds, int).reshape(-1, 2).T
    expected = [values[begin:end].tolist() for begin, end in bounds]
    assert list(Ragged.from_slices(values, begins, ends)) == expected
