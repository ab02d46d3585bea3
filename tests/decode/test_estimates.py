"""A word that the language model lacks costs the same anywhere, and must not be put off."""

import pytest

from fst_mt.moses import import_moses

WORDS = [f"w{number}" for number in range(8)]


@pytest.fixture
def model(tmp_path):
    """Nothing rewards a jump, and the language model gives -100 to a word that it lacks."""
    targets = [(word, f"{word}{variant}") for word in WORDS for variant in "abcde"]
    units = [*targets, ("name", "Name"), ("names", "w0a Name Name")]
    (tmp_path / "table").write_text("".join(f"{one} ||| {other} ||| 0.2\n" for one, other in units))
    unigrams = ["-99\t<s>", "-2\t</s>", *(f"-2\t{target}" for _, target in targets)]
    arpa = ["\\data\\", f"ngram 1={len(unigrams)}", "", "\\1-grams:", *unigrams, "", "\\end\\"]
    (tmp_path / "lm").write_text("\n".join(arpa))
    features = "UnknownWordPenalty\nDistortion\nKENLM name=L path=lm\n"
    features += "PhraseDictionaryMemory name=T num-features=1 path=table\n"
    weights = "UnknownWordPenalty0= 1\nDistortion0= 0.5\nT= 0.2\nL= 0.5\n"
    ini = tmp_path / "moses.ini"
    ini.write_text(f"[distortion-limit]\n6\n[feature]\n{features}[weight]\n{weights}")
    return import_moses(ini)


@pytest.mark.parametrize("strange", ["copied", "name", "names"])
def test_the_search_keeps_the_order_around_it(model, strange):
    words = [WORDS[0], strange, *WORDS, strange, *WORDS]
    assert model.with_beam(100).translate(" ".join(words)).features["distortion"] == 0
