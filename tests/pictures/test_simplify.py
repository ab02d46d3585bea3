from hypothesis import given
from hypothesis import strategies as st

from fst_mt import Lattice
from fst_mt.lattice import Arc, Scores, Token
from fst_mt.pictures.simplify import share_endings, without_repeats


def lattice_of(rows):
    arcs = [Arc(source, target, Token(word), Scores(cost)) for source, target, word, cost in rows]
    return Lattice.from_arcs(arcs, [max(arc.target for arc in arcs)])


steps = st.tuples(st.integers(0, 4), st.integers(1, 2), st.sampled_from("ab"), st.integers(0, 2))
lattices = st.lists(steps, max_size=10).map(
    lambda rows: lattice_of(
        [(at, at + 1, "a", 0) for at in range(6)]
        + [(at, at + jump, word, cost) for at, jump, word, cost in rows]
    )
)


def paths_of(arcs, lattice):
    return dict(Lattice.from_arcs(arcs, [lattice.final_state]).paths())


@given(lattices)
def test_sharing_endings_keeps_every_path_and_its_cost(lattice):
    shared = share_endings(lattice.arcs, lambda arc: (arc.token.word, arc.cost))
    assert paths_of(shared.values(), lattice) == dict(lattice.paths())


@given(lattices)
def test_leaving_repeats_out_keeps_every_word_and_the_best_cost(lattice):
    paths = paths_of({arc for path in without_repeats(lattice) for arc in path.arcs}, lattice)
    assert min(paths.values()) == lattice.best_path().cost
    assert set(" ".join(paths).split()) == {token.word for token in lattice.tokens}


def test_a_picture_has_an_order_once_and_equal_endings_once(texts_in):
    rows = [
        (0, 1, "a", 1),
        (0, 2, "a", 2),
        (0, 3, "b", 3),
        *((at, 4, "c", 0.01) for at in (1, 2, 3)),
    ]
    texts = texts_in(lattice_of(rows).draw())
    assert sorted(text for text in texts if text[0].isalnum() and " " not in text) == [
        *("1.00", "3.00"),
        *"abc",
    ]
    assert "where orders repeat, dearer routes are left out" in " ".join(texts)


def test_repeats_take_no_room_from_other_paths(texts_in):
    rows = [(0, at, "a", at) for at in range(1, 10)] + [(at, 10, "b", 0) for at in range(1, 10)]
    assert "other" in texts_in(lattice_of([*rows, (0, 10, "other", 99)]).draw(max_arcs=2))
