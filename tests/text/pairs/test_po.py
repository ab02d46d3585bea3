import pytest

from fst_mt import InputError
from fst_mt.text import read_pairs

ENTRIES = r"""
#: main.c:1
msgctxt "menu"
msgid "Open"
msgstr "Öffnen"

msgid ""
"Say \"hi\"\n"
"to %s"
msgstr "Grüß %s"

#, fuzzy, c-format
msgid "Close"
msgstr "Nah"

msgid "Quit"
msgstr ""

#~ msgid "Old"
#~ msgstr "Alt"
"""
PAIRS = [("Open", "Öffnen"), ('Say "hi" to %s', "Grüß %s")]


@pytest.fixture
def read(tmp_path):
    def read(entries, header="Language: de", encoding="utf-8", **options):
        fields = f'"Content-Type: text/plain; charset={encoding}\\n"\n"{header}\\n"\n'
        (tmp_path / "a").write_bytes(
            f'# A\nmsgid ""\nmsgstr ""\n{fields}{entries}'.encode(encoding)
        )
        return read_pairs(tmp_path / "a", **options)

    return read


@pytest.mark.parametrize("encoding", ["utf-8", "iso-8859-1", "utf-16"])
def test_only_finished_entries_are_pairs(read, caplog, encoding):
    assert read(ENTRIES, encoding=encoding)[:2] == (PAIRS, ("en", "de"))
    assert "fuzzy entries: 1" in caplog.text
    assert "untranslated entries: 1" in caplog.text


@pytest.mark.parametrize("languages", [("de", None), (None, "en"), ("de-DE", "en")])
def test_languages_can_turn_it_round(read, languages):
    assert read(ENTRIES, languages=languages).texts == [pair[::-1] for pair in PAIRS]


@pytest.mark.parametrize(
    ("rule", "forms"),
    [("n != 1", "ab"), ("0", "aa"), ("n==0 ? 0 : n==1 ? 1 : 2", "bc"), ("EXPRESSION", "ab")],
)
def test_plurals_follow_the_catalogue_s_rule(read, rule, forms):
    entry = 'msgid "one"\nmsgid_plural "many"\nmsgstr[0] "a"\nmsgstr[1] "b"\nmsgstr[2] "c"\n'
    texts = read(entry, f"Plural-Forms: nplurals=3; plural={rule};").texts
    assert texts == [("one", forms[0]), ("many", forms[1])]


def test_a_line_separator_does_not_end_a_string(read):
    assert read('msgid "a\u2028b"\nmsgstr "c"').texts == [("a b", "c")]


@pytest.mark.parametrize(
    ("entries", "options", "message"),
    [
        ('msgid "a"\nmsgstr "cut sho', {}, "a:7: "),
        ('msgid "a"\nmsgid "b"', {}, "a:7: "),
        ('msgid "a"\nmsgstr ""', {}, "no sentence with a translation"),
        (ENTRIES, {"languages": ("en", "fr")}, "in de, not in fr"),
    ],
)
def test_mistakes_are_explained(read, entries, options, message):
    with pytest.raises(InputError, match=message):
        read(entries, **options)


@pytest.mark.parametrize(
    ("entries", "encoding"),
    [
        ('msgid "a"\nmsgstr "\\303" "\\xbc\\x41"', "utf-8"),
        ('msgid "\\141"\nmsgstr "\\374A"', "iso-8859-1"),
        (
            '#b\n#,fuzzy\nmsgid"b" msgstr"c"\n#, fuzzy\n#~ msgid "c"\nmsgid\n"a"\nmsgstr\n"üA" #d',
            "utf-8",
        ),
        ('domain "b"\n  msgid "a"\n  msgstr "ü\\\nA"', "utf-8"),
    ],
)
def test_it_is_read_as_msgfmt_reads_it(read, entries, encoding):
    assert read(entries, encoding=encoding).texts == [("a", "üA")]
