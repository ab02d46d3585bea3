import pytest

from fst_mt import Glossary, InputError
from fst_mt.text import read_pairs

PAIRS = [("Tür %s", "door %s"), ("ein Hund", "a dog")]
FILES = [
    """<?xml version="1.0"?>\n<!-- a -->\n<xliff version="1.2">
    <file source-language="de" target-language="en"><body>
    <trans-unit><source>Tür <ph>%s</ph></source><target>door <ph>%s</ph></target></trans-unit>
    <trans-unit><source>a</source><alt-trans><target>b</target></alt-trans></trans-unit>
    <trans-unit><source>a</source><target state="needs-review-translation">b</target></trans-unit>
    <group><trans-unit><source>ein <g>Hund</g></source><target>a <bpt>b</bpt>dog</target>
    </trans-unit></group></body></file></xliff>""",
    """<xliff version="2.0" srcLang="de" trgLang="en"><file><unit>
    <segment><source>Tür <ph disp="%s"/></source><target>door <ph disp="%s"/></target></segment>
    <segment state="initial"><source>a</source><target>a</target></segment>
    <segment><source>ein <pc>Hund</pc></source><target>a dog</target></segment>
    </unit></file></xliff>""",
    '{"id": 1, "translation": {"de": "T\\u00fcr %s", "en": "door %s"}}\n\n'
    '{"translation": {"en": "a\\ndog", "de": "ein Hund"}}\n',
    '{"source": {"lang": "de", "text": "Tür %s"}, "target": {"lang": "en", "text": "door %s"}}\n'
    '{"source": {"lang": "de", "text": "ein Hund"}, "target": {"lang": "en", "text": "a dog"}}\n',
]


@pytest.mark.parametrize("text", FILES)
def test_pairs_are_read_either_way(tmp_path, text):
    (path := tmp_path / "a").write_text(text, "utf-16")
    assert read_pairs(path)[:2] == (PAIRS, ("de", "en"))
    assert read_pairs(path, languages=("en", "de")).texts == [pair[::-1] for pair in PAIRS]


def test_a_missing_key_does_not_turn_the_pairs_round(tmp_path):
    (path := tmp_path / "a").write_text('{"de": null, "en": "a"}\n{"de": "b", "en": "c"}')
    assert read_pairs(path).texts == [("", "a"), ("b", "c")]


@pytest.mark.parametrize("text", [FILES[0], FILES[2]])
def test_they_may_be_glossaries(tmp_path, text):
    (path := tmp_path / "a").write_text(text, "utf-8")
    assert len(Glossary.read(path)) == 2


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('{"de": "a", "en": "b"}\n{"de": "a",', "a:2: .*not JSON"),
        ('{"de": "a", "en": "\\ud800"}', "a:1: .*not JSON"),
        ('{"de": "a", "en": "b", "fr": "c"}', "--src-lang"),
        ('<!DOCTYPE xliff [\n<!ENTITY a "b">]><xliff/>', "a:2: the entity 'a'"),
        ("<xliff>\n<file></xliff>", "a:2: .*well-formed"),
    ],
)
def test_mistakes_are_explained(tmp_path, text, message):
    (path := tmp_path / "a").write_text(text)
    with pytest.raises(InputError, match=message):
        read_pairs(path)
