import unicodedata

import pytest
import regex

from fst_mt.text.characters import ends_sentence, graphemes, lacks_spaces, shape, visible

KNOWN = "".join(
    one for one in map(chr, range(0x20000)) if unicodedata.category(one) not in ("Cn", "Co", "Cs")
)


def test_sentence_ends_are_unicodes():
    ours = set(filter(ends_sentence, KNOWN))
    theirs = set(regex.findall(r"\p{Sentence_Terminal}", KNOWN))
    assert ours - theirs >= set("།༎")
    assert theirs - ours <= set("၊․")


def test_unspaced_letters_are_unicodes():
    letters = regex.findall(r"(?=\p{Lo})\p{Line_Break=Complex_Context}", KNOWN)
    assert set(shape("".join(letters))) == set("กʰ")
    ideographs = regex.findall(r"(?=\p{Lo})[\p{Han}\p{Hiragana}\p{Katakana}\p{Yi}]", KNOWN)
    assert set(shape("".join(ideographs))) == {"中"}


def test_direction_marks_are_invisible():
    assert visible("".join(regex.findall(r"\p{Bidi_Control}", KNOWN))) == ""


@pytest.mark.parametrize("clusters", ["น้ำ ดื่ ม", "ខ្ញុំ ទិ ញ", "မြ န် မာ", "你 好 a"])
def test_graphemes(clusters):
    assert graphemes(clusters.replace(" ", "")) == graphemes(clusters) == clusters.split()


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("เขาชอบอ่านหนังสือ แต่ไม่ชอบเขียน", True),
        ("เขา ชอบ อ่าน หนังสือ", False),
        ("ខ្ញុំ\u200bអាន\u200bសៀវភៅ", False),
        ("他喜欢看书", True),
        ("나는책을읽는다", False),
    ],
)
def test_lacks_spaces(line, expected):
    assert lacks_spaces(line) == expected
