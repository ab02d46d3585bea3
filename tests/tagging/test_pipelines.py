"""With stand-ins for the two libraries."""

import pickle
import sys
from types import SimpleNamespace as Stub

import pytest

from fst_mt import Sentence
from fst_mt.errors import InputError
from fst_mt.tagging import load_tagger, read_tagger

EXPECTED = Sentence(
    "er lacht",
    "PRON VERB",
    heads="2 0",
    relations="nsubj root",
    layers={"feats": "Case=Nom _", "lemma": "er lachen"},
)


class Spacy:
    lang, vocab = "de", None

    def __init__(self, name, exclude):
        if name != "de":
            raise OSError("no such model.\nAt length")

    def __call__(self, words):
        assert words == ["er", "lacht"]
        common = {"head": Stub(i=1), "tag_": ""}
        return [
            Stub(i=0, pos_="PRON", morph="Case=Nom", lemma_="er", dep_="nsubj", **common),
            Stub(i=1, pos_="VERB", morph="", lemma_="lachen", dep_="ROOT", **common),
        ]


class Stanza:
    def __init__(self, lang, download_method="download", tokenize_pretokenized=False, **_):
        assert download_method is None and tokenize_pretokenized
        if lang != "de":
            raise FileNotFoundError("no such model")
        self.lang = lang

    def __call__(self, sentences):
        assert sentences == [["er", "lacht"]]
        words = [
            Stub(head=2, upos="PRON", xpos=None, feats="Case=Nom", lemma="er", deprel="nsubj"),
            Stub(head=0, upos="VERB", xpos=None, feats=None, lemma="lachen", deprel="root"),
        ]
        return Stub(sentences=[Stub(words=words)])


@pytest.fixture(params=["spacy", "stanza"])
def library(request, monkeypatch):
    monkeypatch.setitem(sys.modules, "spacy", Stub(load=Spacy))
    monkeypatch.setitem(sys.modules, "spacy.tokens", Stub(Doc=lambda vocab, words: words))
    monkeypatch.setitem(sys.modules, "stanza", Stub(Pipeline=Stanza))
    return request.param


def test_a_pipeline_brings_a_tree_and_is_stored_by_name(library, tmp_path):
    tagger = read_tagger(f"{library}:de")
    tagger.save(tmp_path)
    for one in tagger, load_tagger(tmp_path), pickle.loads(pickle.dumps(tagger)):
        assert list(one.tag_all([Sentence("er lacht")])) == [EXPECTED]
        assert (str(one), one.language) == (f"{library}:de", "de")
    assert tagger.tag(Sentence("er lacht", heads="0 1")).heads == (0, 1)


def test_what_is_missing_is_named(library, tmp_path, monkeypatch):
    with pytest.raises(InputError, match=rf"\(no such model\).*{library}.download"):
        read_tagger(f"{library}:xx")
    read_tagger(f"{library}:de").save(tmp_path)
    monkeypatch.setitem(sys.modules, library, None)
    stored = load_tagger(tmp_path)
    assert stored.tag(EXPECTED) is EXPECTED
    with pytest.raises(InputError, match=f"pip install {library}"):
        stored.tag(Sentence("er"))
