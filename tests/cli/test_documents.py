import pytest

PAGE = "# Die Suppe\n\n```\ndie Suppe\n```\n"


def test_a_document_is_known_by_name_content_or_option(fst_mt, files, trained):
    files(**{"a.md": PAGE})
    translated = PAGE.replace("Die Suppe", "The soup").encode()
    assert fst_mt("translate", trained(), "a.md").data == translated
    assert fst_mt("translate", trained(), "--format markdown --mbr", stdin=PAGE).data == translated
    lines = fst_mt("translate", trained(), stdin='msgid "die Suppe"\nmsgstr ""').data
    assert lines.endswith(b'#, fuzzy\nmsgid "die Suppe"\nmsgstr "The soup"')


def test_plain_text_goes_line_for_line(fst_mt, files, trained):
    files(**{"a.md": PAGE, "a.txt": PAGE})
    for arguments in "a.txt", "a.md --format lines":
        assert fst_mt("translate", trained(), arguments).lines[3] == "The soup"


@pytest.mark.parametrize(
    "option", ["--nbest 2", "--trace", "--json", "--lattices plf", "--format a"]
)
def test_options_that_do_not_fit_are_refused(fst_mt, files, trained, option):
    files(**{"a.md": PAGE})
    assert option.split()[0] in fst_mt("translate", trained(), "a.md", option, status=2).errors
