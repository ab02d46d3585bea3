import pytest

REVIEW = 'state="needs-review-translation" state-qualifier="mt-suggestion"'


def version_1(units, target=' target-language="en"'):
    file = f'<file source-language="de"{target}><body>{units}</body></file>'
    return f'<xliff version="1.2">{file}</xliff>'


@pytest.mark.parametrize(
    ("source", "target"),
    [
        ("ä &lt; <g id='1'>b</g> <x id='2'/>", "Ä &lt; <g id='1'>B</g> <x id='2'/>"),
        (
            "a <bpt id='1'>&lt;b></bpt>b<ept id='1'>c</ept>",
            "A <bpt id='1'>&lt;b></bpt>B<ept id='1'>c</ept>",
        ),
        ("<mrk mtype='protected'>a</mrk> b", "<mrk mtype='protected'>a</mrk> B"),
        ("<![CDATA[a <b>b</b>]]>", "A &lt;b&gt;B&lt;/b&gt;"),
        ("{n, plural, =1 {a} other {{n} b}}", "{n, plural, =1 {A} other {{n} B}}"),
    ],
)
def test_a_missing_target_is_added(shouted, source, target):
    unit = "<trans-unit id='ü'>\n <source>{}</source>{}<note>a</note></trans-unit>"
    expected = version_1(unit.format(source, f"\n <target {REVIEW}>{target}</target>"))
    assert shouted(version_1(unit.format(source, ""), ""), languages=("de", "en")) == expected


def test_only_what_is_empty_and_wanted_is_filled(shouted):
    units = (
        "<trans-unit><source>a</source><target>b</target></trans-unit>"
        "<group translate='no'><trans-unit><source>c</source></trans-unit></group>"
        "<trans-unit><source>d e</source><seg-source><mrk mtype='seg'>d</mrk> "
        "<mrk mtype='seg'>e</mrk></seg-source>{}"
        "<alt-trans><source>f</source></alt-trans></trans-unit>"
    )
    filled = f"<target {REVIEW}><mrk mtype='seg'>D</mrk> <mrk mtype='seg'>E</mrk></target>"
    assert shouted(version_1(units.format("<target state='new'/>"))) == version_1(
        units.format(filled)
    )


def test_version_2(document):
    text = (
        '<?xml version="1.0" encoding="{}"?>\r\n<x:xliff xmlns:x="x" version="2.0" srcLang="de"{}>'
        "<x:file><x:unit><x:segment{}><x:source>ä <x:sc id='1'/>b<x:ec startRef='1'/></x:source>{}"
        "</x:segment></x:unit></x:file></x:xliff>"
    )
    read = document(text.format("latin1", "", "", "").encode("latin1"), languages=("de", "en"))
    assert read.segments == ["ä <g1>b</g1>"]
    assert read.translated(["<g1>B</g1> <i> &"]) == text.format(
        "UTF-8",
        ' trgLang="en"',
        ' state="translated" subState="fst-mt:needs-review"',
        "<x:target><x:sc id='1'/>B<x:ec startRef='1'/> &lt;i&gt; &amp;</x:target>",
    )
