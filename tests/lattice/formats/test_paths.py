import pytest

from fst_mt import InputError, Sentence
from fst_mt.lattice.formats import write_lattices


def test_cheapest_first_and_a_line_for_the_empty_sentence(negation, capsys, caplog):
    write_lattices([Sentence("").acceptor(), negation], "-", "paths", max_paths=2)
    assert capsys.readouterr().out.splitlines() == [
        "0\t0.000000\t",
        "1\t0.000000\tdon't want",
        "1\t1.386294\tdon't^1 want don't^2",
    ]
    assert not caplog.messages


def test_one_notice_for_all_that_is_left_out(negation, capsys, caplog):
    write_lattices([negation] * 3, "-", "paths", max_paths=1)
    assert capsys.readouterr().out == "".join(f"{n}\t0.000000\tdon't want\n" for n in range(3))
    assert len(caplog.messages) == 1


def test_needs_at_least_one_path():
    with pytest.raises(InputError, match="--max-paths"):
        write_lattices([], "-", "paths", max_paths=0)
