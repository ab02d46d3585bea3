import pytest

from fst_mt.text.verbatim import is_verbatim, unnumbered_placeholders


@pytest.mark.parametrize(
    "token", ["zwei", "%", "3-jährige", "2nd", "<", "{", ".", "@", "50%ig", "/", "-Schild", "--"]
)
def test_these_are_translated(token):
    assert not is_verbatim(token)


@pytest.mark.parametrize(
    ("token", "found"),
    [
        ("%s", ["%s"]),
        ("%d/%.1f%%", ["%d", "%.1f"]),
        ("{}{:>3}", ["{}", "{:>3}"]),
        *((one, []) for one in ("%1$s", "%(n)d", "{0}", "{n}", "%%s", "50%ig", "http://a/%c3")),
    ],
)
def test_placeholders_that_go_by_their_order(token, found):
    assert unnumbered_placeholders(token) == found
