import numpy as np
import pytest

from fst_mt.align.symmetrise import choose_links, symmetrise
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


@pytest.mark.parametrize("is_mirrored", [False, True])
def test_a_left_over_word_joins_only_its_neighbour(is_mirrored):
    kept = {(0, 0): (1, 0.9), (0, 1): (0.5, 0.05), (0, 2): (0.4, 0.0), (1, 3): (0.6, 0.6)}
    dropped = {
        (0, 3): (0.4, 0.0),  # the word has a link
        (1, 4): (0.1, 0.4),  # it is not this word that finds it likely
        (1, 6): (0.9, 0.0),  # far from the other link
        (2, 7): (0.4, 0.4),
    }
    if is_mirrored:
        kept, dropped = (
            {link[::-1]: both[::-1] for link, both in one.items()} for one in (kept, dropped)
        )
    links, probabilities = zip(*sorted((kept | dropped).items()), strict=True)
    chosen = choose_links(*np.array(links).T, *np.array(probabilities).T)
    assert {link for link, is_chosen in zip(links, chosen, strict=True) if is_chosen} == set(kept)
