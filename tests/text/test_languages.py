import pytest

from fst_mt.text import guess_language


@pytest.mark.parametrize(
    ("name", "language"),
    [
        ("train.de", "de"),
        ("train.de.gz", "de"),
        ("corpus.de.txt", "de"),
        ("dev.en.0", "en"),
        ("x.en.conllu", "en"),
        ("europarl-v7.fr-en.fr", "fr"),
        ("TRAIN.DE", "de"),
        ("train.tok.lc.ja.xz", "ja"),
        ("strings.pt-BR.txt", "pt"),
        ("strings.zh_cn", "zh"),
        ("tatoeba.deu", "de"),
        ("train.de-en.gz", None),
        ("train.src", None),
        ("my.txt", None),
        ("corpus.de/train", None),
        ("-", None),
    ],
)
def test_guess_language(name, language):
    assert guess_language(name) == language
