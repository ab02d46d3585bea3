from pathlib import Path

import pytest


@pytest.fixture
def files(tmp_path, monkeypatch):
    """Work in an empty folder. The function writes files into it: `files(src="a b\\n")`."""
    monkeypatch.chdir(tmp_path)

    def write(**contents):
        for name, content in contents.items():
            Path(name).write_bytes(content.encode() if isinstance(content, str) else content)

    return write


@pytest.fixture
def negation(files):
    """The files src, tgt and links; and trees, which is src as CoNLL-U."""
    verbs = {"want": "veux", "know": "sais", "see": "vois"}
    pairs = [(f"I don't {verb}", f"je ne {verbs[verb]} pas", "0-0 1-1 1-3 2-2") for verb in verbs]
    sources, targets, links = zip(*pairs, ("I sing", "je chante", "0-0 1-1"), strict=True)
    tags = {"I": "PRON", "don't": "AUX"}

    def conllu(text):
        words = enumerate(text.split(), 1)
        return "".join(f"{n}\t{w}\t_\t{tags.get(w, 'VERB')}" + "\t_" * 6 + "\n" for n, w in words)

    files(src="\n".join(sources), tgt="\n".join(targets), links="\n".join(links))
    files(trees="\n".join(map(conllu, sources)), unseen=conllu("I don't sing"))
