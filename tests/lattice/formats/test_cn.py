import pytest

from fst_mt import InputError
from fst_mt.lattice.formats import read_lattices, write_lattices


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("a 0.5 *EPS* 0.25\nb 1\n\n\nc 1.0", [{"a b": 0.693, "b": 1.386}, {"": 0}, {"c": 0}]),
        ("a 0.5 0.5 b 1 1\n", [{"a": 1.386, "b": 0}]),
        ("a 0.5 1 0.25\n", [{"a": 0.693, "1": 1.386}]),
        ("a -0.5 b -2\n", [{"a": 0.5, "b": 2}]),
        ("a 1.0\nb 1.0\n", [{"a b": 0}]),
    ],
)
def test_reads(text, expected, read):
    assert read(text) == expected


def test_a_missing_score_is_named(read):
    with pytest.raises(InputError, match=r"a\.cn:2: expected words"):
        read("a 0.5 b 0.5\nc 0.5 d\n", "a.cn")


def test_writes_what_it_read(tmp_path):
    text = "a 1.0 b 1.0\n\\*EPS* 1.0\n\n\nc 1.0\n\n"
    (tmp_path / "a.cn").write_text(text)
    write_lattices(read_lattices(tmp_path / "a.cn"), tmp_path / "b.cn")
    assert (tmp_path / "b.cn").read_text() == text


def test_refuses_any_other_lattice(negation, tmp_path):
    with pytest.raises(InputError, match=r"no confusion network.*plf"):
        write_lattices([negation], tmp_path / "a.cn")
