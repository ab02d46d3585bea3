import pytest

from fst_mt import InputError

PAGE = """---
title: kept
---

#  EINS *ZWEI* {#kept} #

> [!NOTE]
> DREI `kept`\x20\x20
> VIER <b>FÜNF</b> &amp; <kbd>kept</kbd> $k_i$ <https://kept.org> www.kept.org/a_b_.

* [x] [SECHS](kept.html 'kept') ![SIEBEN](kept.png)[^kept]

  1) ACHT \\* NEUN.
     ZEHN {{ kept }} :kept:.

| ELF | `kept\\|kept` ELF |
|:--|--:|
| ELF \\| ELF |

```kept
kept
```

    kept

<div>
kept
</div>

:::kept
ZWÖLF
:::

DREIZEHN
--------

[^kept]: VIERZEHN
"""


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
def test_only_text_changes(shouted, end):
    page = PAGE.replace("\n", end)
    source = page.lower().replace("[!note]", "[!NOTE]")
    assert shouted(source, name="a.md") == page


def test_mixed_line_ends_and_a_byte_order_mark_stay(shouted):
    assert shouted("\ufeffa\r\n\nb\n\r\nc", "markdown") == "\ufeffA\r\n\nB\n\r\nC"


@pytest.mark.parametrize(
    ("source", "segment", "translation", "expected"),
    [
        ("a *b* `c`", "a <g1>b</g1> <x2/>", "<x2/> <g1> B </g1>A", "`c` *B* A"),
        ("a *b* `c`", None, "A </g1> <g1></g1> <g1>", "A *b* `c`"),
        ("a *b `c`* d", None, "<x2/> <x2/> A <g1>B</g1>", "A *`c` B*"),
        ("a _b_", None, "甲<g1>乙</g1>丙", "甲 _乙_ 丙"),
        ("a [b](c)", None, "A!<g1>B]</g1>", r"A\![B\]](c)"),
        ("a [b]\n\n[b]: c", None, "<g1>B</g1> [b]", "[B][b] \\[b\\]\n\n[b]: c"),
        ("**a b.**", "a b.", "A", "**A**"),
        ("a[^1] b\n\n[^1]: 1", "a<x1/> b", "B A <x1/> .", "B A[^1] .\n\n[^1]: 1"),
        ("a", None, "# *A* <b> &lt; `c` d_e _f_", r"\# \*A\* \<b> \&lt; \`c\` d_e \_f\_"),
        ("a", None, "1. A\n\n- B", r"1\. A - B"),
        ("- a", None, "[x] A", r"- \[x] A"),
        ("# a", None, "A #", r"# A \#"),
        ("a\n---", None, "A | B", "A &#124; B\n---"),
        ("| a |\n|---|", None, "A | B", "| A \\| B |\n|---|"),
        ("> a b c\n> d", "a b c d", "A B C - D E F G", "> A B\n> C - D\n> E F G"),
        ("甲乙\n丙", "甲乙丙", "一二三四五", "一二\n三四\n五"),
    ],
)
def test_a_translation_keeps_the_markup_and_adds_none(
    document, source, segment, translation, expected
):
    read = document(source, "markdown")
    assert segment is None or read.segments == [segment]
    assert read.translated([translation]) == expected


def test_a_footnote_after_a_sentence_parts_it_from_the_next(document):
    read = document("\na b.[^1] c d.\n\n[^1]: e", "markdown")
    assert (read.segments, read.lines) == (["a b.", "c d.", "e"], [2, 2, 4])


def test_what_cannot_be_written_stays_with_a_warning(document, caplog):
    assert document("a <!-- b --> c", "markdown").translated(["<x1/> A"]) == "a <!-- b --> c"
    assert "a:1: not translated" in caplog.text


def test_mistakes_are_explained(document):
    with pytest.raises(InputError, match="1 segments, but 2 translations"):
        document("a", "markdown").translated("ab")
    with pytest.raises(InputError, match="--format"):
        document("a")
