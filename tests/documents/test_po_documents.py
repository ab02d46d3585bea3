import shutil
import subprocess

import pytest

HEADER = 'msgid ""\nmsgstr "Content-Type: text/plain; charset=UTF-8\\nLanguage: en\\n"\n\n'
TEMPLATE = r"""msgid ""
msgstr ""
"Content-Type: text/plain; charset=CHARSET\n"
"Plural-Forms: nplurals=INTEGER; plural=EXPRESSION;\n"

#, c-format
msgid "one file"
msgid_plural "%d files"
msgstr[0] ""
msgstr[1] ""

#| msgid "older"
msgctxt "menu"
msgid "\n\"a\"\tb\n"
msgstr ""

msgid   "done"
msgstr  "kept"

#~ msgid "old"
#~ msgstr ""
"""


def test_empty_entries_are_filled_and_marked(shouted):
    text = shouted(TEMPLATE, languages=("en", "ru"))
    assert '"Content-Type: text/plain; charset=UTF-8\\n"\n"Plural-Forms: nplurals=3; ' in text
    assert text.partition('"Language: ru\\n"\n\n')[2] == (
        '#, fuzzy, c-format\nmsgid "one file"\nmsgid_plural "%d files"\n'
        'msgstr[0] "%d FILES"\nmsgstr[1] "%d FILES"\nmsgstr[2] "%d FILES"\n\n'
        '#, fuzzy\n#| msgid "older"\nmsgctxt "menu"\nmsgid "\\n\\"a\\"\\tb\\n"\n'
        'msgstr ""\n"\\n"\n"\\"A\\"\\tB\\n"\n\n' + TEMPLATE[TEMPLATE.index("msgid   ") :]
    )
    assert shouted(text) == text
    if shutil.which("msgfmt"):
        command = ["msgfmt", "--check", "--use-fuzzy", "-o", "-", "-"]
        subprocess.run(command, input=text.encode(), capture_output=True, check=True)


@pytest.mark.parametrize(
    ("language", "forms"),
    [("de", 'msgstr[0] "ONE FILE"\nmsgstr[1] "%d FILES"\n\n'), ("ja", 'msgstr[0] "%d FILES"\n\n')],
)
def test_plurals_follow_the_language(shouted, language, forms):
    assert forms in shouted(TEMPLATE, languages=("en", language))


def test_unknown_plurals_get_a_warning(shouted, caplog):
    assert "nplurals=2;" in shouted(TEMPLATE, languages=("en", "shp"))
    assert "Check Plural-Forms" in caplog.text


@pytest.mark.parametrize(
    ("flag", "message", "segment", "translation", "expected"),
    [
        ("c", "%s a % d 5%%", "%s a <x2/> 5%", "<x2/> 5% A %s", "%s 5%% A % d"),
        ("c", "%1$s a %2$s", None, "%2$s A", "%2$s A %1$s"),
        ("python", "%(a b)s c", "<x1/> c", "C <x1/> %s", "C %(a b)s %%s"),
        ("python-brace", "{a:>{b}} {{c}}", "<x1/> {c}", "{C} <x1/>", "{{C}} {a:>{b}}"),
        ("sh", "$A b", "<x1/> b", "$B <x1/>", "$ B $A"),
        ("qt", "%1 a", None, "%2 <x1/>", "% 2 %1"),
        ("java", "it''s {0}", "it's {0}", "l'{0}", "l''{0}"),
        ("no-c", "5% a <b>b</b>", "5% a <g1>b</g1>", "<g1>B</g1> 5%", "<b>B</b> 5%"),
        ("no-c", "Sa_ve it", "Save it", "Lo salva", "Lo sal_va"),
        ("no-c", "&Open", "Open", "Abrir", "&Abrir"),
        ("no-c", "a_b & c", "a_b & c", "C", "C"),
    ],
)
def test_placeholders_survive(document, flag, message, segment, translation, expected):
    read = document(f'{HEADER}#, {flag}-format\nmsgid "{message}"\nmsgstr ""\n')
    assert segment is None or read.segments == [segment]
    assert read.translated([translation]).endswith(f'msgstr "{expected}"\n')


def test_a_code_page_becomes_utf_8(shouted):
    header = 'msgid ""\nmsgstr "Content-Type: text/plain; charset=ISO-8859-1\\n"\n'
    text = shouted(f'{header}msgid "ä\\374"\nmsgstr ""\n'.encode("latin-1"))
    assert text.endswith('charset=UTF-8\\n"\n#, fuzzy\nmsgid "äü"\nmsgstr "ÄÜ"\n')


def test_another_language_is_named(document, caplog):
    document(HEADER, languages=("en", "de"))
    assert "target language is en, but the model's is de" in caplog.text
