"""Seeded damage to files that our own parsers read: a result or an `InputError`, and nothing else.

The lattice formats, grammars and one-file corpora are fuzzed beside their own tests.
`make sanitize` runs this with the native core under ASan and UBSan.
"""

import random
import shutil

import numpy as np
import pytest

from fst_mt import InputError
from fst_mt.documents import read_document
from fst_mt.models import NgramModel
from fst_mt.text import Vocabulary
from fst_mt.training.recipes import RECIPES
from fst_mt.units.moses_tables import read_table

PIECES = [
    b"",
    b" ",
    b"\n",
    b"-",
    b"|||",
    b"\\",
    b"nan",
    b"inf",
    b"1e999",
    b"9" * 30,
    b"<s>",
    b"\xff",
]


def mutations(data, seed, count=150):
    rng = random.Random(seed)
    for _ in range(count):
        mutated = data
        for _ in range(rng.randint(1, 3)):
            at, other = rng.randrange(len(data)), rng.randrange(len(data))
            piece = rng.choice([*PIECES, data[other : other + 20]])
            mutated = mutated[:at] + piece + mutated[at + rng.choice([0, 1, 1, 8]) :]
        yield mutated


def outcomes(path, read):
    """How many mutations of the file were read, and how many refused."""
    counts = [0, 0]
    for mutated in mutations(path.read_bytes(), 0):
        path.write_bytes(mutated)
        try:
            read(path)
            counts[0] += 1
        except InputError as error:
            assert str(path) in str(error)
            counts[1] += 1
    return counts


def test_arpa(tmp_path):
    words, corpus = Vocabulary.encode([[*"abca"], [*"bca"], [*"cc"]])
    NgramModel.estimate(corpus, words, 3).write_arpa(path := tmp_path / "lm")
    assert all(outcomes(path, lambda path: NgramModel.read_arpa(path).score("a b c d a")))


def test_phrase_table(tmp_path):
    (path := tmp_path / "table").write_text("a b ||| x ||| 0.5 1 ||| 0-0 1-0\nb ||| y z ||| 1 0\n")
    assert all(outcomes(path, lambda path: list(read_table(path, 2))))


DOCUMENTS = {
    "markdown": "# a *b*\n\n> - [c `d`](e) <b>f\n>   g</b>[^h]\n\n"
    "i | j\n--|--\n![k](l) | m\n\n[^h]: n",
    "wrapped": "a\n==\n\n - a line that is long enough to\n   go on <b>and</b> on\n> b\tc\n",
    "po": 'msgid ""\nmsgstr "Plural-Forms: nplurals=2; plural=n>1;\\n"\n\n#, c-format\n'
    'msgid "_a %s\\303\\244"\nmsgid_plural "b %d"\nmsgstr[0] ""\nmsgstr[1] ""\n',
    "xliff": '<xliff version="1.2"><file><trans-unit><source>ä <g id="1">b</g> <bx id="2"/>c'
    '<ex id="2"/></source><target/></trans-unit></file></xliff>',
}


@pytest.mark.parametrize("format", DOCUMENTS)
def test_documents(tmp_path, format):
    def translate(path):
        document = read_document(path, format)
        texts = (" ".join(segment.split()[::-1]) for segment in document.segments)
        (tmp_path / "translated").write_text(document.translated(texts), "utf-8")
        read_document(tmp_path / "translated", format)

    (path := tmp_path / "document").write_text(DOCUMENTS[format], "utf-8")
    assert all(outcomes(path, translate))


@pytest.mark.parametrize("system", RECIPES)
def test_a_damaged_table_translates_or_is_named(fst_mt, trained, sample, tmp_path, system):
    model = shutil.copytree(trained(system), tmp_path / "model")
    rng, refused = np.random.default_rng(0), 0
    arguments = [
        "translate",
        str(model),
        str(sample / "test.de"),
        "--jobs=1",
        "--beam=3",
        "--trace",
    ]
    tables = sorted(model.rglob("*.npy"))
    for path in tables if system == "default" else tables[::4]:
        original = path.read_bytes()
        damaged = np.frombuffer(original, np.uint8).copy()
        body = damaged[original.index(b"\n") + 1 :]
        places = rng.random(len(body)) < rng.choice([0.01, 0.3])
        body[places] = rng.integers(256, size=places.sum())
        path.write_bytes(damaged.tobytes())
        result = fst_mt(*arguments, status=(0, 2))
        if "error: " in result.errors:
            assert "model" in result.errors.rpartition("error: ")[2]
            refused += 1
        path.write_bytes(original)
    assert refused
