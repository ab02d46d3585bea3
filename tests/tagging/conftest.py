import pytest

from fst_mt.tagging import CrfTagger, read_treebank

# Model-written. A word is form/lemma/UPOS/XPOS/features.
WORDS = {
    "er": "er/PRON/PPER/Case=Nom",
    "hat": "haben/AUX/VAFIN/_",
    "das": "der/DET/ART/Case={}",
    "brot": "Brot/NOUN/NN/Case={}|Gender=Neut",
    "buch": "Buch/NOUN/NN/Case={}|Gender=Neut",
    "kind": "Kind/NOUN/NN/Case={}|Gender=Neut",
    "gegessen": "essen/VERB/VVPP/_",
    "gelesen": "lesen/VERB/VVPP/_",
    "lacht": "lachen/VERB/VVFIN/_",
    "geht": "gehen/VERB/VVFIN/_",
    "in": "in/ADP/APPR/_",
    ".": "./PUNCT/$./_",
    '"': '"/PUNCT/$(/_',
}
TEXT = [
    "Er hat das Brot gegessen .",
    "Er hat das Buch gelesen .",
    "Das Kind hat das Buch gelesen .",
    '" Das Kind lacht . "',
    "Er geht in das Buch .",
]


def _conllu(text):
    rows = []
    for number, word in enumerate(text.split(), 1):
        columns = WORDS[word.lower()].format("Nom" if number < 3 or word == "Kind" else "Acc")
        if word == "in":
            rows.append(f"{number}-{number + 1}\tins" + "\t_" * 8)
        rows.append("\t".join([str(number), word, *columns.split("/"), *"____"]))
    return "\n".join([*rows, "\n"])


@pytest.fixture(scope="session")
def treebank(tmp_path_factory):
    path = tmp_path_factory.mktemp("treebank") / "de_tiny-ud-train.conllu"
    path.write_text("".join(map(_conllu, TEXT * 2)), "utf-8")
    return path


@pytest.fixture(scope="session")
def tagger(treebank):
    return CrfTagger.train(read_treebank(treebank), "de")


@pytest.fixture
def tagger_file(tagger, tmp_path, monkeypatch):
    """Work in a folder that has the file de.tagger."""
    monkeypatch.chdir(tmp_path)
    tagger.write("de.tagger")
