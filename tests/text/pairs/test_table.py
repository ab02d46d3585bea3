import logging

import pytest

from fst_mt import InputError
from fst_mt.text import read_pairs

PAIRS = [("Ja, gut.", "Yes, fine."), ("Käse", "cheese")]


@pytest.fixture
def read(tmp_path):
    def read(text, name="a.csv", **options):
        (tmp_path / name).write_bytes(text.encode())
        return read_pairs(tmp_path / name, **options)

    return read


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.tsv", "Ja, gut.\tYes, fine.\nKäse\tcheese\n"),
        ("a.txt", "Ja, gut.\tYes, fine.\r\n\r\nKäse\tcheese"),
        ("a.de-en", "Ja, gut. ||| Yes, fine.\nKäse ||| cheese\n"),
        ("a.txt", "Ja, gut.|||Yes, fine.\nKäse|||cheese\n"),
        ("a.csv", '"Ja, gut.","Yes, fine."\nKäse,cheese\n'),
        ("a.csv", '"Ja, gut." , "Yes, fine." \nKäse , cheese\n'),
        ("a.csv", "\ufeffde;en\nJa, gut.;Yes, fine.\n;\nKäse;cheese\n"),
        ("a.csv", "sep=;\nJa, gut.;Yes, fine.\nKäse;cheese\n"),
        ("a.csv", "My words;;\n;;\nID;German;English\n1;Ja, gut.;Yes, fine.\n2;Käse;cheese\n"),
        ("a.csv", 'Export, May\n\nde,en\n"Ja, gut.","Yes, fine."\nKäse,cheese\n'),
        ("a.csv", 'target,notes,source\n"Yes,\nfine.",so so,"Ja,\r\ngut."\ncheese,,Käse\n'),
        ("a.tsv", 'de\ten\tnote\n"Ja,\ngut."\t"Yes, fine."\tseen\nKäse\tcheese\n'),
        ("a.tsv", "s1\tJa, gut.\tYes, fine.\t0.9\t\ns2\tKäse\tcheese\t0.8\t\n"),
        ("a.tsv", "id\tSatz\tÜbertragung\n1\tJa, gut.\tYes, fine.\n2\tKäse\tcheese\n"),
        ("a.tsv", "source\tde\ten\nweb\tJa, gut.\tYes, fine.\nbook\tKäse\tcheese\n"),
    ],
)
def test_tables_give_the_same_pairs(read, name, text):
    assert read(text, name).texts == PAIRS


@pytest.mark.parametrize(
    "pairs",
    [
        [('"Hallo," sagte er.', '"Hello," he said.'), ("a", "b")],
        [('"Erst dies', '"First this'), ('dann das"', 'then that"')],
        [('"offen', "open"), ("b", "c"), ('zu"', "shut")],
        [('"Ja."', '"Yes."'), ('er sagte "ja"', "he agreed")],
        [("Hund", "dog"), ("es", "it")],
    ],
)
def test_a_script_s_tsv_is_taken_literally(read, pairs):
    assert read("".join(f"{one}\t{other}\n" for one, other in pairs), "a.tsv").texts == pairs


def test_a_spreadsheet_s_quotes_are_removed(read):
    assert read('"ein ""a"" , b"\tx\n', "a.tsv").texts == [('ein "a" , b', "x")]
    assert read('"ein ""a"" , b",x\n').texts == [('ein "a" , b', "x")]


THREE = "key,English (US),de_DE,text_fr\nk,dog,Hund,chien\n"


@pytest.mark.parametrize(
    ("options", "pair", "languages"),
    [
        ({"languages": ("fr", "de")}, ("chien", "Hund"), ("fr", "de")),
        ({"columns": "TEXT_FR, 2"}, ("chien", "dog"), ("fr", "en")),
        ({"columns": (3, 1)}, ("Hund", "k"), ("de-DE", None)),
    ],
)
def test_options_pick_columns(read, options, pair, languages):
    assert read(THREE, **options)[:2] == ([pair], languages)


def test_id_is_a_language_only_when_asked_for(read):
    assert read("id,en\nanjing,dog\n", languages=("en", "id")).texts == [("dog", "anjing")]
    assert read("id,en,de\n1,dog,Hund\n").languages == ("en", "de")


def test_languages_come_from_the_name_if_not_from_the_header(read):
    assert read("Hund\tdog\n", "news.de-en.tsv").languages == ("de", "en")


def test_the_choice_is_reported(read, caplog):
    caplog.set_level(logging.INFO, "fst_mt")
    read("Words\nde,en\nHund,dog\n", languages=("en", None))
    assert "title above line 2" in caplog.text
    assert "source is column 2 'en' (en), the target is column 1 'de' (de)" in caplog.text


def test_a_stray_separator_empties_its_pair(read, caplog):
    texts = read("a ||| b\n" * 10 + "a ||| b ||| c\nd ||| e\n", "a.txt").texts
    assert texts[9:] == [("a", "b"), ("", ""), ("d", "e")]
    assert "first on line 11" in caplog.text


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (THREE, {}, "found en, de-DE, fr. Choose with --src-lang"),
        (THREE, {"languages": ("it", "de")}, "no text in it"),
        (THREE, {"columns": "2,5"}, "no column '5' among column 1 'key'"),
        (THREE, {"columns": "2"}, "two columns"),
        (THREE, {"columns": "2,2"}, "same column"),
        ("dog,Hund,chien\n", {}, "3 columns without a header.*--columns"),
        ('de,en\na,b\n"c,d\ne,f\n', {}, r"a\.csv:3: .*quoted"),
        ("de,en\na,b\nc,d\nJa, gut,Yes\n", {}, r"a\.csv:4: .*more than 2 cells"),
        ("de,en\n", {}, "no sentence"),
        ("Ja, gut.\nKäse\nBrot, bitte.\n", {"name": "a.de"}, "--src and --tgt"),
        ("Yes, fine.\nCheese\nBread\n", {}, "--src and --tgt"),
        ("Yes, fine.\nCheese\nBread, please.\n", {"name": "a.tsv"}, "--src and --tgt"),
        ("PK\x03\x04", {"name": "a.xlsx"}, "save it as CSV"),
    ],
)
def test_what_is_unclear_is_refused(read, text, options, message):
    with pytest.raises(InputError, match=message):
        read(text, **options)


@pytest.mark.parametrize("header", ["id,srcLang,tgtLang,sourceString,targetString\n", ""])
def test_columns_of_language_codes_name_the_languages_and_are_no_text(tmp_path, header):
    (path := tmp_path / "a.csv").write_text(f"{header}1,en,hsb,dog,pos\n2,en,hsb,house,dom\n")
    assert read_pairs(path)[:2] == ([("dog", "pos"), ("house", "dom")], ("en", "hsb"))
    with pytest.raises(InputError, match=r"holds language codes.*--columns 4,5"):
        read_pairs(path, columns="2,3")
