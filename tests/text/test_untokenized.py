import pytest

from fst_mt.text.untokenized import watched


@pytest.mark.parametrize(
    ("line", "word"),
    [
        ("Er hat gegessen.", "gegessen."),
        ("Ja, gut", "Ja,"),
        ('She said "no."', '"no."'),
        ("我不知道。", "我不知道。"),
        ("dr. no &apos;s 1,000 or 3.5 in the u.s.", None),
        ("apples , pears etc.", None),
        ("what ?! &quot; well ...", None),
        ("我 不 知道 。", None),
        ("", None),
    ],
)
def test_only_raw_text_gets_a_warning(caplog, line, word):
    assert list(watched([line] * 300, "f")) == [line] * 300
    assert [record.args[1] for record in caplog.records] == ([word] if word else [])
