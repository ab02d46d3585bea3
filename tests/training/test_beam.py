import pytest

from fst_mt import train
from fst_mt.training import beam


@pytest.fixture(scope="module")
def model(aligned):
    corpus = aligned(("a b", "x y", "0-0 1-1"))
    return train(corpus, system="phrase", settings=["tuning.iterations=0", "beam=10"], jobs=1)


@pytest.mark.parametrize(
    ("ample", "hard", "most", "expected"),
    [
        (40, 2, 1000, 40),
        (40, 2, 39, 20),
        (40, 2, 0, 10),
        (10, 2, 1000, 10),
        (40, 1, 1000, 10),  # one error in a hundred words is allowed
    ],
)
def test_the_beam_doubles_while_that_mends_many_errors(
    model, monkeypatch, ample, hard, most, expected
):
    def scores(model, sources):
        """The first `hard` sentences gain from each beam up to `ample`."""
        return [min(model.beam, ample) * (number < hard) for number in range(len(sources))]

    monkeypatch.setattr(beam, "_scores", scores)
    assert beam.widen_beam(model, ["a b"] * 50, most).beam == expected


def test_a_search_without_errors_keeps_its_beam(model, caplog):
    caplog.set_level("INFO", "fst_mt")
    assert beam.widen_beam(model, ["a b", "", "b a"], 800).beam == 10
    assert "0 of 3 dev sentences: keeping 10" in caplog.text
