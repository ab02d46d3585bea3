import pytest

from fst_mt.align import Alignments, read_alignments, write_alignments
from fst_mt.align.links import parse_links
from fst_mt.errors import InputError


def test_sure_and_possible_links_are_read_and_written(tmp_path):
    (tmp_path / "in").write_bytes(b"1-0  0-1\t0-1\r\n\r\n0p1 1?2 2-3-P 3-4-S")
    alignments = read_alignments(tmp_path / "in")
    write_alignments(tmp_path / "out", alignments)
    assert (tmp_path / "out").read_text() == "0-1 1-0\n\n0-1 1-2 2-3 3-4\n"


@pytest.mark.parametrize("link", ["0:1", "-1-2", "0-", "house", "0-99999999999"])
def test_what_is_no_link(tmp_path, link):
    (tmp_path / "in").write_text(f"0-0\n0-0 {link}\n")
    with pytest.raises(InputError, match=r"in:2: .* is no link"):
        read_alignments(tmp_path / "in")


@pytest.mark.parametrize(
    ("lines", "target", "message"),
    [
        (["1-1", "1-1 2-3"], 3, "f:2: link 2-3 is outside a pair of 2 and 3 words.*count from 1"),
        (["0-0", "0-0 2-1"], 3, "f:2: link 2-1 .*target-source"),
        (["", "0-0 5-5"], 3, "f:2: link 5-5 .*these very files"),
        (["5-5", "0-0"], None, "f:1: link 5-5 is outside a sentence of 2 words"),
    ],
)
def test_a_link_out_of_range_has_its_likely_cause_named(lines, target, message):
    with pytest.raises(InputError, match=message):
        Alignments.from_links(map(parse_links, lines)).check([(2, target)] * 2, "f")
