import pytest

from fst_mt.align.symmetrise import symmetrise
from fst_mt.text import Ragged


@pytest.mark.parametrize(
    ("forward", "backward", "both_free", "one_free"),
    [
        ([1, 1, 1], [1], [(0, 0), (0, 1), (0, 2)], []),  # growing goes on from what has grown
        ([1, 2], [1, 1], [(0, 0), (1, 0), (1, 1)], []),
        ([1, 0, 0, 3], [1, 0, 0], [(0, 0), (2, 3)], []),
        ([1, 2, 0, 1], [1, 2], [(0, 0), (1, 1)], [(0, 3)]),
        ([0], [0], [], []),
    ],
)
def test_what_each_method_adds(forward, backward, both_free, one_free):
    ways = Ragged.from_rows([forward]), Ragged.from_rows([backward])
    assert symmetrise(*ways)[0] == both_free
    assert symmetrise(*ways, "grow_diag_final")[0] == sorted(both_free + one_free)
