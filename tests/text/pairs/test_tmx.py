import pytest

from fst_mt import InputError
from fst_mt.text import read_pairs


def unit(**segments):
    variants = (f'<tuv xml:lang="{tag}"><seg>{text}</seg></tuv>' for tag, text in segments.items())
    return f"<tu><note>no text</note>{''.join(variants)}</tu>\n"


@pytest.fixture
def read(tmp_path):
    def read(body, languages=(None, None), prolog="", encoding="utf-8", source="en"):
        text = f'{prolog}<tmx><header srclang="{source}"/><body>\n{body}</body></tmx>'
        (tmp_path / "memory.xml").write_bytes(text.encode(encoding))
        return read_pairs(tmp_path / "memory.xml", languages=languages)

    return read


@pytest.mark.parametrize(
    ("segment", "text"),
    [
        ('a <bpt i="1">&lt;b></bpt>bold<ept i="1">&lt;/b></ept>er one', "a bolder one"),
        ("one<ph>&lt;br/></ph>two<ph/>three", "one two three"),
        ("hello <ph>{name}</ph>, <ph>%s</ph>", "hello {name}, %s"),
        ("<hi>so</hi> <it>x<sub>a <ph>note</ph></sub></it>far", "so far"),
        ("a &amp;\n b&#233;&#x1E;<![CDATA[<c>]]>", "a & bé <c>"),
    ],
)
def test_markup_is_dropped_and_text_is_kept(read, segment, text):
    assert read(unit(en=segment, fr="x")).texts == [(text, "x")]


@pytest.mark.parametrize(
    ("declared", "encoding"),
    [
        ("UTF-16", "utf-16"),
        ("UTF-16", "utf-16-be"),
        ("windows-1252", "cp1252"),
        ("UTF-16", "utf-8"),
        ("ISO-8859-1", "utf-8"),
    ],
)
def test_encodings(read, declared, encoding):
    prolog = f'<?xml version="1.0" encoding="{declared}"?>\n<!DOCTYPE tmx SYSTEM "tmx14.dtd">\n'
    assert read(unit(en="tea", fr="thé"), prolog=prolog, encoding=encoding).texts == [
        ("tea", "thé")
    ]


def test_the_header_gives_the_direction(read):
    assert read(unit(fr="thé", EN_us="tea"))[:2] == ([("tea", "thé")], ("en", "fr"))
    assert read(unit(fr="thé", en="tea"), source="*all*").languages == ("fr", "en")
    assert read(unit(fr="thé", en="tea"), (None, "en")).texts == [("thé", "tea")]


def test_varieties_are_joined_unless_one_is_named(read, caplog):
    body = unit(en="a", fr="x") + unit(en_US="b", fr_CA="y") + unit(en_GB="c", fr="z")
    assert read(body).texts == [("a", "x"), ("b", "y"), ("c", "z")]
    assert read(body, ("en-GB", "fr")).texts == [("c", "z")]
    assert "lack one of the two languages: 2, first on line 2" in caplog.text


def test_two_varieties_in_one_unit_need_a_choice(read):
    with pytest.raises(InputError, match=r":2: this unit has text in pt-BR, pt-PT"):
        read(unit(en="bus", pt_BR="ônibus", pt_PT="autocarro"))
    assert read(unit(en_GB="lift", en_US="elevator"), source="en-US").texts == [
        ("elevator", "lift")
    ]


def test_more_languages_need_a_choice(read):
    body = unit(en="tea", fr="thé", de="Tee")
    with pytest.raises(InputError, match=r"en, fr, de.*--tgt-lang"):
        read(body)
    assert read(body, (None, "de")).texts == [("tea", "Tee")]


@pytest.mark.parametrize(
    "doctype", ['[<!ENTITY a "tea">]', '[<!ENTITY a SYSTEM "other.txt">]', 'SYSTEM "other.txt"']
)
def test_entities_are_refused(read, tmp_path, doctype):
    (tmp_path / "other.txt").write_text('<!ENTITY a "tea">')
    with pytest.raises(InputError, match="the entity 'a' is not expanded"):
        read(unit(en="&a;", fr="x"), prolog=f"<!DOCTYPE tmx {doctype}>")


def test_damage_is_located(read):
    with pytest.raises(InputError, match=r"memory\.xml:3: this is not well-formed"):
        read(unit(en="a", fr="b") + unit(en="a & b", fr="c"))


def test_a_real_memory(shared):
    pairs = read_pairs(shared / "formats/tmx/tico19.en-fr.tmx.gz")
    assert (len(pairs.texts), pairs.languages) == (3071, ("en", "fr"))
