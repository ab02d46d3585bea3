"""Damaged corpora give pairs or an `InputError`, and nothing else."""

from random import Random

import pytest

from fst_mt import InputError
from fst_mt.text import read_pairs

SAMPLES = {
    "a.csv": 'Title\n\nid,de,en,note\n1,"a, ""b""\nc",d,\n2,ä,f,g\n',
    "a.tsv": 'source\ttarget\n"a\tb\n"c"\td\n',
    "a.txt": "a b ||| c\nd ||| e f\n",
    "a.tmx": '<?xml version="1.0" encoding="utf-8"?><tmx><header srclang="de"/><body><tu>'
    '<tuv xml:lang="de"><seg>ä<ph>%s</ph></seg></tuv><tuv lang="en-US"><seg>b</seg></tuv>'
    "</tu></body></tmx>",
    "a.xlf": '<xliff><file source-language="de" target-language="en"><trans-unit><source>ä'
    "<ph>%s</ph></source><target><g>b</g></target></trans-unit></file></xliff>",
    "a.jsonl": '{"id": 1, "translation": {"de": "ä", "en": "b"}}\n{"de": ["c"], "en": "\\u00e4"}\n',
    "a.po": 'msgid ""\nmsgstr "Language: de\\n"\n"Content-Type: text/plain; charset=utf-8\\n"\n'
    '"Plural-Forms: plural=n%2;\\n"\n\n#, fuzzy\n#| msgid "o"\nmsgid "a"\nmsgstr "b"\n\n'
    'msgid "c"\nmsgid_plural "d"\nmsgstr[0] "e"\nmsgstr[1] "f"\n',
}
PIECES = [
    *(bytes([byte]) for byte in b'\0\xff\r\n\t",;|\\<>&#0 '),
    *b"||| sep= <tu> </tu> <seg> </seg> <ph> <ph/> <tu/> &#xD800; #~ #| /0 de idna utf-7".split(),
]
OPTIONS = [{}, {}, {"languages": ("en", None)}, {"columns": "2,1"}, {"columns": "de,en"}]


@pytest.mark.parametrize("name", SAMPLES)
def test_only_input_errors_come_out(tmp_path, name):
    random, path, outcomes = Random(name), tmp_path / name, set()
    for _ in range(300):
        data = bytearray(SAMPLES[name].encode())
        for _ in range(random.randint(1, 3)):
            at, other = (random.randint(0, len(data)) for _ in range(2))
            piece = random.choice([b"", random.choice(PIECES), data[other : other + 30]])
            data[at : at + random.choice([0, 0, 1, 5, 1000])] = piece
        path.write_bytes(data)
        try:
            texts = read_pairs(path, **random.choice(OPTIONS)).texts
        except InputError as error:
            assert error.path == path
            outcomes.add("refused")
        else:
            assert not any("\n" in side for pair in texts for side in pair)
            outcomes.add("read")
    assert outcomes == {"read", "refused"}
